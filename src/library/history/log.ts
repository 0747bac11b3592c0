import { changesOfCommit } from "../../changes/commit-changes.js";
import { PathFilter } from "../../changes/path-filter.js";
import { RenameFinder } from "../../changes/renames/finder.js";
import { jobSteps } from "../../history/jobs.js";
import { readPackedPage } from "../../history/log-page.js";
import { LOG_PAGE } from "../../kernel/commits/layout.js";
import { mailmapOf } from "../../mailmap/sources.js";
import type { Session } from "../../session.js";
import type { ByteString } from "../../text.js";
import type { Checked } from "../arguments.js";
import { commitAtNode } from "../reading/parsed.js";
import type { Commit } from "../reading/types.js";
import type { LOG_OPTIONS } from "./options.js";
import { walkerOf } from "./ranges.js";

/** The commits of a walk, parsed, a page at a time. */
export function logPages(
  stores: Session,
  range: ByteString[],
  options: Checked<typeof LOG_OPTIONS>,
): Generator<Commit[] | undefined, void, void> {
  const begin = walkerOf(stores, range, options);
  /** A walk that has to start again passes over so many. */
  let given = 0;
  const { changes, renames } = options;
  const mailmap = options.mailmap ? mailmapOf(stores) : undefined;
  return jobSteps(stores.history, function* (commits) {
    const { filler } = commits;
    const { walk, filter: ownFilter } = yield* begin(commits);
    const filter = changes ? (ownFilter ?? new PathFilter(stores, commits, [])) : undefined;
    const finder = filter && renames !== undefined ? new RenameFinder(stores, commits, renames) : undefined;
    for (let toSkip = given; ; ) {
      // A plain walk gives nearly all that it reads, and soon, so the page can have the bytes that it inflated.
      filler.keepsTexts = walk.isPlain;
      let taken: Int32Array;
      try {
        taken = yield* walk.take(LOG_PAGE);
      } finally {
        filler.keepsTexts = false;
      }
      if (taken.length === 0) return;
      let nodes = taken.subarray(toSkip);
      toSkip = Math.max(0, toSkip - taken.length);
      if (nodes.length === 0) yield;
      while (nodes.length > 0) {
        const page = readPackedPage(commits, nodes);
        if (page.length === 0) page.push(commitAtNode(commits, nodes[0]));
        for (const commit of page) {
          if (!mailmap) break;
          commit.author = mailmap.person(commit.author);
          commit.committer = mailmap.person(commit.committer);
        }
        // Changes can take long, so each commit that has them is a page by itself.
        for (const part of filter ? page.map((commit) => [commit]) : [page]) {
          const [node] = nodes;
          const own =
            filter && (yield* changesOfCommit(filter, node, commits.parentsOf(node), changes === "combined", finder));
          if (own) Object.assign(part[0], { changes: own });
          given += part.length;
          nodes = nodes.subarray(part.length);
          yield part;
        }
      }
    }
  });
}
