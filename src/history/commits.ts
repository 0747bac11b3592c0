import { MissingError, type Report } from "../errors.js";
import { hexAt } from "../formats/ids/oid.js";
import {
  EXCHANGE,
  LANDINGS,
  LOAD_OR_THROW,
  LOAD_PARENT,
  LOAD_QUIETLY,
  LOAD_TO_SIMPLIFY,
  PACKED,
  READ_PACKED,
} from "../kernel/commits/layout.js";
import type { Arena } from "../kernel/host/arena.js";
import type { Address } from "../kernel/host/calls.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import { Columns } from "../kernel/host/columns.js";
import { kernel, type Listener } from "../kernel/host/instance.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { StandIns } from "../objects/replacements.js";
import { type Region, Shared } from "../platform/memory/regions.js";
import type { TableFiller } from "./table/filler.js";
import type { CommitTable } from "./table/table.js";

/** A walk has come to a commit that the repository lacks. */
export class AbsentCommitError extends MissingError {}

/** `kernel/effort.ts` explains slices. */
let stepsInASlice = 2 ** 14;

/** For tests, in whose small histories nothing would pause. Returns the number that it had. */
export function limitSlices(steps: number): number {
  const before = stepsInASlice;
  stepsInASlice = steps;
  return before;
}

/** Commits of which none has been lost since they were read, as `History.settled` makes sure. Only these can `derive`. */
export type Settled = Commits & { readonly isSettled: true };

/** What a request or a job has to itself: its memory, and the record of the commits that it has loaded. */
export interface Client {
  arena: Arena;
  loads: Columns;
}

/** What makes commits other than they say. */
export interface Overlays {
  /** The parents that shallow boundaries and grafts give. */
  overrides: Map<string, string[]>;
  replacements: StandIns;
  /** Whether a commit that a commit-graph has must also be among the objects. */
  doubtsGraph: boolean;
}

/** The regions of one `Commits`. They lead to nothing of the repository, since a job's arena holds them. */
class Members implements Region {
  constructor(readonly regions: Region[]) {}

  release(): void {
    for (const region of this.regions) region.release();
  }
}

/**
 * History as git sees it: the commit table, with shallow boundaries, grafts and replacements laid over it. Requests
 * use one of these for as long as nothing that it has said has become false, and a job until it ends. Its nodes may be
 * used only within a request or a job.
 */
export class Commits implements Listener {
  readonly table: CommitTable;
  /** Its own columns, and a share in the table. */
  readonly memory: Shared;
  /** How many steps the paints in this history have taken. */
  stepsPainted = 0;
  private readonly derived = new Map<object, unknown>();
  private readonly members: Members;
  /** The kernel's side of it. */
  private readonly view: Columns;
  private readonly overlaid = new Set<number>();
  /** The request's, or that of the job which is taking a step. */
  private client: Client;
  private readonly request: Client;

  constructor(
    readonly objects: ObjectDatabase,
    readonly filler: TableFiller,
    readonly overlays: Overlays,
    private readonly report: Report,
  ) {
    this.table = filler.table;
    const { calls, address, arena, memory } = this.table;
    this.view = new Columns(arena, SIZE_OF.View);
    this.members = new Members([this.view, memory.share()]);
    this.memory = new Shared(this.members);
    calls.initView(this.view.address, overlays.doubtsGraph);
    this.request = this.client = { arena, loads: this.derivedColumns(SIZE_OF.Loads) };
    this.workFor(undefined);
    for (const oid of [...overlays.overrides.keys(), ...overlays.replacements.refs.keys()])
      this.overlaid.add(this.nodeOf(oid));
    for (const node of this.overlaid) calls.markOverlaid(address, node);
  }

  get size(): number {
    return this.table.size;
  }

  /** For the start of a request, which like a new git process has parsed nothing yet. */
  forgetLoads(): void {
    this.table.calls.forgetLoads(this.request.loads.address);
    // A replacement is read anew in each request, since it may have been lost.
    if (this.overlays.replacements.refs.size > 0) this.view.drop(LANDINGS);
  }

  /** From now on the table shows this history, and commits are loaded and memory is taken for a job, or with none for the request. */
  workFor(job: Client | undefined): void {
    this.client = job ?? this.request;
    this.table.calls.useView(this.table.address, this.view.address, this.client.loads.address);
  }

  /** Memory for a piece of work, which should release it. A job's goes with the job in any case. */
  newColumns(fieldBytes: number): Columns {
    return new Columns(this.client.arena, fieldBytes);
  }

  /** Keeps what has been worked out from this history, for as long as the history holds. */
  derive<T>(this: Settled, key: object, make: () => T): T {
    if (!this.derived.has(key)) this.derived.set(key, make());
    return this.derived.get(key) as T;
  }

  /** Memory for something that is derived. */
  derivedColumns(fieldBytes: number): Columns {
    const columns = new Columns(this.table.arena, fieldBytes);
    this.members.regions.push(columns);
    return columns;
  }

  /** Runs one of the kernel's loops over these commits, for a slice. */
  run<T>(loop: () => T, listener: Listener = this): T {
    this.table.calls.beginSlice(stepsInASlice);
    return kernel().listening(listener, loop);
  }

