import type { Report } from "../../errors.js";
import { CorruptError, MissingError } from "../../errors.js";
import { cutIds, formatId, hexAt, typeName } from "../../formats/ids/oid.js";
import { problemText } from "../../formats/objects/tree.js";
import { ONLY_NEW_TREES, WANTS_CHANGES } from "../../kernel/ahead/layout.js";
import type { Address, Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import { kernel } from "../../kernel/host/instance.js";
import { BLOB, MAX_WORDS, TREE } from "../../kernel/layout.js";
import {
  FAULTY_ENTRY,
  FAULTY_TREE,
  LISTED_CELLS,
  LISTED_IDS,
  LISTED_PATH_END,
  LISTED_PATHS,
  LISTED_WIDTH,
  ROOT_PATH,
  SLICE_IS_OVER,
  TREE_IS_DONE,
  TREE_IS_MALFORMED,
  TREE_STACK,
} from "../../kernel/reachable/layout.js";
import {
  AFTER,
  BEFORE,
  IDS,
  MAX_TREE_DEPTH,
  MODE_TREE,
  MODES,
  PATH,
  PATH_LENGTH,
  PROBLEM,
} from "../../kernel/trees/layout.js";
import type { Unpacked } from "../../objects/packs/base-cache.js";
import type { TreeSource } from "../../objects/trees/supply.js";
import { withTrees } from "../../objects/trees/supply.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Commits } from "../commits.js";
import { RunsAhead } from "./runs-ahead.js";

/** Objects that a walk has listed. `kernel/reachable/layout.ts` explains the parts. */
export interface Listing {
  count: number;
  ids: Int32Array;
  cells: Int32Array;
  paths: ByteString;
}

export function oidsIn({ count, ids }: Listing): string[] {
  const { ids: rows, idsAt } = kernel();
  const words = ids.length / count;
  return cutIds(count, words, (from, length) => {
    rows.set(ids.subarray(from * words, (from + length) * words));
    return hexAt(idsAt, length, words);
  });
}

export function pathAt({ cells, paths }: Listing, row: number): ByteString {
  const end = row * LISTED_WIDTH + LISTED_PATH_END;
  return paths.slice(row === 0 ? 0 : cells[end - LISTED_WIDTH], cells[end]);
}

export interface ObjectWalkOptions {
  /** Hears of a tree that is absent or is no tree. Unless it throws, the walk goes on without that tree. */
  onAbsentTree(oid: string, isOtherType: boolean): void;
  /** Has NOT_PACKED added to the type of each blob that no pack has. Otherwise no blob is looked up. */
  looksForBlobs?: boolean;
  report?: Report;
}

/** The host's side of `kernel/reachable/walk.ts`, for one job. */
export class ObjectWalk {
  private readonly columns: Columns;
  private readonly calls: Calls;

  constructor(
    private readonly commits: Commits,
    private readonly options: ObjectWalkOptions,
  ) {
    this.columns = commits.newColumns(SIZE_OF.ObjectWalk);
    this.calls = commits.table.calls;
    this.calls.initObjectWalk(this.columns.address, commits.table.words, options.looksForBlobs === true);
  }

  /** How many objects have been listed since the last `take`. */
  get count(): number {
    return this.columns.lengthOf(LISTED_CELLS) / LISTED_WIDTH;
  }

  take(): Listing {
    const { columns, count } = this;
    const ids = columns.list(LISTED_IDS, count * this.commits.table.words);
    const listing = {
      count,
      ids,
      cells: columns.list(LISTED_CELLS),
      paths: columns.bytes(LISTED_PATHS).toString("latin1"),
    };
    for (const column of [LISTED_IDS, LISTED_CELLS, LISTED_PATHS]) columns.setLength(column, 0);
    return listing;
  }

  /** Notes that something names an object as having this type. False, after git's message, if it is known by another. */
  declare(oid: string, type: number): boolean {
    const known = this.calls.declareObject(this.columns.address, this.commits.table.rowOf(oid), type);
    if (known !== type)
      this.options.report?.("error", `object ${oid} is a ${typeName(known)}, not a ${typeName(type)}`);
    return known === type;
  }

  /** Lists an object and all beneath it that is new. With `isExcluded` they only count as met, and may be absent. */
  *add(oid: string, type: number, path: ByteString = "", isExcluded = false): Steps<void> {
    const { columns, commits } = this;
    if (!this.declare(oid, type)) return;
    const pathAt = columns.setText(ROOT_PATH, path);
    if (this.calls.beginObject(columns.address, commits.table.rowOf(oid), pathAt, path.length, isExcluded))
      yield* this.walkTree(isExcluded);
  }

  /** Hands on some commits for `addTreeOf`, a run at a time, while workers compare the trees of those to come. */
  runsOf(nodes: Int32Array): RunsAhead {
    const { calls, columns, commits } = this;
    let taken = 0;
    return new RunsAhead(commits, {
      *take(most) {
        yield;
        const run = nodes.subarray(taken, taken + most);
        taken += run.length;
        return run;
      },
      count: nodes.length,
      wants: () => WANTS_CHANGES | ONLY_NEW_TREES,
      otherOf: (node) => calls.neighbourOf(columns.address, commits.table.address, node),
    });
  }

  /** `add` for the tree of a loaded commit. */
  *addTreeOf(node: number, how: "listed" | "listed after its commit" | "excluded" = "listed"): Steps<void> {
    const { address } = this.commits.table;
    if (
      this.calls.beginCommit(this.columns.address, address, node, how === "listed after its commit", how === "excluded")
    )
      yield* this.walkTree(how === "excluded");
  }

  private *walkTree(isExcluded: boolean): Steps<void> {
    const { calls, columns, commits } = this;
    // The older tree of a comparison has been met already, so it may be absent.
    const source: TreeSource = (tree, depth, side) => this.readTree(tree, depth, isExcluded || side === BEFORE);
    const call = (tables: Address): number => calls.walkObjects(columns.address, tables);
    for (; ; yield) {
      const status = commits.run(() => withTrees(commits.objects, source, call));
      if (status === TREE_IS_DONE) return;
      if (status !== SLICE_IS_OVER) this.meetFault(status, isExcluded);
    }
  }

  private readTree(oid: string, depth: number, mayBeAbsent: boolean): Unpacked | undefined {
    const { objects } = this.commits;
    if (depth > MAX_TREE_DEPTH)
      throw new CorruptError(objects.store.fileOf(oid), "", "exceeded maximum allowed tree depth");
    const tree = objects.store.borrow(objects.replaced(oid));
    if (tree?.type === TREE) return tree;
    if (tree) this.options.report?.("error", `Object ${oid} not a tree`);
    if (!mayBeAbsent) this.options.onAbsentTree(oid, tree !== undefined);
    return undefined;
  }

  private meetFault(status: number, isExcluded: boolean): void {
    const { objects, table } = this.commits;
    const { [FAULTY_ENTRY]: entry, [FAULTY_TREE]: holder } = kernel().numbers;
    const stack = this.columns.cells(TREE_STACK);
    const idAt = (difference: number): string => formatId(stack, difference + IDS + AFTER * MAX_WORDS, table.words);
    const corrupt = (problem: string): CorruptError =>
      new CorruptError(objects.store.fileOf(idAt(holder)), "", problem);
    if (status === TREE_IS_MALFORMED) throw corrupt(problemText(stack[entry + PROBLEM]));
    const type = stack[entry + MODES + AFTER] === MODE_TREE ? TREE : BLOB;
    this.declare(idAt(entry), type);
    if (isExcluded) return;
    const end = (entry + PATH) * 4 + stack[entry + PATH_LENGTH];
    const name = this.columns
      .bytes(TREE_STACK, end)
      .toString("latin1", (entry + PATH) * 4)
      .split("/")
      .at(-1);
    throw corrupt(`entry '${name}' in tree ${idAt(holder)} has ${typeName(type)} mode, but is not a ${typeName(type)}`);
  }
}

/** Git's words for a tree that a walk over objects cannot do without. */
export function failOnAbsentTree(oid: string): never {
  throw new MissingError(oid, `bad tree object ${oid}`);
}
