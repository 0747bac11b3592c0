import { expected } from "../../errors.js";
import { LOOSE, PACKED, UNREAD } from "../../kernel/commits/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { isPacked, withPacks } from "../../objects/packed.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { parentOf } from "../../platform/files.js";
import { type Clock, Fresh } from "../../platform/fresh.js";
import type { ByteString } from "../../text.js";
import type { LookaheadFor } from "../lookahead.js";
import type { SavedLayer } from "./layer.js";
import { ReadAhead } from "./read-ahead.js";
import type { CommitTable } from "./table.js";

/** What the layers above lend to the table. Each changes the speed and nothing else. */
export interface TableServices {
  openSaved(): SavedLayer | undefined;
  save(table: CommitTable, packs: Pack[]): void;
  lookahead: LookaheadFor;
  /** Hears how many commits a long request has read, and at its end 0. */
  progress?: ((read: number) => void) | undefined;
}

/** Reading this many commits costs about what opening the saved table does. */
const READS_THAT_REPAY_THE_CACHE = 128;
const READS_WORTH_SAVING = 2048;
/** A table that grows a little at a time is not written out again and again. */
const SHARE_WORTH_SAVING = { first: 1 / 64, later: 1 / 4 };
const READS_FOR_PROGRESS = 2 ** 14;

/** Reads commits into a table as walks come to them, and takes out those that the repository loses. */
export class TableFiller {
  /** Moves whenever a commit that was read is found to be gone. */
  losses = 0;
  /** While this is set, the bytes of each commit that is read stay in the base cache, where a log finds them. */
  keepsTexts = false;
  readonly ahead: ReadAhead;
  /** Each set of packs in which a commit has been found since the last `refresh`. */
  private readonly relied = new Set<PackSet>();
  /** The commits that were read from each folder of loose objects, which are checked when that folder changes. */
  private readonly looseFolders = new Map<ByteString, { nodes: Set<number>; check: Fresh<void> }>();
  private readonly folderChecks = new Map<number, Fresh<void>>();
  private hasCheckedGraph = false;
  private hasTriedSaved = false;
  /** How many commits the walks of this request have read. */
  private walked = 0;
  private unsaved = 0;
  private saving: keyof typeof SHARE_WORTH_SAVING = "first";

  constructor(
    readonly table: CommitTable,
    private readonly objects: ObjectDatabase,
    private readonly clock: Clock,
    private readonly services: TableServices | undefined,
  ) {
    this.ahead = new ReadAhead(table, objects, services?.lookahead);
  }

  /** For the start of a request. False if the table has lost commits that cannot be taken out of it. */
  refresh(): boolean {
    const { table, relied } = this;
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
    if (this.hasCheckedGraph) this.losses++;
    for (let node = this.table.hasGraph ? table.layerCount : 0; node < table.size; node++) {
      if (table.stateOf(node) !== PACKED || !table.calls.isInUse(table.address, node)) continue;
      if (isPacked(this.objects, table.idOf(node))) continue;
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
    return table.stateOf(node) !== UNREAD || this.readPacked(node) >= 0 || this.readSlowly(node);
  }

  /** Whether a commit of the commit-graph is also among the objects. If it then goes, `losses` moves. */
  isPresent(node: number): boolean {
    const { table, objects } = this;
    this.hasCheckedGraph = true;
    this.packs();
    if (isPacked(objects, table.idOf(node))) return true;
    const oid = table.oidOf(node);
    if (!objects.store.has(oid)) return false;
    const file = objects.store.fileOf(oid);
    this.packs();
    if (!file.endsWith(".pack")) this.watchLoose(node, parentOf(file));
    return true;
  }

  /**
   * Has the kernel read a packed commit, which is given by its node, or else by -1 and its id. Returns the node. Any
   * other object, and anything odd, gives -1 and gets no node.
   */
  readPacked(known: number, id: Address = this.table.idOf(known)): number {
    const { calls, address } = this.table;
    this.packs();
    let entered = 0;
    const node = withPacks(this.objects, (tables) => {
      entered += this.ahead.meet(tables, id, this.keepsTexts ? "lacking in a log" : "lacking");
      return calls.readCommit(address, tables, id, known, this.keepsTexts);
    });
    if (node >= 0) this.countPacked(entered + 1);
    return node;
  }

  /** For a log that is reading its commits: has workers read those that lie beyond this one, with their texts. */
  readBeyond(node: number): void {
    const { ahead, objects, table } = this;
    if (!ahead.hasWorkers) return;
    this.packs();
    this.countPacked(withPacks(objects, (tables) => ahead.meet(tables, table.idOf(node), "logged")));
  }

  /** Opens the saved table, if that has not been tried. */
  openSaved(): void {
    if (this.hasTriedSaved) return;
    this.hasTriedSaved = true;
    const saved = this.table.hasGraph ? undefined : this.services?.openSaved();
    if (!saved) return;
    this.packs();
    this.table.attach(saved);
    this.unsaved = saved.isOutdated ? this.table.size : 0;
  }

  /** For the end of a request. A table that lies on a commit-graph is not saved. With `isForced`, the table is saved however little it has gained. */
  finish(isForced = false): void {
    if (this.walked >= READS_FOR_PROGRESS) this.services?.progress?.(0);
    this.walked = 0;
    const least = isForced ? 0 : Math.max(READS_WORTH_SAVING, this.table.size * SHARE_WORTH_SAVING[this.saving]);
    if (this.table.hasGraph || this.unsaved < least) return;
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
    this.relied.add(set);
    return set;
  }

  private countPacked(count: number): void {
    const { walked, ahead } = this;
    this.unsaved += count;
    this.walked += count;
    if ((walked % READS_FOR_PROGRESS) + count >= READS_FOR_PROGRESS)
      this.services?.progress?.(this.walked - (this.walked % READS_FOR_PROGRESS));
    if (ahead.reads + count >= READS_THAT_REPAY_THE_CACHE) this.openSaved();
    ahead.count(count);
  }

  /** The rule: by way of the object store, which tries every copy and words what is wrong. */
  private readSlowly(node: number): boolean {
    const { table, objects } = this;
    const oid = table.oidOf(node);
    const commit = objects.commit(oid);
    if (!commit) return false;
    const file = objects.store.fileOf(oid);
    const isInPack = file.endsWith(".pack");
    this.packs();
    table.fill(node, commit, false);
    table.setState(node, isInPack ? PACKED : LOOSE);
    if (isInPack) this.countPacked(1);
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
