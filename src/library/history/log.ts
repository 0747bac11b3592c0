import { changesOfCommit } from "../../changes/commit-changes.js";
import { PathFilter } from "../../changes/path-filter.js";
import { RenameFinder } from "../../changes/renames/finder.js";
import type { Commits } from "../../history/commits.js";
import { jobSteps } from "../../history/jobs.js";
import { readPackedPage } from "../../history/log-page.js";
import { RUN_COMMITS } from "../../history/lookahead.js";
import { RunsAhead } from "../../history/walk/runs-ahead.js";
import type { Walk } from "../../history/walk/walk.js";
import { WANTS_CHANGES, WANTS_TEXT } from "../../kernel/ahead/layout.js";
import { LOG_PAGE } from "../../kernel/commits/layout.js";
import { mailmapOf } from "../../mailmap/sources.js";
import type { Session } from "../../session.js";
import type { ByteString } from "../../text.js";
import type { Checked } from "../arguments.js";
import { commitAtNode } from "../reading/parsed.js";
import type { Commit } from "../reading/types.js";
import type { LOG_OPTIONS } from "./options.js";
import { walkerOf } from "./ranges.js";

type Options = Checked<typeof LOG_OPTIONS>;

/** The commits of a walk, with what workers should prepare for their pages. */
function runsOf(commits: Commits, walk: Walk, { paths, changes, maxCount }: Options): RunsAhead {
  const { filler } = commits;
  /** Above zero while the walk reads most of what it gives, and so has their texts. Otherwise the table knew them. */
  let unlogged = 0;
  let reads = filler.ahead.reads;
  return new RunsAhead(commits, {
    *take(most) {
      const before = reads;
      // A plain walk gives nearly all that it reads, and soon, so the page can have the bytes that it inflated.
      filler.keepsTexts = walk.isPlain;
      try {
        const nodes = yield* walk.take(Math.min(most, LOG_PAGE));
        reads = filler.ahead.reads;
        if (walk.isPlain)
          unlogged = Math.max(0, Math.min(RUN_COMMITS * 4, unlogged + reads - before - nodes.length / 2));
        if (unlogged > 0 && nodes.length > 0) filler.readBeyond(nodes[nodes.length - 1]);
        return nodes;
      } finally {
        filler.keepsTexts = false;
      }
    },
    most: maxCount,
    // With paths the next run may be a long way off, and the commits before it should not wait for that.
    wants: () => (paths?.length ? 0 : (unlogged > 0 ? 0 : WANTS_TEXT) | (changes ? WANTS_CHANGES : 0)),
  });
}

/** Gives a page's commits their changes, as many at a time as one call of the kernel lists. */
function* withChanges(
  page: Commit[],
  nodes: Int32Array,
  filter: PathFilter,
  finder: RenameFinder | undefined,
  isCombined: boolean,
): Generator<Commit[] | undefined, void, void> {
  for (let done = 0; done < page.length; ) {
    const from = done;
    try {
      for (const plain of filter.changesOf(nodes.subarray(from, page.length), 0)) {
        const commit: Commit & { changes?: unknown } = page[done];
        const parents = isCombined ? commit.parents.length : 1;
        commit.changes =
          finder || parents > 1 ? yield* changesOfCommit(filter, nodes[done], plain, parents, finder) : plain;
        done++;
      }
    } catch (error) {
      yield page.slice(from, done);
      throw error;
    }
    yield page.slice(from, done);
  }
}

/** The commits of a walk, parsed, a page at a time. */
export function logPages(
  stores: Session,
  range: ByteString[],
  options: Options,
): Generator<Commit[] | undefined, void, void> {
  const begin = walkerOf(stores, range, options);
  /** A walk that has to start again passes over so many. */
  let given = 0;
  const { changes, renames } = options;
  const mailmap = options.mailmap ? mailmapOf(stores) : undefined;
  return jobSteps(stores.history, function* (commits) {
    const { walk, filter: ownFilter } = yield* begin(commits);
    const filter = changes ? (ownFilter ?? new PathFilter(stores, commits, [])) : undefined;
    const finder = filter && renames !== undefined ? new RenameFinder(stores, commits, renames) : undefined;
    const runs = runsOf(commits, walk, options);
    for (let toSkip = given, run = yield* runs.next(); run.length > 0; run = yield* runs.next()) {
      let nodes = run.subarray(toSkip);
      toSkip = Math.max(0, toSkip - run.length);
      if (nodes.length === 0) yield;
      while (nodes.length > 0) {
        const page = readPackedPage(commits, nodes.subarray(0, LOG_PAGE));
        if (page.length === 0) page.push(commitAtNode(commits, nodes[0]));
        for (const commit of page) {
          if (!mailmap) break;
          commit.author = mailmap.person(commit.author);
          commit.committer = mailmap.person(commit.committer);
        }
        for (const part of filter ? withChanges(page, nodes, filter, finder, changes === "combined") : [page]) {
          given += part?.length ?? 0;
          yield part;
        }
        nodes = nodes.subarray(page.length);
      }
    }
  });
}
