import { IdIndex } from "../formats/ids/id-index.js";
import { copyRow, MAX_WORDS, parseId } from "../formats/ids/oid.js";
import { MODE_TREE } from "../formats/objects/tree.js";
import type { Commits } from "../history/commits.js";
import { kernel } from "../kernel/host/instance.js";
import { IDS, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "../kernel/trees/layout.js";
import { type TreeSource, withTrees } from "../objects/trees/packed.js";
import { enlargeWorkspace, workspace } from "../objects/trees/workspace.js";
import { releaseWhenIdle } from "../platform/idle.js";
import { grown } from "../platform/memory/large-memory.js";
import type { Stores } from "../revision/stores.js";
import { NameTable } from "./name-table.js";
import { malformedTree, requiredTrees } from "./trees/read.js";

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
  private readonly source: TreeSource;

  private constructor(
    private readonly stores: Stores,
    readonly commits: Commits,
  ) {
    this.trees = this.newTrees();
    this.source = requiredTrees(stores);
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

    const end = this.compareOnStack(before, after, depth);
    const { stack, stackBytes } = workspace();
    const start = this.used;
    // A difference has more cells than its row, and the one that ends them more than a comparison's head.
    if (start + end / 4 > this.cells.length)
      this.cells = grown(this.cells, Math.max(start + end / 4, this.cells.length * 2));
    const { cells, trees, names } = this;
    let row = start + ROWS;
    let at = PATH;
    for (; (stack[at + MODES] | stack[at + MODES + 1]) !== 0; at += stack[at + STRIDE], row += ROW) {
      const beforeMode = stack[at + MODES];
      const afterMode = stack[at + MODES + 1];
      const isTree = (beforeMode | afterMode) === MODE_TREE;
      cells[row + NAME] = names.numberAt(stackBytes, (at + PATH) * 4, (at + PATH) * 4 + stack[at + PATH_LENGTH]);
      cells[row + BEFORE] = !isTree ? ~beforeMode : beforeMode === 0 ? EMPTY : trees.add(stack, at + IDS);
      cells[row + AFTER] = !isTree ? ~afterMode : afterMode === 0 ? EMPTY : trees.add(stack, at + IDS + MAX_WORDS);
    }
    if (stack[at + PROBLEM] !== 0) throw malformedTree(this.stores, stack, 0, at);
    cells[start + BEFORE_TREE] = other;
    cells[start + NEXT] = this.latest[owner];
    cells[start + END] = this.used = row;
    this.latest[owner] = start;
    return start;
  }

  /** Has the kernel compare two trees, and returns how many bytes of the workspace's stack that has filled. */
  private compareOnStack(before: number, after: number, depth: number): number {
    const { ids, words } = this.trees;
    let space = workspace();
    const { stack } = space;
    stack[MODES] = before === EMPTY ? 0 : MODE_TREE;
    stack[MODES + 1] = after === EMPTY ? 0 : MODE_TREE;
    stack[PATH_LENGTH] = 0;
    copyRow(ids, before * words, stack, IDS, words);
    copyRow(ids, after * words, stack, IDS + MAX_WORDS, words);
    const call = (tables: number): number =>
      kernel().calls.compareTrees(tables, words, space.stackAt, depth, space.outputAt, space.limit);
    for (; ; space = enlargeWorkspace()) {
      const end = withTrees(this.stores.objects, this.source, call) >>> 0;
      if (end !== 0) return end - space.stackAt;
    }
  }

  private newTrees(): IdIndex {
    const { emptyTree, words } = this.stores.objects.hash;
    const trees = new IdIndex(words);
    parseId(emptyTree, id, 0, words);
    trees.add(id, 0);
    return trees;
  }
}
