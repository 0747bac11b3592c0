import { requiredTrees } from "../../changes/trees/read.js";
import { formatId } from "../../formats/ids/oid.js";
import type { Settled } from "../../history/commits.js";
import type { Listing } from "../../history/walk/objects.js";
import { ObjectWalk } from "../../history/walk/objects.js";
import { COMMIT, TREE } from "../../kernel/layout.js";
import type { NamedObject } from "../../revision/range.js";
import { namedObjects } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { walkerOf } from "../history/ranges.js";

/** A table is given once it has this many rows. */
const LEAST_ROWS = 2 ** 15;

/** Where a walk over objects starts. None of it depends on the commit table. */
interface Starts {
  /** As rows, oldest first. */
  commits: Int32Array;
  excludedTrees: string[];
  named: NamedObject[];
}

/** Rows for one table. Until the first commit among them, trees and blobs belong to `commit`. */
export interface ListedRows {
  listing: Listing;
  commit: string | undefined;
  /** How many at the start were given before the walk had to start again. */
  skipped: number;
}

function findStarts(stores: Stores, range: ByteString[], all: boolean | undefined): Steps<Starts> {
  const named = new Map<string, NamedObject>();
  const begin = walkerOf(stores, range, { all, order: "topo", reverse: true }, (oid, isExcluded, path = "") => {
    for (const object of namedObjects(stores, oid, isExcluded, path)) named.set(`${isExcluded} ${object.oid}`, object);
  });
  return stores.history.steps(function* (commits) {
    const { walk } = yield* begin(commits);
    const excludedTrees = (yield* walk.edges()).map((edge) => commits.treeOf(edge));
    return { commits: commits.table.rowsOf(yield* walk.rest()), excludedTrees, named: [...named.values()] };
  });
}

/** Each commit comes before the objects that first appear in it. What a range names and no commit has comes last. */
function* listObjects(stores: Stores, commits: Settled, starts: Starts): Generator<ListedRows | undefined, void, void> {
  const { words } = commits.table;
  const objects = new ObjectWalk(commits, { onAbsentTree: (oid) => requiredTrees(stores)(oid, 0) });
  for (const { oid, type, isExcluded } of starts.named) if (isExcluded) yield* objects.add(oid, type, "", true);
  for (const tree of starts.excludedTrees) yield* objects.add(tree, TREE, "", true);
  let [first, last]: (string | undefined)[] = [];
  const take = (least: number): ListedRows | undefined => {
    if (objects.count < least) return undefined;
    const rows = { listing: objects.take(), commit: first, skipped: 0 };
    first = last;
    return rows;
  };
  for (let at = 0; at < starts.commits.length; at += words) {
    last = formatId(starts.commits, at, words);
    const node = commits.nodeOf(last);
    commits.load(node);
    yield* objects.add(last, COMMIT);
    for (const _ of objects.add(commits.treeOf(node), TREE)) yield take(LEAST_ROWS);
    yield take(LEAST_ROWS);
  }
  last = undefined;
  yield take(1);
  first = undefined;
  for (const { oid, type } of starts.named) {
    for (const _ of objects.add(oid, type)) yield take(LEAST_ROWS);
    yield take(LEAST_ROWS);
  }
  yield take(1);
}

/** The objects that `rev-list --objects` lists. A walk that has to start again meets the same objects in the same order. */
export function* reachableRows(
  stores: Stores,
  range: ByteString[],
  all: boolean | undefined,
): Generator<ListedRows[] | undefined> {
  const starts = yield* findStarts(stores, range, all);
  let given = 0;
  yield* stores.history.steps(function* (commits) {
    let listed = 0;
    for (const rows of listObjects(stores, commits, starts)) {
      const skipped = given - listed;
      listed += rows?.listing.count ?? 0;
      given = Math.max(given, listed);
      yield rows && skipped < rows.listing.count ? [{ ...rows, skipped }] : undefined;
    }
  });
}
