import { pathTest } from "../../changes/path-history.js";
import { parsePathspecs } from "../../changes/pathspec.js";
import { MissingError } from "../../errors.js";
import type { Tip, WalkOptions } from "../../history/walk/options.js";
import { EVERYTHING } from "../../history/walk/options.js";
import { ReversedWalk } from "../../history/walk/reversed.js";
import { startWalk } from "../../history/walk/shortcut.js";
import { Walk } from "../../history/walk/walk.js";
import { parseRanges } from "../../revision/parse.js";
import { tipsOf } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import type { Checked } from "../arguments.js";
import { commitNamed } from "../names/commits.js";
import type { WALK_OPTIONS } from "./options.js";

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
export function walkerOf(stores: Stores, range: ByteString[], options: Checked<typeof WALK_OPTIONS>): () => Walk {
  const pathspecs = options.paths?.length ? parsePathspecs(stores, options.paths) : undefined;
  // A merge that loses a parent could no longer show that it descends from the bottom.
  const isFull = Boolean(options.ancestryPath || options.fullHistory);
  const Kind = options.reverse ? ReversedWalk : Walk;
  const limits: WalkOptions = {
    ...EVERYTHING,
    firstParent: options.firstParent ?? false,
    maxCount: options.maxCount ?? Infinity,
    skip: options.skip ?? 0,
    minParents: options.merges ? 2 : 0,
    maxParents: options.noMerges ? 1 : Infinity,
    order: options.order,
    ancestryPath: options.ancestryPath ? { through: [], aboveExcluded: true } : undefined,
    since: Math.floor(options.since ?? -Infinity),
    until: options.until ?? Infinity,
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
    const asked = { ...limits, paths };
    const present = tips.map((tip, index) => ({ ...tip, node: commits.nodeOf(oids[index]) }));
    return startWalk(stores.history, present, asked, (chosen) => new Kind(commits, chosen, asked));
  };
}
