import type { GraphLayer } from "../../formats/commit-graph.js";
import { cutIds, hexAt, parseIdAt } from "../../formats/ids/oid.js";
import { type Commit, exactDate } from "../../formats/objects/commit.js";
import { EXCHANGE, SOUGHT_ID } from "../../kernel/commits/layout.js";
import { Arena } from "../../kernel/host/arena.js";
import type { Address, Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import { Columns } from "../../kernel/host/columns.js";
import { kernel } from "../../kernel/host/instance.js";
import { IDS_AT_ONCE } from "../../kernel/layout.js";
import { Shared } from "../../platform/memory/regions.js";
import type { CommitGraph } from "./graph.js";
import type { SavedLayer } from "./layer.js";

/** The host's handle on what commits say: for each its tree, parents and date. `kernel/commits/table.ts` explains nodes. */
export class CommitTable {
  readonly arena: Arena;
  /** The arena, for each `Commits` that lies on the table. */
  readonly memory: Shared;
  /** The layers of the commit-graph, if there is one. */
  readonly graph: GraphLayer[];
  readonly columns: Columns;
  readonly calls: Calls;
  /** The table's own place for one id. */
  readonly idAt: Address;
  /** How many commits the commit-graph or the saved table has. */
  layerCount = 0;
  saved: SavedLayer | undefined = undefined;
  /** Whether every layer of the commit-graph has them. */
  readonly hasCorrectedDates: boolean;
  private layerStart = 0;

  constructor(
    readonly words: number,
    commitGraph: CommitGraph | undefined,
    isOnProbation: boolean,
  ) {
    const graph = commitGraph?.layers ?? [];
    this.graph = graph;
    this.arena = new Arena(isOnProbation);
    this.memory = new Shared(this.arena);
    if (commitGraph) this.arena.hold(commitGraph.memory.share(), 0);
    this.columns = new Columns(this.arena, SIZE_OF.Table);
    this.idAt = this.columns.withRoom(SOUGHT_ID, words * 4).address;
    this.calls = kernel().calls;
    this.hasCorrectedDates = graph.length > 0 && graph.every((layer) => layer.hasCorrectedDates);
    this.calls.initCommits(this.address, words, this.hasCorrectedDates);
    for (const layer of graph) {
      layer.addTo(this.address);
      this.layerCount += layer.table.count;
    }
  }

  get hasGraph(): boolean {
    return this.graph.length > 0;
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
    this.arena.hold(saved.memory, saved.bytes);
    calls.attachSaved(address, saved.table.address, datesAt, treesAt, linksAt, moreAt, moreParents.length);
    this.layerStart = layerStart;
    this.layerCount = saved.table.count;
    this.saved = saved;
    for (const row of saved.unknown) calls.disownRow(address, row);
  }

  /** The node of an id, or -1 if it has none yet. */
  find(id: Address): number {
    return this.calls.findNode(this.address, id);
  }

  findOid(oid: string): number {
    return this.find(this.rowOf(oid));
  }

  nodeAt(id: Address): number {
    return this.calls.nodeOf(this.address, id);
  }

  nodeOf(oid: string): number {
    return this.nodeAt(this.rowOf(oid));
  }

  stateOf(node: number): number {
    return this.calls.stateOf(this.address, node);
  }

  setState(node: number, state: number): void {
    this.calls.setState(this.address, node, state);
  }

  /** Writes what the host has read of a commit, in its own row or in its overlay. */
  fill(node: number, commit: Commit, isOverlay: boolean): void {
    this.columns.setList(
      EXCHANGE,
      commit.parents.map((oid) => this.nodeOf(oid)),
    );
    this.calls.fillCommit(this.address, node, isOverlay, this.rowOf(commit.tree), ...exactDate(commit));
  }

  /** Where a node's id is, until the next call of this or of `rowOf`. */
  idOf(node: number): Address {
    this.calls.copyNodeId(this.address, node, this.idAt);
    return this.idAt;
  }

  /** The same for an id in digits. */
  rowOf(oid: string): Address {
    parseIdAt(oid, this.idAt, this.words);
    return this.idAt;
  }

  /** The ids of some nodes, as rows. */
  rowsOf(nodes: Int32Array): Int32Array {
    const cells = nodes.length * this.words;
    const { address } = this.columns.withRoom(EXCHANGE, (cells + nodes.length) * 4);
    this.columns.cells(EXCHANGE).set(nodes, cells);
    this.calls.copyNodeIds(this.address, address + cells * 4, nodes.length, address);
    return this.columns.list(EXCHANGE, cells);
  }

  /** The way back from `rowsOf`. */
  nodesOf(rows: Int32Array): number[] {
    const start = this.columns.setList(EXCHANGE, rows);
    return Array.from({ length: rows.length / this.words }, (_, row) => this.nodeAt(start + row * this.words * 4));
  }

  oidOf(node: number): string {
    return hexAt(this.idOf(node), 1, this.words);
  }

  oidsOf(nodes: ArrayLike<number>): string[] {
    const { calls, columns, words } = this;
    const textAt = IDS_AT_ONCE * 4;
    const block = columns.withRoom(EXCHANGE, textAt + IDS_AT_ONCE * words * 8);
    const [list, bytes] = [columns.cells(EXCHANGE), block.bytes()];
    return cutIds(nodes.length, words, (from, length) => {
      if (nodes instanceof Int32Array) list.set(nodes.subarray(from, from + length));
      else for (let index = 0; index < length; index++) list[index] = nodes[from + index];
      calls.writeNodeIds(this.address, block.address, length, block.address + textAt);
      return bytes.toString("latin1", textAt, textAt + length * words * 8);
    });
  }
}
