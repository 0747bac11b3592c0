import { readPackedPage } from "../../history/log-page.js";
import { LOG_PAGE } from "../../kernel/commits/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import type { Checked } from "../arguments.js";
import { commitAtNode } from "../reading/parsed.js";
import type { Commit } from "../reading/types.js";
import type { LOG_OPTIONS } from "./options.js";
import { walkerOf } from "./ranges.js";

/** The commits of a walk, parsed, a page at a time. */
export function logPages(
  stores: Stores,
  range: ByteString[],
  options: Checked<typeof LOG_OPTIONS>,
): Generator<Commit[] | undefined, void, void> {
  const begin = walkerOf(stores, range, options);
  /** The ids of the commits that have been given, which a walk that starts again passes over. Its order may be another. */
  const given: Int32Array[] = [];
  let left = options.maxCount ?? Infinity;
  return stores.history.steps(function* (commits) {
    const { table, filler } = commits;
    const repeats = new Set(given.flatMap((ids) => table.nodesOf(ids)));
    const walk = yield* begin(commits);
    while (left > 0) {
      // A plain walk gives nearly all that it reads, and soon, so the page can have the bytes that it inflated.
      filler.keepsTexts = walk.isPlain;
      let taken: Int32Array;
      try {
        taken = yield* walk.take(LOG_PAGE);
      } finally {
        filler.keepsTexts = false;
      }
      if (taken.length === 0) return;
      let nodes = (repeats.size > 0 ? taken.filter((node) => !repeats.has(node)) : taken).subarray(0, left);
      if (nodes.length === 0) yield;
      while (nodes.length > 0) {
        const page = readPackedPage(commits, nodes);
        if (page.length === 0) page.push(commitAtNode(commits, nodes[0]));
        given.push(table.rowsOf(nodes.subarray(0, page.length)));
        nodes = nodes.subarray(page.length);
        left -= page.length;
        yield page;
      }
    }
  });
}
