import { MissingError, type Report } from "../errors.js";
import { formatId, MAX_WORDS, parseId } from "../formats/ids/oid.js";
import { exactDate } from "../formats/objects/commit.js";
import {
  HIGH_HALF,
  LOAD_OR_THROW,
  LOAD_PARENT,
  LOAD_QUIETLY,
  NO_PARENT,
  OVERLAID_DATE,
  OVERLAID_PARENT,
  PACKED,
  SHOULD_PAUSE,
} from "../kernel/commits/layout.js";
import { kernel, type Listener } from "../kernel/host/instance.js";
import type { ObjectDatabase } from "../objects/database.js";
import { Marks } from "./marks.js";
import type { Overlay } from "./overlays.js";
import type { TableFiller } from "./table/filler.js";
import type { Generations } from "./table/generations.js";
import type { CommitTable } from "./table/table.js";

/** A walk has come to a commit that the repository lacks. */
export class AbsentCommitError extends MissingError {}

/** More parents or generations than any table has room for. */
const LARGEST = 2 ** 31 - 1;

const id = new Int32Array(MAX_WORDS);

/**
 * History as git sees it: the commit table, with shallow boundaries, grafts and replacements laid over it. One of
 * these lasts for as long as nothing that it has said has become false, so whatever is worked out from it can be
 * kept in a WeakMap under it; see `History.settled`. Its nodes may be used only within a request.
 */
export class Commits implements Listener {
  readonly table: CommitTable;
  /** For the loop that is running. */
  private shouldPause: (() => boolean) | undefined = undefined;

  constructor(
    readonly objects: ObjectDatabase,
    readonly filler: TableFiller,
    readonly generations: Generations,
    private readonly overlays: Map<number, Overlay>,
    private readonly report: Report,
    /** Whether a commit that a commit-graph has must also be among the objects. */
    private readonly doubtsGraph: boolean,
  ) {
    this.table = filler.table;
    const { calls, address } = this.table;
    calls.resetNotes(address, doubtsGraph);
    for (const node of this.overlays.keys()) calls.markOverlaid(address, node);
  }

  get size(): number {
    return this.table.size;
  }

  newMarks(): Marks {
    return new Marks(this.size);
  }

  /** For the start of a request, which like a new git process has parsed nothing yet. */
  forgetLoads(): void {
    this.table.calls.forgetLoads(this.table.address);
  }

  /** Runs one of the kernel's loops over these commits. It is run again if it meets damage that another copy may mend. */
  run<T>(loop: () => T, shouldPause?: () => boolean): T {
    this.shouldPause = shouldPause;
    return kernel().listening(this, () => this.filler.reading(loop));
  }

  /** `kernel/commits/layout.ts` explains the questions. */
  askOfCommit(question: number, node: number, value: number): number {
    switch (question) {
      case SHOULD_PAUSE:
        return this.shouldPause?.() ? 1 : 0;
      case OVERLAID_PARENT:
        return this.overlayOf(node)?.parents[value] ?? NO_PARENT;
      case OVERLAID_DATE: {
        const standIn = this.overlayOf(node)?.standIn;
        if (standIn) kernel().numbers.set(exactDate(standIn), HIGH_HALF);
        return standIn ? 1 : 0;
      }
      case LOAD_PARENT:
        this.loadParent(value, node);
        return 1;
      case LOAD_OR_THROW:
        this.load(node);
        return 1;
      default:
        return this.tryLoad(node, question === LOAD_QUIETLY) ? 1 : 0;
    }
  }

  nodeOf(oid: string): number {
    return this.table.nodeOf(oid);
  }

  /** The loaded node of a commit that is packed or in a commit-graph, and not replaced. Otherwise -1, and no node is made. */
  knownNodeAt(ids: Int32Array, row: number): number {
    const node = this.filler.loadPacked(ids, row);
    return node < 0 ? -1 : this.unlessReplaced(node);
  }

  knownNodeOf(oid: string): number {
    const node = this.table.findOid(oid);
    if (node >= 0 && this.table.stateOf(node) === PACKED) return this.unlessReplaced(node);
    parseId(oid, id, 0, this.table.words);
    return this.knownNodeAt(id, 0);
  }

  /** `knownNodeOf`, but -1 for a commit that a commit-graph still has and the repository has lost. */
  presentNodeOf(oid: string): number {
    const mayBeLost = this.generations.layers.length > 0;
    return mayBeLost && !this.objects.store.has(oid) ? -1 : this.knownNodeOf(oid);
  }

  oidOf(node: number): string {
    return this.table.oidOf(node);
  }

