import { hexAt } from "../formats/ids/oid.js";
import type { Settled } from "../history/commits.js";
import { LEVELS_BIT, WANTS_CHANGES } from "../kernel/ahead/layout.js";
import { COMPARISONS, NAMES, OBJECTS, ROOTS, SOUGHT_NAME } from "../kernel/changes/layout.js";
import type { Address, Calls } from "../kernel/host/calls.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import type { Columns } from "../kernel/host/columns.js";
import { viewOf } from "../kernel/host/memory.js";
import { PROBLEM } from "../kernel/trees/layout.js";
import type { TreeSource } from "../objects/trees/supply.js";
import { withTrees } from "../objects/trees/supply.js";
import { enlargeWorkspace, workspace } from "../objects/trees/workspace.js";
import { releaseWhenIdle } from "../platform/idle.js";
import type { Stores } from "../revision/stores.js";
import type { ByteString } from "../text.js";
import { malformedTree, requiredTrees } from "./trees/read.js";

const LATEST_COMPARISONS = 512;

/** Past this many bytes of comparisons and their objects, the table starts afresh. */
let mostBytes = 2 ** 25;

/** For tests of a table that is full. Returns the limit that it had. */
export function limitDiffTables(bytes: number): number {
  const before = mostBytes;
  mostBytes = bytes;
  return before;
}

/** It holds nothing but the columns, so that waiting to be called keeps no repository alive. */
function emptier(columns: Columns): () => void {
  return () => {
    for (const column of [OBJECTS, OBJECTS + 1, COMPARISONS, ROOTS]) columns.drop(column);
  };
}

/** The host's side of `kernel/changes/table.ts`. Names and objects are known by their keys. */
export class DiffTable {
  private readonly columns: Columns;
  private readonly calls: Calls;
  private readonly source: TreeSource;
  private readonly empty: () => void;
  /** Over the latest comparisons. */
  private meanDepth = 0;

  private constructor(
    private readonly stores: Stores,
    readonly commits: Settled,
  ) {
    this.columns = commits.derivedColumns(SIZE_OF.DiffTable);
    this.calls = commits.table.calls;
    this.source = requiredTrees(stores);
    this.empty = emptier(this.columns);
  }

  static of(stores: Stores, commits: Settled): DiffTable {
    return commits.derive(DiffTable, () => new DiffTable(stores, commits));
  }

  get address(): Address {
    return this.columns.address;
  }

  /** The comparisons, until the next is made. */
  get cells(): Int32Array {
    return this.columns.cells(COMPARISONS);
  }

  /** Call it before each step of work. It keeps memory bounded, so the keys of objects do not last across it. Those of names do. */
  prepare(): void {
    const { columns, commits } = this;
    if (columns.lengthOf(COMPARISONS) * 4 + columns.lengthOf(OBJECTS) > mostBytes) this.empty();
    if (columns.lengthOf(OBJECTS) > 0) return;
    this.calls.initDiffs(this.address, commits.table.address, commits.table.rowOf(commits.objects.hash.emptyTree));
    releaseWhenIdle(this.empty);
  }

  /** What workers should prepare for a walk. Beneath the levels at which it compares, their work would be wasted. */
  wants(): number {
    return WANTS_CHANGES | ((1 + Math.round(this.meanDepth * 2)) << LEVELS_BIT);
  }

  keyOfName(name: ByteString): number {
    return this.calls.keyOf(this.address, NAMES, this.columns.setText(SOUGHT_NAME, name), name.length);
  }

  nameOf(key: number): ByteString {
    const { calls, address } = this;
    return viewOf(calls.keyAt(address, NAMES, key) >>> 0, calls.keyLength(address, NAMES, key)).toString("latin1");
  }

  oidOf(key: number): string {
    return hexAt(this.calls.keyAt(this.address, OBJECTS, key), 1, this.commits.table.words);
  }

  /** The tree of a loaded commit, or for NO_PARENT the empty tree. */
  rootOf(node: number): number {
    return this.calls.rootOf(this.address, node);
  }

  /** Where the comparison of two trees starts in `cells`. */
  compare(before: number, after: number, depth: number): number {
    const known = this.calls.findComparison(this.address, before, after);
    return known >= 0 ? known : this.add(before, after, depth);
  }

  /** `compare` for trees that have not been compared. */
  add(before: number, after: number, depth: number): number {
    const start = this.columns.lengthOf(COMPARISONS);
    this.meanDepth += (depth - this.meanDepth) / LATEST_COMPARISONS;
    for (let space = workspace(); ; space = enlargeWorkspace()) {
      const { stack, stackAt, limit } = space;
      const call = (tables: Address): number =>
        this.calls.addComparison(this.address, tables, before, after, depth, stackAt, limit);
      const last = withTrees(this.stores.objects, this.source, call) >>> 0;
      if (last === 0) continue;
      if (stack[(last - stackAt) / 4 + PROBLEM] !== 0) throw malformedTree(this.stores, stack, 0, (last - stackAt) / 4);
      return start;
    }
  }
}
