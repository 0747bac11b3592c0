import type { GraphLayer } from "../../formats/commit-graph.js";
import { copyRow, cutIds, hexAt, parseIdAt } from "../../formats/ids/oid.js";
import { type Commit, exactDate } from "../../formats/objects/commit.js";
import type { Address, Calls } from "../../kernel/host/calls.js";
import { type Kernel, kernel } from "../../kernel/host/instance.js";
import type { Regions } from "../../platform/memory/regions.js";
import { Columns } from "./columns.js";
import type { SavedLayer } from "./layer.js";

/** The host's handle on what commits say: for each its tree, parents and date. `kernel/commits/table.ts` explains nodes. */
export class CommitTable {
  readonly columns: Columns;
  readonly calls: Calls;
  /** How many commits the commit-graph or the saved table has. */
  layerCount = 0;
  saved: SavedLayer | undefined = undefined;
  /** `dateOf` rounds a date past 2^53, and this has what was lost. */
  readonly dateRests = new Map<number, number>();
  private readonly kernel: Kernel = kernel();
  private layerStart = 0;

  constructor(
    readonly words: number,
    layers: GraphLayer[],
    private readonly regions: Regions,
    isOnTrial: boolean,
  ) {
    this.columns = new Columns(isOnTrial);
    regions.hold(this.columns);
    this.calls = this.kernel.calls;
    this.calls.initCommits(this.address, words);
    for (const layer of layers) {
      layer.addTo(this.address);
      this.layerCount += layer.table.count;
    }
  }

  get address(): Address {
    return this.columns.address;
  }

  get size(): number {
    return this.calls.sizeOf(this.address);
  }

  isInLayer(node: number): boolean {
    return node >= this.layerStart && node < this.layerStart + this.layerCount;
  }

  /** For a table with no layers yet. */
  attach(saved: SavedLayer): void {
    const { calls, address } = this;
    const { dates, trees, links, moreParents } = saved.columns;
    const [datesAt, treesAt, linksAt, moreAt] = [dates, trees, links, moreParents].map((column) => column.byteOffset);
    const layerStart = this.size;
    this.columns.adopt(saved.memory);
    calls.attachSaved(address, saved.table.address, datesAt, treesAt, linksAt, moreAt, moreParents.length);
    this.layerStart = layerStart;
    this.layerCount = saved.table.count;
    this.saved = saved;
    for (const row of saved.unknown) calls.disownRow(address, row);
  }

  /** The node of the id in a row, or -1 if it has none yet. */
  find(ids: Int32Array, row: number): number {
    return this.calls.findNode(this.address, this.rowAt(ids, row));
  }

  findOid(oid: string): number {
    parseIdAt(oid, this.kernel.idAt, this.words);
    return this.calls.findNode(this.address, this.kernel.idAt);
  }

  nodeAt(ids: Int32Array, row: number): number {
    return this.calls.nodeOf(this.address, this.rowAt(ids, row));
  }

  nodeOf(oid: string): number {
    parseIdAt(oid, this.kernel.idAt, this.words);
    return this.calls.nodeOf(this.address, this.kernel.idAt);
  }

  stateOf(node: number): number {
    return this.calls.stateOf(this.address, node);
  }

  setState(node: number, state: number): void {
    this.calls.setState(this.address, node, state);
  }

  fill(node: number, commit: Commit, state: number): void {
    const { calls, idAt } = this.kernel;
    const parents = commit.parents.map((oid) => this.nodeOf(oid));
    parseIdAt(commit.tree, idAt, this.words);
    calls.beginRow(this.address, node, idAt, ...exactDate(commit), parents.length);
    for (const [index, parent] of parents.entries()) calls.setParent(this.address, node, index, parent);
    if (commit.dateRest !== 0) this.dateRests.set(node, commit.dateRest);
    this.setState(node, state);
  }

  /** Writes a read commit's parents from `parents[0]` on, and returns how many there are. */
  readParents(node: number, parents: number[]): number {
    const { calls, ids, idsAt } = this.kernel;
    const count = calls.listParents(this.address, node, idsAt, ids.length);
    const list = count > ids.length ? this.columns.exchange(count) : ids;
    if (list !== ids) calls.listParents(this.address, node, list.byteOffset, count);
    for (let index = 0; index < count; index++) parents[index] = list[index];
    return count;
  }

  dateOf(node: number): number {
    return this.calls.roundedDate(this.address, node);
  }

  copyId(node: number, ids: Int32Array, at: number): void {
    this.calls.copyNodeId(this.address, node, this.kernel.idAt);
    copyRow(this.kernel.id, 0, ids, at, this.words);
  }

  copyTree(node: number, ids: Int32Array, at: number): void {
    this.calls.copyNodeTree(this.address, node, this.kernel.idAt);
    copyRow(this.kernel.id, 0, ids, at, this.words);
  }

  oidOf(node: number): string {
    this.calls.copyNodeId(this.address, node, this.kernel.idAt);
    return hexAt(this.kernel.idAt, 1, this.words);
  }

  oidsOf(nodes: ArrayLike<number>): string[] {
    const { calls, ids, idsAt, textAt } = this.kernel;
    return cutIds(nodes.length, this.words, (from, length) => {
      if (nodes instanceof Int32Array) ids.set(nodes.subarray(from, from + length));
      else for (let index = 0; index < length; index++) ids[index] = nodes[from + index];
      calls.writeNodeIds(this.address, idsAt, length, textAt);
      return this.kernel.text(textAt, length * this.words * 8);
    });
  }

  /** Its memory goes once the present request is over. */
  retire(): void {
    this.regions.retire(this.columns);
  }

  private rowAt(ids: Int32Array, row: number): Address {
    copyRow(ids, row * this.words, this.kernel.id, 0, this.words);
    return this.kernel.idAt;
  }
}
