import { expected } from "../../errors.js";
import { formatId, MAX_WORDS, parseId } from "../../formats/ids/oid.js";
import { CommitHead } from "../../formats/objects/commit-head.js";
import type { ObjectDatabase } from "../../objects/database.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { parentOf } from "../../platform/files.js";
import { type Clock, Fresh } from "../../platform/fresh.js";
import type { ByteString } from "../../text.js";
import type { SavedLayer } from "./layer.js";
import { PackedFinder, readCommitHead } from "./reader.js";
import { type CommitTable, LOOSE, PACKED, UNREAD } from "./table.js";

/** Commits that other threads read ahead of a walk. */
export interface Scouts {
  /** Fills `head` if the commit has been read. If not, nobody else will start on it. */
  take(source: number, position: number, head: CommitHead): boolean;
  stop(): void;
}

/** What the layers above lend to the table. Each changes the speed and nothing else. */
export interface TableServices {
  openSaved(): SavedLayer | undefined;
  save(table: CommitTable, packs: Pack[]): void;
  /** Undefined if they would not repay it, after the request has read so many commits. */
  startScouts(set: PackSet, read: number): Scouts | undefined;
  /** Hears how many commits a long request has read, and at its end 0. */
  progress?: ((read: number) => void) | undefined;
}

/** Reading this many commits costs about what opening the saved table does. */
const READS_THAT_REPAY_THE_CACHE = 128;
const READS_THAT_REPAY_SCOUTS = 8192;
const READS_WORTH_SAVING = 2048;
/** A table that grows a little at a time is not written out again and again. */
const SHARE_WORTH_SAVING = { first: 1 / 64, later: 1 / 4 };
const READS_FOR_PROGRESS = 2 ** 14;

const id = new Int32Array(MAX_WORDS);
const head = new CommitHead();

/** Reads commits into a table as walks come to them, and takes out those that the repository loses. */
export class TableFiller {
  /** Moves whenever a commit that was read is found to be gone. */
  losses = 0;
  /** Each set of packs in which a commit has been found since the last `refresh`. */
  private readonly relied = new Set<PackSet>();
  private finder = new PackedFinder([]);
  /** The commits that were read from each folder of loose objects, which are checked when that folder changes. */
  private readonly looseFolders = new Map<ByteString, { nodes: Set<number>; check: Fresh<void> }>();
  private readonly folderChecks = new Map<number, Fresh<void>>();
  private scouts: Scouts | undefined = undefined;
  private reads = 0;
  /** How many commits the walks of this request have read. */
  private walked = 0;
  private unsaved = 0;
  private saving: keyof typeof SHARE_WORTH_SAVING = "first";

  /** A table that lies on a commit-graph is not saved. */
  constructor(
    readonly table: CommitTable,
    private readonly objects: ObjectDatabase,
    private readonly clock: Clock,
    private readonly services: TableServices | undefined,
    private readonly hasGraph: boolean,
  ) {}

  /** For the start of a request. False if the saved layer can no longer be trusted, and so neither can the table. */
  refresh(): boolean {
    const { table, relied } = this;
    if (table.saved?.isIntact() === false) return false;
    if (relied.size === 0) return true;
    const set = this.packs();
    if (relied.size === 1) return true;
    const present = new Set(set.packs);
    const hasLostPack = [...relied].some(({ packs }) => packs.some((pack) => !present.has(pack)));
    relied.clear();
    relied.add(set);
    if (!hasLostPack) return true;
    for (let node = this.hasGraph ? table.layerEnd : 0; node < table.size; node++) {
      if (table.stateOf(node) !== PACKED || !table.isInUse(node)) continue;
      table.copyId(node, id, 0);
      if (this.finder.find(id, 0)) continue;
      if (table.isInLayer(node)) return false;
      this.forget(node);
    }
    return true;
  }

  /** Checks every loose commit, for a caller that is about to rely on what it worked out earlier. */
  checkLoose(): void {
    for (const { check } of this.looseFolders.values()) check.get();
  }

  /** Makes a commit known. False if it is absent or is no commit. It must not be one that a replace ref hides. */
  load(node: number): boolean {
    const { table } = this;
    if (table.stateOf(node) === LOOSE) this.folderChecks.get(node)?.get();
    if (table.stateOf(node) !== UNREAD) return true;
    table.copyId(node, id, 0);
    if (++this.walked % READS_THAT_REPAY_SCOUTS === 0) {
      const set = this.packs();
      this.scouts ??= this.services?.startScouts(set, this.walked);
    }
    if (this.walked % READS_FOR_PROGRESS === 0) this.services?.progress?.(this.walked);
    return this.readPacked(id, 0) ? this.keep(node) : this.readSlowly(node);
  }

