import { requiredTrees } from "../../changes/trees/read.js";
import type { Settled } from "../../history/commits.js";
import { jobSteps } from "../../history/jobs.js";
import type { Listing } from "../../history/walk/objects.js";
import { ObjectWalk } from "../../history/walk/objects.js";
import type { NamedObject } from "../../revision/range.js";
import { namedObjects } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { walkerOf } from "../history/ranges.js";

/** A table is given once it has this many rows. */
const LEAST_ROWS = 2 ** 15;
const COMMITS_AT_ONCE = 8;

/** Where a walk over objects starts. */
interface Starts {
  /** Oldest first. */
  nodes: Int32Array;
  /** The excluded commits whose trees are hidden. */
  edges: number[];
  named: NamedObject[];
}

/** Rows for one table. Until the first commit among them, trees and blobs belong to `commit`. */
export interface ListedRows {
  listing: Listing;
  commit: string | undefined;
  /** How many at the start were given before the walk had to start again. */
  skipped: number;
}

/** Each commit comes before the objects that first appear in it. What a range names and no commit has comes last. */
function* listObjects(stores: Stores, commits: Settled, starts: Starts): Generator<ListedRows | undefined, void, void> {
  const objects = new ObjectWalk(commits, { onAbsentTree: (oid) => requiredTrees(stores)(oid, 0) });
  for (const { oid, type, isExcluded } of starts.named) if (isExcluded) yield* objects.add(oid, type, "", true);
  for (const edge of starts.edges) {
    if (commits.tryLoad(edge, true)) yield* objects.addTreeOf(edge, "excluded");
    yield;
  }
  let [first, last]: (number | undefined)[] = [];
  const take = (least: number): ListedRows | undefined => {
    if (objects.count < least) return undefined;
    const rows = { listing: objects.take(), commit: first === undefined ? first : commits.oidOf(first), skipped: 0 };
    first = last;
    return rows;
  };
  const runs = objects.runsOf(starts.nodes);
  for (let run = yield* runs.next(); run.length > 0; run = yield* runs.next()) {
    for (let at = 0; at < run.length; at++) {
      last = run[at];
      commits.load(last);
      for (const _ of objects.addTreeOf(last, "listed after its commit")) yield take(LEAST_ROWS);
      if (at % COMMITS_AT_ONCE === 0) yield take(LEAST_ROWS);
    }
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
  const named = new Map<string, NamedObject>();
  const begin = walkerOf(stores, range, { all, order: "topo", reverse: true }, (oid, isExcluded, path = "") => {
    for (const object of namedObjects(stores, oid, isExcluded, path)) named.set(`${isExcluded} ${object.oid}`, object);
  });
  let given = 0;
  yield* jobSteps(stores.history, function* (commits) {
    const { walk } = yield* begin(commits);
    const starts = { edges: yield* walk.edges(), nodes: yield* walk.rest(), named: [...named.values()] };
    let listed = 0;
    for (const rows of listObjects(stores, commits, starts)) {
      const skipped = given - listed;
      listed += rows?.listing.count ?? 0;
      given = Math.max(given, listed);
      yield rows && skipped < rows.listing.count ? [{ ...rows, skipped }] : undefined;
    }
  });
}
