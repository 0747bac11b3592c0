import { MissingError, type Report } from "../errors.js";
import { formatId, formatIds, MAX_WORDS, parseId } from "../formats/ids/oid.js";
import type { ObjectDatabase } from "../objects/database.js";
import { Marks } from "./marks.js";
import type { TableFiller } from "./table/filler.js";
import type { Generations } from "./table/generations.js";
import type { CommitTable } from "./table/table.js";

/** A walk has come to a commit that the repository lacks. */
export class AbsentCommitError extends MissingError {}

/** A commit that is not as it says. A replaced one has the stand-in's facts, read afresh for each request. */
interface Overlay {
  oid: string;
  isReplaced: boolean;
  parents: number[];
  standIn: { tree: string; date: number; dateRest: number } | undefined;
}

const id = new Int32Array(MAX_WORDS);

/**
 * History as git sees it: the commit table, with shallow boundaries, grafts and replacements laid over it. One of
 * these lasts for as long as nothing that it has said has become false, so whatever is worked out from it can be
 * kept in a WeakMap under it; see `History.settled`. Its nodes may be used only within a request.
 */
export class Commits {
  readonly table: CommitTable;
  private readonly overlays = new Map<number, Overlay>();
  private readonly hasOverlays: boolean;
  /** For each commit, the request that last loaded it. */
  private loadedIn: Marks;
  private request = 1;

  constructor(
    readonly objects: ObjectDatabase,
    readonly filler: TableFiller,
    readonly generations: Generations,
    private readonly overrides: Map<string, string[]>,
    replaced: string[],
    private readonly report: Report,
  ) {
    this.table = filler.table;
    this.loadedIn = this.newMarks();
    for (const [oids, isReplaced] of [
      [overrides.keys(), false],
      [replaced, true],
    ] as const)
      for (const oid of oids) this.overlays.set(this.nodeOf(oid), { oid, isReplaced, parents: [], standIn: undefined });
    this.hasOverlays = this.overlays.size > 0;
  }

  get size(): number {
    return this.table.size;
  }

  newMarks(): Marks {
    return new Marks(this.size);
  }

  /** For the start of a request, which like a new git process has parsed nothing yet. */
  forgetLoads(): void {
    if (++this.request < 2 ** 16) return;
    this.loadedIn = this.newMarks();
    this.request = 1;
  }

  nodeOf(oid: string): number {
    parseId(oid, id, 0, this.table.words);
    return this.table.nodeAt(id, 0);
  }

  /** The loaded node of a commit that is packed or in a commit-graph, and not replaced. Otherwise -1, and no node is made. */
  knownNodeAt(ids: Int32Array, row: number): number {
    const node = this.filler.loadPacked(ids, row);
    return node >= 0 && !this.overlayOf(node)?.isReplaced && this.tryLoad(node, true) ? node : -1;
  }

  knownNodeOf(oid: string): number {
    parseId(oid, id, 0, this.table.words);
    return this.knownNodeAt(id, 0);
  }

  oidOf(node: number): string {
    this.table.copyId(node, id, 0);
    return formatId(id, 0, this.table.words);
  }

  oidsOf(nodes: ArrayLike<number>): string[] {
    const { table } = this;
    return formatIds(nodes.length, table.words, (index, ids) => table.copyId(nodes[index], ids, 0));
  }

  /** Makes a commit's parents, tree and date known. False if it is absent or is no commit. */
  tryLoad(node: number, isQuiet = false): boolean {
    if (this.isLoaded(node)) return true;
    const overlay = this.overlayOf(node);
    const isThere = overlay ? this.loadOverlay(node, overlay) : this.filler.load(node);
    if (isThere) this.loadedIn.set(node, this.request);
    else if (!isQuiet) this.report("error", `Could not read ${this.oidOf(node)}`);
    return isThere;
  }

  load(node: number): void {
    if (!this.tryLoad(node))
      throw new AbsentCommitError(this.oidOf(node), `could not parse commit ${this.oidOf(node)}`);
  }

  /** Where dates are skewed, git's answer to a range depends on which commits it happens to have parsed. */
  isLoaded(node: number): boolean {
    return this.loadedIn.get(node) === this.request;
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

  private overlayOf(node: number): Overlay | undefined {
    return this.hasOverlays ? this.overlays.get(node) : undefined;
  }

  private loadOverlay(node: number, overlay: Overlay): boolean {
    const standIn = overlay.isReplaced ? this.objects.commit(overlay.oid) : undefined;
    if (overlay.isReplaced ? !standIn : !this.filler.load(node)) return false;
    overlay.standIn = standIn;
    overlay.parents = (this.overrides.get(overlay.oid) ?? standIn?.parents ?? []).map((parent) => this.nodeOf(parent));
    return true;
  }
}
