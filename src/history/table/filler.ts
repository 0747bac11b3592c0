import { expected } from "../../errors.js";
import { MAX_WORDS } from "../../formats/ids/oid.js";
import { LOOSE, PACKED, UNREAD } from "../../kernel/commits/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { baseCache } from "../../objects/packs/base-cache.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { packAt } from "../../objects/source.js";
import { parentOf } from "../../platform/files.js";
import { type Clock, Fresh } from "../../platform/fresh.js";
import type { ByteString } from "../../text.js";
import { PackedFinder } from "./finder.js";
import type { SavedLayer } from "./layer.js";
import type { CommitTable } from "./table.js";

/** What the layers above lend to the table. Each changes the speed and nothing else. */
export interface TableServices {
  openSaved(): SavedLayer | undefined;
  save(table: CommitTable, packs: Pack[]): void;
  /** Hears how many commits a long request has read, and at its end 0. */
  progress?: ((read: number) => void) | undefined;
}

/** Reading this many commits costs about what opening the saved table does. */
const READS_THAT_REPAY_THE_CACHE = 128;
const READS_WORTH_SAVING = 2048;
/** A table that grows a little at a time is not written out again and again. */
const SHARE_WORTH_SAVING = { first: 1 / 64, later: 1 / 4 };
const READS_FOR_PROGRESS = 2 ** 14;

const id = new Int32Array(MAX_WORDS);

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
  private hasVouched = false;
  private reads = 0;
  /** How many commits the walks of this request have read. */
  private walked = 0;
  private unsaved = 0;
  /** Set while one of the kernel's loops runs: how many commits it was last allowed to read by itself. */
  private allowed: number | undefined = undefined;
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
    // The folders of its loose commits would show no change.
    const hasLostDirectory = ({ directories }: PackSet): boolean =>
      directories.some((directory) => !set.directories.includes(directory));
    if ([...relied].some(hasLostDirectory)) return false;
    const present = new Set(set.packs);
    const hasLostPack = [...relied].some(({ packs }) => packs.some((pack) => !present.has(pack)));
    relied.clear();
    relied.add(set);
    if (!hasLostPack) return true;
    if (this.hasVouched) this.losses++;
    for (let node = this.hasGraph ? table.layerCount : 0; node < table.size; node++) {
      if (table.stateOf(node) !== PACKED || !table.calls.isInUse(table.address, node)) continue;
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
    this.endAllowance();
    if (table.stateOf(node) === LOOSE) this.folderChecks.get(node)?.get();
    if (table.stateOf(node) !== UNREAD) return true;
    table.copyId(node, id, 0);
    if (++this.walked % READS_FOR_PROGRESS === 0) this.services?.progress?.(this.walked);
    const pack = this.readPacked(id, 0);
    if (pack === 0) return this.readSlowly(node);
    this.keep(node);
    if (this.allowed !== undefined) this.allow(pack);
    return true;
  }

  /** Whether a commit of the commit-graph is also among the objects. If it then goes, `losses` moves. */
  vouchFor(node: number): boolean {
    const { table, objects } = this;
    this.hasVouched = true;
    this.packs();
    table.copyId(node, id, 0);
    if (this.finder.find(id, 0)) return true;
    const oid = table.oidOf(node);
    if (!objects.store.has(oid)) return false;
    const file = objects.store.fileOf(oid);
    this.packs();
    if (!file.endsWith(".pack")) this.watchLoose(node, parentOf(file));
    return true;
  }

  /** Runs one of the kernel's loops. Once that has asked for a packed commit, it may read more from the same pack. */
  reading<T>(loop: () => T): T {
    const { calls, address } = this.table;
    for (;;) {
      this.allowed = 0;
      try {
        return loop();
      } catch (error) {
        if (!calls.failedInReading(address)) throw error;
        expected(error);
      } finally {
        this.endAllowance();
        this.allowed = undefined;
      }
    }
  }

  /** A pack that has a commit, ready for the kernel to unpack from, or 0. */
  packOf(node: number): Address {
    this.table.copyId(node, id, 0);
    return this.withPacked(id, 0, (pack) => pack);
  }

  /** The node of a commit that is known or packed, or -1. Any other object is given no node. */
  loadPacked(ids: Int32Array, row: number): number {
    const known = this.table.find(ids, row);
    if (known >= 0 && this.table.stateOf(known) === PACKED) return known;
    if (this.readPacked(ids, row) === 0) return -1;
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

  private packs(): PackSet {
    const set = this.objects.store.packSet();
    if (set.sources !== this.finder.sources) {
      this.relied.add(set);
      this.finder = new PackedFinder(set.sources);
    }
    return set;
  }

  /** 0 if no pack has the object, or on damage. */
  private withPacked(ids: Int32Array, row: number, use: (pack: Address, offset: number) => Address): Address {
    const { sources } = this.packs();
    const { finder } = this;
    try {
      if (!finder.find(ids, row)) return 0;
      const source = sources[finder.source];
      baseCache();
      return use(packAt(source, finder.position).address, source.table.offsetAt(finder.position));
    } catch (error) {
      expected(error);
      return 0;
    }
  }

  /** Has the kernel read a commit's head, and returns its pack. 0 for any other object, and for anything odd. */
  private readPacked(ids: Int32Array, row: number): Address {
    const { calls, address } = this.table;
    return this.withPacked(ids, row, (pack, offset) => (calls.readCommit(address, pack, offset) ? pack : 0));
  }

  private keep(node: number): void {
    this.table.calls.keepHead(this.table.address, node);
    this.countPacked();
  }

  private countPacked(): void {
    this.unsaved++;
    if (this.reads === READS_THAT_REPAY_THE_CACHE - 1) this.openSaved();
    this.reads++;
  }

  /** The allowance stops short of the read at which the saved table is opened or progress is shown. */
  private allow(pack: Address): void {
    const untilSaved = this.reads < READS_THAT_REPAY_THE_CACHE ? READS_THAT_REPAY_THE_CACHE - this.reads : Infinity;
    this.allowed = Math.min(untilSaved, READS_FOR_PROGRESS - (this.walked % READS_FOR_PROGRESS)) - 1;
    this.table.calls.allowReads(this.table.address, pack, this.allowed);
  }

  private endAllowance(): void {
    if (!this.allowed) return;
    const used = this.allowed - this.table.calls.allowReads(this.table.address, 0, 0);
    this.allowed = 0;
    this.reads += used;
    this.walked += used;
    this.unsaved += used;
  }

  /** The rule: by way of the object store, which tries every copy and words what is wrong. */
  private readSlowly(node: number): boolean {
    const { table, objects } = this;
    const oid = table.oidOf(node);
    const commit = objects.commit(oid);
    if (!commit) return false;
    const file = objects.store.fileOf(oid);
    const isPacked = file.endsWith(".pack");
    this.packs();
    table.fill(node, commit, isPacked ? PACKED : LOOSE);
    if (isPacked) this.countPacked();
    else this.watchLoose(node, parentOf(file));
    return true;
  }

  private watchLoose(node: number, path: ByteString): void {
    let folder = this.looseFolders.get(path);
    if (!folder) {
      const nodes = new Set<number>();
      const check = new Fresh<void>(this.clock, (watch) => {
        watch(path);
        for (const member of nodes) {
          const file = this.objects.store.fileOf(this.table.oidOf(member));
          if (parentOf(file) === path) continue;
          nodes.delete(member);
          this.folderChecks.delete(member);
          if (this.table.isInLayer(member)) this.losses++;
          else if (file.endsWith(".pack")) this.table.setState(member, PACKED);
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
