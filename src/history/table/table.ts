import type { GraphLayer } from "../../formats/commit-graph.js";
import { cutIds, hexAt, parseIdAt } from "../../formats/ids/oid.js";
import { type Commit, exactDate } from "../../formats/objects/commit.js";
import { EXCHANGE } from "../../kernel/commits/layout.js";
import { Arena } from "../../kernel/host/arena.js";
import type { Address, Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import { Columns } from "../../kernel/host/columns.js";
import { type Kernel, kernel } from "../../kernel/host/instance.js";
import type { SavedLayer } from "./layer.js";

/** The host's handle on what commits say: for each its tree, parents and date. `kernel/commits/table.ts` explains nodes. */
export class CommitTable {
  readonly arena: Arena;
  readonly columns: Columns;
  readonly calls: Calls;
  /** How many commits the commit-graph or the saved table has. */
  layerCount = 0;
  saved: SavedLayer | undefined = undefined;
  /** Whether every layer of the commit-graph has them. */
  readonly hasCorrectedDates: boolean;
  private readonly kernel: Kernel = kernel();
  private layerStart = 0;

  /** `graph` has the layers of the commit-graph, and is empty if there is none. */
  constructor(
    readonly words: number,
    readonly graph: GraphLayer[],
    isOnProbation: boolean,
  ) {
    this.arena = new Arena(isOnProbation);
    this.columns = new Columns(this.arena, SIZE_OF.Table);
    this.calls = this.kernel.calls;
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
    this.arena.hold(saved.memory, saved.memory.length);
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

  /** Where a node's id is, until the next id passes through the kernel's area. */
  idOf(node: number): Address {
    this.calls.copyNodeId(this.address, node, this.kernel.idAt);
    return this.kernel.idAt;
  }

  /** The same for an id in digits. */
  rowOf(oid: string): Address {
    parseIdAt(oid, this.kernel.idAt, this.words);
    return this.kernel.idAt;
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
    const { calls, ids, idsAt, textAt } = this.kernel;
    return cutIds(nodes.length, this.words, (from, length) => {
      if (nodes instanceof Int32Array) ids.set(nodes.subarray(from, from + length));
      else for (let index = 0; index < length; index++) ids[index] = nodes[from + index];
      calls.writeNodeIds(this.address, idsAt, length, textAt);
      return this.kernel.text(textAt, length * this.words * 8);
    });
  }
}