  /** `kernel/commits/layout.ts` explains the questions. */
  askOfCommit(question: number, node: number, child: number): number {
    if (question === READ_PACKED) return this.filler.readPacked(node) >= 0 ? 1 : 0;
    if (question === LOAD_OR_THROW) this.load(node);
    if (this.tryLoad(node, question === LOAD_QUIETLY)) return 1;
    const absent = this.oidOf(node);
    if (question === LOAD_PARENT)
      throw new AbsentCommitError(absent, `Failed to traverse parents of commit ${this.oidOf(child)}`);
    if (question === LOAD_TO_SIMPLIFY)
      throw new MissingError(absent, `cannot simplify commit ${this.oidOf(child)} (because of ${absent})`);
    return 0;
  }

  nodeOf(oid: string): number {
    return this.table.nodeOf(oid);
  }

  /** The loaded node of a commit that is packed or in a commit-graph, and not replaced. Otherwise -1, and no node is made. */
  knownNodeAt(id: Address): number {
    const known = this.table.find(id);
    const node = known >= 0 && this.table.stateOf(known) === PACKED ? known : this.filler.readPacked(known, id);
    const isReplaced = this.isOverlaid(node) && this.overlays.replacements.refs.has(this.oidOf(node));
    return node >= 0 && !isReplaced && this.tryLoad(node, true) ? node : -1;
  }

  knownNodeOf(oid: string): number {
    return this.knownNodeAt(this.table.rowOf(oid));
  }

  /** `knownNodeOf`, but -1 for a commit that a commit-graph still has and the repository has lost. */
  presentNodeOf(oid: string): number {
    return this.table.hasGraph && !this.objects.store.has(oid) ? -1 : this.knownNodeOf(oid);
  }

  oidOf(node: number): string {
    return this.table.oidOf(node);
  }

  oidsOf(nodes: ArrayLike<number>): string[] {
    return this.table.oidsOf(nodes);
  }

  /** Makes a commit's parents, tree and date known. False if it is absent or is no commit. */
  tryLoad(node: number, isQuiet = false): boolean {
    if (this.isLoaded(node)) return true;
    const isDoubted = this.overlays.doubtsGraph && this.table.isInLayer(node);
    const { filler } = this;
    if (isDoubted ? filler.isPresent(node) : this.isOverlaid(node) ? this.loadOverlay(node) : filler.load(node)) {
      this.table.calls.markLoaded(this.table.address, node);
      return true;
    }
    if (isQuiet) return false;
    const oid = this.oidOf(node);
    this.report(
      "error",
      isDoubted ? `commit ${oid} exists in commit-graph but not in the object database` : `Could not read ${oid}`,
    );
    return false;
  }

  load(node: number): void {
    if (!this.tryLoad(node))
      throw new AbsentCommitError(this.oidOf(node), `could not parse commit ${this.oidOf(node)}`);
  }

  /** Where dates are skewed, git's answer to a range depends on which commits it happens to have parsed. */
  isLoaded(node: number): boolean {
    return this.table.calls.isLoaded(this.table.address, node) !== 0;
  }

  /** For a loaded commit, as are the facts that follow. */
  parentsOf(node: number): number[] {
    const { calls, address, columns } = this.table;
    const count = calls.listParents(address, node, columns.withRoom(EXCHANGE, 2 * 4).address, 2);
    const list = columns.cells(EXCHANGE);
    if (count <= 2) return count === 1 ? [list[0]] : count === 2 ? [list[0], list[1]] : [];
    calls.listParents(address, node, columns.withRoom(EXCHANGE, count * 4).address, count);
    return [...columns.list(EXCHANGE, count)];
  }

  /** The committer date as git reads it, unsigned and of 64 bits, and rounded past 2^53. */
  dateOf(node: number): number {
    return this.table.calls.roundedDate(this.table.address, node);
  }

  /** Sorts in place, and keeps commits of one date in their order. */
  newestFirst(nodes: number[]): number[] {
    const { calls, address } = this.table;
    return nodes.sort((a, b) => calls.isNewer(address, b, a) - calls.isNewer(address, a, b));
  }

  treeOf(node: number): string {
    const { calls, address, idAt, words } = this.table;
    calls.copyNodeTree(address, node, idAt);
    return hexAt(idAt, 1, words);
  }

  /** Never less than a parent's, so a walk for some commit can pass over whatever is below that commit's. */
  levelOf(node: number): number {
    return this.table.calls.levelOf(this.table.address, node);
  }

  /** Whether a commit-graph gives it a number by which git orders walks. */
  hasGeneration(node: number): boolean {
    return this.table.calls.hasGeneration(this.table.address, node) !== 0;
  }

  hasLowerGeneration(node: number, other: number): boolean {
    return this.table.calls.hasLowerGeneration(this.table.address, node, other) !== 0;
  }

  /** Whether its parents may differ from those that it names. */
  isOverlaid(node: number): boolean {
    return this.overlaid.size > 0 && this.overlaid.has(node);
  }

  private loadOverlay(node: number): boolean {
    const { overrides, replacements } = this.overlays;
    const oid = this.oidOf(node);
    const commit = replacements.refs.has(oid) || this.filler.load(node) ? this.objects.commit(oid) : undefined;
    if (commit) this.table.fill(node, { ...commit, parents: overrides.get(oid) ?? commit.parents }, true);
    return commit !== undefined;
  }
}
