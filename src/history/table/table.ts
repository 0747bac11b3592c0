import { IdIndex } from "../../formats/ids/id-index.js";
import { findId } from "../../formats/ids/id-search.js";
import { copyId } from "../../formats/ids/id-table.js";
import { MAX_WORDS } from "../../formats/ids/oid.js";
import type { CommitHead } from "../../formats/objects/commit-head.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { Layer, SavedLayer } from "./layer.js";
import { readLinks } from "./layer.js";

export const UNREAD = 0;
export const PACKED = 1;
export const LOOSE = 2;

const NO_PARENT = -1;
const id = new Int32Array(MAX_WORDS);

/**
 * What commits say: for each its tree, parents and date. A commit is a small integer, its node.
 *
 *   own nodes | layerStart: the rows of the layers | layerEnd: more own nodes
 *
 * A commit-graph's layers are there from the start. A saved table joins only once it is worth opening, and
 * a commit that has an own node by then keeps it: `aliases` leads from its row to that node.
 *
 * Own nodes are numbered as they are met, and have columns.
 */
export class CommitTable {
  layerStart = 0;
  layerEnd = 0;
  saved: SavedLayer | undefined = undefined;
  /** A date past 2^53 is rounded, and this has what was lost. */
  readonly dateRests = new Map<number, number>();
  private readonly own: IdIndex;
  private states: Uint8Array = new Uint8Array(128);
  private links: Int32Array = new Int32Array(256);
  private dates: Float64Array = new Float64Array(128);
  private trees: Int32Array;
  private readonly moreParents: number[] = [];
  private aliases: Int32Array | undefined = undefined;

  constructor(
    readonly words: number,
    private layers: Layer[],
  ) {
    this.own = new IdIndex(words);
    this.trees = new Int32Array(128 * words);
    for (const layer of layers) this.layerEnd += layer.table.count;
  }

  get size(): number {
    return this.own.count + this.layerEnd - this.layerStart;
  }

  isInLayer(node: number): boolean {
    return node < this.layerEnd && node >= this.layerStart;
  }

  /** Whether the node stands for a commit, which a row with an alias does not. */
  isInUse(node: number): boolean {
    return !(this.aliases && this.isInLayer(node) && this.aliases[node - this.layerStart] !== 0);
  }

  /** For a table with no layers yet. */
  attach(saved: SavedLayer): void {
    const { own, words } = this;
    const aliases = new Int32Array(saved.table.count);
    for (let node = 0; node < own.count; node++) {
      const row = findId(saved.table, own.ids, node);
      if (row >= 0) aliases[row] = node + 1;
    }
    this.layerStart = own.count;
    this.layerEnd = own.count + saved.table.count;
    for (const row of saved.unknown) {
      copyId(saved.table, row, id, 0);
      aliases[row] = this.nodeOfOwn(own.add(id, 0)) + 1;
    }
    this.reserve(own.count, words);
    this.layers = [saved];
    this.saved = saved;
    this.aliases = aliases;
  }

  /** The node of the id in a row, or -1 if it has none yet. */
  find(ids: Int32Array, row: number): number {
    const number = this.own.find(ids, row * this.words);
    if (number >= 0) return this.nodeOfOwn(number);
    for (const layer of this.layers) {
      const position = findId(layer.table, ids, row);
      if (position >= 0) return this.layerStart + layer.base + position;
    }
    return -1;
  }

  nodeAt(ids: Int32Array, row: number): number {
    const known = this.layers.length > 0 ? this.find(ids, row) : -1;
    if (known >= 0) return known;
    const number = this.own.add(ids, row * this.words);
    this.reserve(number + 1, this.words);
    return this.nodeOfOwn(number);
  }

  stateOf(node: number): number {
    return this.isInLayer(node) ? PACKED : this.states[this.ownOf(node)];
  }

  setState(node: number, state: number): void {
    this.states[this.ownOf(node)] = state;
  }

  fill(node: number, { ids, parents, date }: CommitHead, state: number): void {
    const { words, moreParents } = this;
    const first = parents > 0 ? this.nodeAt(ids, 1) : NO_PARENT;
    const second = parents > 2 ? -2 - moreParents.length : parents > 1 ? this.nodeAt(ids, 2) : NO_PARENT;
    if (parents > 2) moreParents.push(parents - 1);
    for (let row = 2; parents > 2 && row <= parents; row++) moreParents.push(this.nodeAt(ids, row));
    const number = this.ownOf(node);
    this.links[number * 2] = first;
    this.links[number * 2 + 1] = second;
    this.dates[number] = date;
    for (let word = 0; word < words; word++) this.trees[number * words + word] = ids[word];
    this.states[number] = state;
  }

  /** Writes a read commit's parents from `parents[0]` on, and returns how many there are. */
  readParents(node: number, parents: number[]): number {
    if (this.isInLayer(node)) {
      const { aliases, layerStart } = this;
      const layer = this.layerOf(node);
      const count = layer.parents(node - layerStart - layer.base, parents);
      for (let index = 0; aliases && index < count; index++)
        parents[index] = aliases[parents[index]] === 0 ? parents[index] + layerStart : aliases[parents[index]] - 1;
      return count;
    }
    return readLinks(this.links, this.moreParents, this.ownOf(node), parents);
  }

  dateOf(node: number): number {
    if (!this.isInLayer(node)) return this.dates[this.ownOf(node)];
    const layer = this.layerOf(node);
    return layer.date(node - this.layerStart - layer.base);
  }

  copyId(node: number, ids: Int32Array, at: number): void {
    if (this.isInLayer(node)) {
      const layer = this.layerOf(node);
      copyId(layer.table, node - this.layerStart - layer.base, ids, at);
    } else this.copyOwn(this.own.ids, node, ids, at);
  }

  copyTree(node: number, ids: Int32Array, at: number): void {
    if (this.isInLayer(node)) {
      const layer = this.layerOf(node);
      layer.copyTree(node - this.layerStart - layer.base, ids, at);
    } else this.copyOwn(this.trees, node, ids, at);
  }

  private copyOwn(column: Int32Array, node: number, ids: Int32Array, at: number): void {
    const { words } = this;
    for (let word = 0, from = this.ownOf(node) * words; word < words; word++) ids[at + word] = column[from + word];
  }

  private ownOf(node: number): number {
    return node < this.layerStart ? node : node - this.layerEnd + this.layerStart;
  }

  private nodeOfOwn(number: number): number {
    return number < this.layerStart ? number : number + this.layerEnd - this.layerStart;
  }

  private layerOf(node: number): Layer {
    const { layers } = this;
    let index = 0;
    while (index + 1 < layers.length && node >= layers[index + 1].base) index++;
    return layers[index];
  }

  private reserve(count: number, words: number): void {
    if (count <= this.states.length) return;
    const room = this.own.ids.length / words;
    this.states = grown(this.states, room);
    this.links = grown(this.links, room * 2);
    this.dates = grown(this.dates, room);
    this.trees = grown(this.trees, room * words);
  }
}
