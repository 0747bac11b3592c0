import { CorruptError, expected, type OidexError } from "../../errors.js";
import type { PathKey } from "../../formats/changed-paths.js";
import type { Settled } from "../../history/commits.js";
import { CommitQueue } from "../../history/walk/queue.js";
import {
  COMPARISON_END,
  COMPARISON_ROWS,
  ENTRY_CELLS,
  ENTRY_MODES,
  ENTRY_NAME,
  ENTRY_OBJECTS,
} from "../../kernel/changes/layout.js";
import { AFTER, BEFORE, MODE_TREE } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { DiffTable } from "../diff-table.js";
import { GraphFilters, keysOf, MAX_FILTERED_PATHS } from "../graph-filters.js";
import { hasAny, NO_PATHS, type PathSet, union, without } from "./path-sets.js";

/** An entry of the tree at which the walk starts, or with an empty path that tree itself. */
export interface Target {
  path: ByteString;
  isTree: boolean;
}

/** A folder on the way to some targets. Those beneath it have the numbers from `start` up to `end`. */
interface Folder {
  /** Empty, or with a slash at its end. */
  path: ByteString;
  start: number;
  end: number;
  /** Its own number if it is a target, and otherwise -1. */
  own: number;
  /** Both by the keys of names. */
  folders: Map<number, Folder>;
  leaves: Map<number, number>;
}

/** The targets that have come down to a commit unchanged. */
interface Parcel {
  targets: PathSet;
  /** The longest way that any has come, which tells a cycle. */
  steps: number;
}

type Failure = (targets: PathSet, error: OidexError) => void;

function newFolder(path: ByteString, start: number): Folder {
  return { path, start, end: start, own: -1, folders: new Map(), leaves: new Map() };
}

/**
 * Finds the commit that last changed each of many paths, in one walk. At each commit a path goes on to the first
 * parent that has it unchanged, and if there is none it stays. Only commits and trees that some path leads to are read.
 */
export class LastModified {
  private readonly table: DiffTable;
  private readonly filters: GraphFilters | undefined;
  private readonly targets: Target[] = [];
  private readonly top = newFolder("", 0);
  /** The folders from the top down to the target that was added last. */
  private readonly chain = [this.top];
  private readonly keys: (PathKey[] | undefined)[] = [];
  private readonly queue: CommitQueue;
  private readonly parcels = new Map<number, Parcel>();

  /** Give it targets with `add`, and then call `begin`. */
  constructor(
    private readonly stores: Stores,
    private readonly commits: Settled,
    private readonly firstParent = false,
  ) {
    this.table = DiffTable.of(stores, commits);
    this.filters = GraphFilters.of(stores, this.commits);
    this.queue = new CommitQueue(this.commits);
  }

  /** Targets are distinct and come in the order of a listing, each tree before what it holds. They are known by their places. */
  add(target: Target): void {
    const { path, isTree } = target;
    const { chain } = this;
    const number = this.targets.push(target) - 1;
    const within = isTree && path !== "" ? `${path}/` : path;
    while (!within.startsWith(chain[chain.length - 1].path)) chain.pop();
    let folder = chain[chain.length - 1];
    for (let end = within.indexOf("/", folder.path.length); end >= 0; end = within.indexOf("/", end + 1)) {
      const name = this.table.keyOfName(within.slice(folder.path.length, end));
      const inner = folder.folders.get(name) ?? newFolder(within.slice(0, end + 1), number);
      folder.folders.set(name, inner);
      chain.push(inner);
      folder = inner;
    }
    for (const above of chain) above.end = number + 1;
    if (isTree) folder.own = number;
    else folder.leaves.set(this.table.keyOfName(path.slice(folder.path.length)), number);
  }

  begin(start: number): void {
    const { length } = this.targets;
    this.keys.length = length;
    this.commits.load(start);
    if (length > 0)
      this.send(
        start,
        new Int32Array(length).map((_, number) => number),
        0,
      );
  }

