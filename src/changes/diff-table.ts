import { IdIndex } from "../formats/ids/id-index.js";
import { formatId, MAX_WORDS, parseId } from "../formats/ids/oid.js";
import { MODE_TREE } from "../formats/objects/tree.js";
import type { TreeCursor, TreePair } from "../formats/objects/tree-pair.js";
import type { Commits } from "../history/commits.js";
import { releaseWhenIdle } from "../platform/idle.js";
import { grown } from "../platform/memory/large-memory.js";
import type { Stores } from "../revision/stores.js";
import { NameTable } from "./name-table.js";
import { compareTrees } from "./trees/read.js";

/** The number of the empty tree, which also stands for the side that lacks a tree. */
export const EMPTY = 0;

/** The cells of a comparison, and of each of its rows. */
const BEFORE_TREE = 0;
const NEXT = 1;
export const END = 2;
export const ROWS = 3;
export const NAME = 0;
export const BEFORE = 1;
export const AFTER = 2;
export const ROW = 3;

/** Past either, the table starts afresh. Together they hold it to about 64 MiB. */
const MAX_CELLS = 2 ** 23 - 2 ** 18;
const MAX_TREES = 2 ** 19 - 2 ** 14;

const id = new Int32Array(MAX_WORDS);
let tables = new WeakMap<Commits, DiffTable>();

function dropTables(): void {
  tables = new WeakMap();
}

/**
 * The entries in which pairs of trees differ, one level at a time. Trees never change, so questions about any paths
 * share these, and a second question over the same commits reads only the subtrees that are new to it. Trees and
 * names are small numbers, and a comparison is a run of cells:
 *
 *   the tree before | the next comparison with the same tree after | its end | (name, before, after)[]
 *
 * In a row for subtrees, before and after are trees. In any other they are the complements of modes, and so negative.
 */
export class DiffTable {
  readonly names = new NameTable();
  /** Replaced as it grows, which any call of `compare` may make it do. */
  cells: Int32Array = new Int32Array(4096);
  private used = 1;
  private trees: IdIndex;
  /** For each tree, its latest comparison, or 0. */
  private latest: Int32Array = new Int32Array(1024);
  /** For each commit, its tree plus one. */
  private roots: Int32Array = new Int32Array(0);
  /** Where the next row of the comparison that is being made goes. */
  private filled = 0;

  private constructor(
    private readonly stores: Stores,
    readonly commits: Commits,
  ) {
    this.trees = this.newTrees();
  }

  static of(stores: Stores): DiffTable {
    const commits = stores.history.settled();
    const table = tables.get(commits) ?? new DiffTable(stores, commits);
    tables.set(commits, table);
    releaseWhenIdle(dropTables);
    return table;
  }

  /** Keeps memory bounded. The numbers of trees and comparisons do not last across it; those of names do. */
  trim(): void {
    if (this.used < MAX_CELLS && this.trees.count < MAX_TREES) return;
    this.trees = this.newTrees();
    this.used = 1;
    this.latest.fill(0);
    this.roots.fill(0);
  }

  /** The tree of a loaded commit. */
  rootOf(node: number): number {
    if (node >= this.roots.length) this.roots = grown(this.roots, Math.max(this.commits.size, node * 2) + 64);
    if (this.roots[node] === 0) {
      this.commits.copyTree(node, id, 0);
      this.roots[node] = this.trees.add(id, 0) + 1;
    }
    return this.roots[node] - 1;
  }

  /** Where the comparison of two trees starts in `cells`. */
  compare(before: number, after: number, depth: number): number {
    // Every deleted folder is compared with the empty tree, so those comparisons are kept with the other side.
    const owner = after === EMPTY ? before : after;
    const other = after === EMPTY ? -1 : before;
    if (owner >= this.latest.length) this.latest = grown(this.latest, owner * 2);
    for (let at = this.latest[owner]; at !== 0; at = this.cells[at + NEXT])
      if (this.cells[at + BEFORE_TREE] === other) return at;

    const start = this.used;
    this.filled = start;
    this.reserve(ROWS);
    compareTrees(this.stores, this.oidOf(before), this.oidOf(after), depth, this.addRow);
    this.cells[start + BEFORE_TREE] = other;
    this.cells[start + NEXT] = this.latest[owner];
    this.cells[start + END] = this.used = this.filled;
    this.latest[owner] = start;
    return start;
  }

  private readonly addRow = ({ named, beforeMode, afterMode, before, after }: TreePair): void => {
    const row = this.reserve(ROW);
    const { cells } = this;
    const isTree = named.mode === MODE_TREE;
    cells[row + NAME] = this.names.numberAt(named.bytes, named.nameAt, named.idAt - 1);
    cells[row + BEFORE] = !isTree ? ~beforeMode : beforeMode === 0 ? EMPTY : this.treeAt(before);
    cells[row + AFTER] = !isTree ? ~afterMode : afterMode === 0 ? EMPTY : this.treeAt(after);
  };

  private reserve(count: number): number {
    if (this.filled + count > this.cells.length) this.cells = grown(this.cells, this.cells.length * 2);
    this.filled += count;
    return this.filled - count;
  }

  private treeAt({ bytes, idAt }: TreeCursor): number {
    for (let word = 0, at = idAt; word < this.trees.words; word++, at += 4)
      id[word] = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    return this.trees.add(id, 0);
  }

  private oidOf(tree: number): string {
    const { ids, words } = this.trees;
    return formatId(ids, tree * words, words);
  }

  private newTrees(): IdIndex {
    const { emptyTree, words } = this.stores.objects.hash;
    const trees = new IdIndex(words);
    parseId(emptyTree, id, 0, words);
    trees.add(id, 0);
    return trees;
  }
}
