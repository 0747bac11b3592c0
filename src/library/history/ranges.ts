import { pathTest } from "../../changes/path-history.js";
import { parsePathspecs } from "../../changes/pathspec.js";
import { MissingError } from "../../errors.js";
import type { Tip, WalkOptions } from "../../history/walk/options.js";
import { EVERYTHING } from "../../history/walk/options.js";
import { Walk } from "../../history/walk/walk.js";
import { parseRanges } from "../../revision/parse.js";
import { tipsOf } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import type { CommitsOptions } from "../api/queries.js";
import { countOf, namesOf, secondsOf } from "../arguments.js";
import { commitNamed } from "../names/commits.js";

function tipsNamed(stores: Stores, text: ByteString): Tip[] {
  const tips = tipsOf(stores, text, false, { returnsTies: true });
  if (tips) return tips;
  // Looking up each end throws the error that says which one is at fault, and how.
  const [range] = parseRanges(text);
  const ends = !range ? [text] : range.kind === "between" ? [range.from, range.to] : [range.of];
  for (const end of ends) commitNamed(stores, end.replace(/^\^/, ""));
  throw new MissingError(text, `bad revision '${text}'`);
}

/**
 * Resolves a range and options once, and returns what starts their walk, which gives the commits of `git rev-list` in
 * its order. That may be called again in a later request.
 */
export function walkerOf(stores: Stores, range: ByteString[], options: CommitsOptions): () => Walk {
  const written = namesOf(options.paths ?? []);
  const pathspecs = written.length > 0 ? parsePathspecs(stores, written) : undefined;
  const isFull = options.fullHistory ?? false;
  const limits: WalkOptions = {
    ...EVERYTHING,
    firstParent: options.firstParent ?? false,
    maxCount: countOf("maxCount", options.maxCount, 0) ?? Infinity,
    since: options.since === undefined ? -Infinity : Math.floor(secondsOf(stores, options.since)),
    until: options.until === undefined ? Infinity : secondsOf(stores, options.until),
  };
  const tips = range.flatMap((text) => tipsNamed(stores, text));
  const oids = stores.commits().oidsOf(tips.map(({ node }) => node));
  return () => {
    const paths = pathspecs && {
      differs: pathTest(stores, pathspecs),
      isFull,
      isSparse: false,
      rewritesParents: false,
    };
    const commits = stores.commits();
    return new Walk(
      commits,
      tips.map((tip, index) => ({ ...tip, node: commits.nodeOf(oids[index]) })),
      { ...limits, paths },
    );
  };
}

export function walkOf(stores: Stores, range: ByteString[], options: CommitsOptions): number[] {
  return walkerOf(stores, range, options)().rest();
}