  /** The commit that `step` would take, or -1 at the end. */
  get next(): number {
    return this.queue.first;
  }

  /**
   * Takes the next commit, and returns the targets that it was the last to change. `fail` hears of those
   * that cannot be followed because a commit or tree is absent or damaged, and the others go on.
   */
  step(fail: Failure): PathSet {
    const { commits, table } = this;
    const node = this.next;
    const { targets, steps } = this.drop();
    let left = targets;
    commits.filler.ahead.walk = "with paths";
    try {
      if (steps > commits.size) {
        const oid = commits.oidOf(node);
        throw new CorruptError(this.stores.objects.store.fileOf(oid), "", `the ancestry of ${oid} has a cycle`);
      }
      table.prepare();
      const parents = commits.parentsOf(node);
      const count = Math.min(parents.length, this.firstParent ? 1 : Infinity);
      for (let index = 0; index < count && left.length > 0; index++) {
        const parent = parents[index];
        commits.load(parent);
        const changed: number[] = [];
        if (index > 0 || this.mayHaveChanged(node, left))
          this.collect(table.rootOf(parent), table.rootOf(node), this.top, left, changed, 0);
        const staying = changed.length === 0 ? NO_PATHS : Int32Array.from(new Set(changed)).sort();
        if (staying.length < left.length) this.send(parent, without(left, staying), steps + 1);
        left = staying;
      }
      return left;
    } catch (error) {
      fail(left, expected(error));
      return NO_PATHS;
    } finally {
      commits.filler.ahead.walk = undefined;
    }
  }

  /** Takes the next commit, and follows its targets no further. */
  drop(): Parcel {
    const node = this.queue.pop();
    const parcel = this.parcels.get(node) as Parcel;
    this.parcels.delete(node);
    return parcel;
  }

  private send(node: number, targets: PathSet, steps: number): void {
    const parcel = this.parcels.get(node);
    if (parcel) {
      parcel.targets = union(parcel.targets, targets);
      parcel.steps = Math.max(parcel.steps, steps);
    } else {
      this.parcels.set(node, { targets, steps });
      this.queue.push(node);
    }
  }

  private mayHaveChanged(node: number, live: PathSet): boolean {
    const { filters, keys, targets } = this;
    if (!filters || live.length > MAX_FILTERED_PATHS) return true;
    for (const number of live) {
      // GraphFilters know only of files, and a tree's id can change while none of its files does.
      if (targets[number].isTree) return true;
      keys[number] ??= keysOf(targets[number].path);
      if (filters.mayHaveChanged(node, keys[number])) return true;
    }
    return false;
  }

  /** Adds to `changed` those of the live targets, a folder and all beneath it, that differ between two versions of it. */
  private collect(
    before: number,
    after: number,
    folder: Folder,
    live: PathSet,
    changed: number[],
    depth: number,
  ): void {
    if (before === after) return;
    if (folder.own >= 0 && hasAny(live, folder.own, folder.own + 1)) changed.push(folder.own);
    if (!hasAny(live, folder.start + (folder.own === folder.start ? 1 : 0), folder.end)) return;
    const start = this.table.compare(before, after, depth);
    for (let row = start + COMPARISON_ROWS; row < this.table.cells[start + COMPARISON_END]; row += ENTRY_CELLS) {
      const { cells } = this.table;
      const name = cells[row + ENTRY_NAME];
      if ((cells[row + ENTRY_MODES + BEFORE] | cells[row + ENTRY_MODES + AFTER]) !== MODE_TREE) {
        const leaf = folder.leaves.get(name);
        if (leaf !== undefined && hasAny(live, leaf, leaf + 1)) changed.push(leaf);
        continue;
      }
      const inner = folder.folders.get(name);
      const trees = row + ENTRY_OBJECTS;
      if (inner) this.collect(cells[trees + BEFORE], cells[trees + AFTER], inner, live, changed, depth + 1);
    }
  }
}