  oidsOf(nodes: ArrayLike<number>): string[] {
    return this.table.oidsOf(nodes);
  }

  /** Makes a commit's parents, tree and date known. False if it is absent or is no commit. */
  tryLoad(node: number, isQuiet = false): boolean {
    const { calls, address } = this.table;
    if (calls.loadAlone(address, node)) return true;
    if (this.peek(node)) {
      calls.markLoaded(address, node);
      return true;
    }
    if (isQuiet) return false;
    const oid = this.oidOf(node);
    this.report(
      "error",
      this.isDoubted(node)
        ? `commit ${oid} exists in commit-graph but not in the object database`
        : `Could not read ${oid}`,
    );
    return false;
  }

  /** `tryLoad` for a commit that git would not have parsed here, and so does not count as loaded. */
  peek(node: number): boolean {
    if (this.isDoubted(node)) return this.filler.vouchFor(node);
    const overlay = this.overlayOf(node);
    return overlay ? this.loadOverlay(node, overlay) : this.filler.load(node);
  }

  load(node: number): void {
    if (!this.tryLoad(node))
      throw new AbsentCommitError(this.oidOf(node), `could not parse commit ${this.oidOf(node)}`);
  }

  /** `load` for a walk that has come from `child`. */
  loadParent(child: number, node: number): void {
    if (!this.tryLoad(node))
      throw new AbsentCommitError(this.oidOf(node), `Failed to traverse parents of commit ${this.oidOf(child)}`);
  }

  /** Goes to a parent, counted from 1, so many times. NO_PARENT or CYCLE where that leads to no commit. */
  climb(node: number, parent: number, generations: number, isQuiet = false): number {
    const { calls, address } = this.table;
    return this.run(() =>
      calls.climb(address, node, Math.min(parent, LARGEST), Math.min(generations, LARGEST), isQuiet),
    );
  }

  /** Where dates are skewed, git's answer to a range depends on which commits it happens to have parsed. */
  isLoaded(node: number): boolean {
    return this.table.calls.isLoaded(this.table.address, node) !== 0;
  }

  /** Writes a loaded commit's parents from `parents[0]` on, and returns how many there are. */
  readParents(node: number, parents: number[]): number {
    const known = this.overlayOf(node)?.parents;
    if (!known) return this.table.readParents(node, parents);
    for (let index = 0; index < known.length; index++) parents[index] = known[index];
    return known.length;
  }

  parentsOf(node: number): number[] {
    const parents: number[] = [];
    this.readParents(node, parents);
    return parents;
  }

  /** The committer date as git reads it, unsigned and of 64 bits, and rounded past 2^53. */
  dateOf(node: number): number {
    const standIn = this.overlayOf(node)?.standIn;
    return standIn ? standIn.date : this.table.dateOf(node);
  }

  /** What `dateOf` lost in rounding. */
  dateRestOf(node: number): number {
    return this.overlayOf(node)?.standIn?.dateRest ?? this.table.dateRests.get(node) ?? 0;
  }

  /** Above zero if `a` is the newer. */
  compareDates(a: number, b: number): number {
    const date = this.dateOf(a);
    return date - this.dateOf(b) || (date < 2 ** 53 ? 0 : this.dateRestOf(a) - this.dateRestOf(b));
  }

  /** Writes a loaded commit's tree as a row. */
  copyTree(node: number, ids: Int32Array, at: number): void {
    const standIn = this.overlayOf(node)?.standIn;
    if (standIn) parseId(standIn.tree, ids, at, this.table.words);
    else this.table.copyTree(node, ids, at);
  }

  treeOf(node: number): string {
    this.copyTree(node, id, 0);
    return formatId(id, 0, this.table.words);
  }

  /** Whether its parents may differ from those that it names. */
  isOverlaid(node: number): boolean {
    return this.overlayOf(node) !== undefined;
  }

  private isDoubted(node: number): boolean {
    return this.doubtsGraph && this.table.isInLayer(node);
  }

  private unlessReplaced(node: number): number {
    return !this.overlayOf(node)?.isReplaced && this.tryLoad(node, true) ? node : -1;
  }

  private overlayOf(node: number): Overlay | undefined {
    return this.overlays.size > 0 ? this.overlays.get(node) : undefined;
  }

  private loadOverlay(node: number, overlay: Overlay): boolean {
    const standIn = overlay.isReplaced ? this.objects.commit(overlay.oid) : undefined;
    if (overlay.isReplaced ? !standIn : !this.filler.load(node)) return false;
    overlay.standIn = standIn;
    overlay.parents = (overlay.override ?? standIn?.parents ?? []).map((parent) => this.nodeOf(parent));
    return true;
  }
}