  /** The node of a commit that is known or packed, or -1. Any other object is given no node. */
  loadPacked(ids: Int32Array, row: number): number {
    const known = this.table.find(ids, row);
    if (known >= 0 && this.table.stateOf(known) === PACKED) return known;
    if (!this.readPacked(ids, row)) return -1;
    const node = this.table.nodeAt(ids, row);
    this.keep(node);
    return node;
  }

  /** Opens the saved table, if that has not been tried. */
  openSaved(): void {
    const isFirst = this.reads < READS_THAT_REPAY_THE_CACHE;
    this.reads = Math.max(this.reads, READS_THAT_REPAY_THE_CACHE);
    const saved = isFirst && !this.hasGraph ? this.services?.openSaved() : undefined;
    if (!saved) return;
    this.packs();
    this.table.attach(saved);
    this.unsaved = saved.isOutdated ? this.table.size : 0;
  }

  /** For the end of a request. With `isForced`, the table is saved however little it has gained. */
  finish(isForced = false): void {
    this.stopScouts();
    if (this.walked >= READS_FOR_PROGRESS) this.services?.progress?.(0);
    this.walked = 0;
    const least = isForced ? 0 : Math.max(READS_WORTH_SAVING, this.table.size * SHARE_WORTH_SAVING[this.saving]);
    if (this.hasGraph || this.unsaved < least) return;
    this.unsaved = 0;
    this.saving = "later";
    try {
      this.services?.save(this.table, [...new Set([...this.relied].flatMap((set) => set.packs))]);
    } catch (error) {
      // A cache that cannot be written is no error, unless writing it was the request.
      if (isForced) throw error;
      expected(error);
    }
  }

  stopScouts(): void {
    this.scouts?.stop();
    this.scouts = undefined;
  }

  private packs(): PackSet {
    const set = this.objects.store.packSet();
    if (set.sources !== this.finder.sources) {
      this.stopScouts();
      this.relied.add(set);
      this.finder = new PackedFinder(set.sources);
    }
    return set;
  }

  private readPacked(ids: Int32Array, row: number): boolean {
    const set = this.packs();
    const { finder } = this;
    if (!finder.find(ids, row)) return false;
    if (this.scouts?.take(finder.source, finder.position, head)) return true;
    return readCommitHead(set.sources[finder.source], finder.position, head);
  }

  private keep(node: number): true {
    this.table.fill(node, head, PACKED);
    this.unsaved++;
    if (this.reads === READS_THAT_REPAY_THE_CACHE - 1) this.openSaved();
    this.reads++;

    return true;
  }

  /** The rule: by way of the object store, which tries every copy and words what is wrong. */
  private readSlowly(node: number): boolean {
    const { table, objects } = this;
    const oid = formatId(id, 0, table.words);
    const commit = objects.commit(oid);
    if (!commit) return false;
    const ids = head.room(commit.parents.length, table.words);
    for (const [row, text] of [commit.tree, ...commit.parents].entries())
      parseId(text, ids, row * table.words, table.words);
    head.parents = commit.parents.length;
    head.date = commit.date;
    if (commit.date >= 2 ** 53) table.dateRests.set(node, commit.dateRest);
    const file = objects.store.fileOf(oid);
    this.packs();
    if (file.endsWith(".pack")) return this.keep(node);
    table.fill(node, head, LOOSE);
    this.watchLoose(node, parentOf(file));
    return true;
  }

  private watchLoose(node: number, path: ByteString): void {
    let folder = this.looseFolders.get(path);
    if (!folder) {
      const nodes = new Set<number>();
      const check = new Fresh<void>(this.clock, (watch) => {
        watch(path);
        for (const member of nodes) {
          this.table.copyId(member, id, 0);
          const file = this.objects.store.fileOf(formatId(id, 0, this.table.words));
          if (parentOf(file) === path) continue;
          nodes.delete(member);
          this.folderChecks.delete(member);
          if (file.endsWith(".pack")) this.table.setState(member, PACKED);
          else this.forget(member);
        }
      });
      folder = { nodes, check };
      this.looseFolders.set(path, folder);
    }
    folder.nodes.add(node);
    this.folderChecks.set(node, folder.check);
  }

  private forget(node: number): void {
    this.table.setState(node, UNREAD);
    this.losses++;
  }
}
