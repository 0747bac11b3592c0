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
import type { CommitsOptions } from "../api/history.js";
import { badArgument, countOf, namesOf, secondsOf } from "../arguments.js";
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

function flagOf(option: string, value: unknown): boolean {
  if (value === undefined || typeof value === "boolean") return value ?? false;
  throw badArgument(
    `${option} must be true or false, not ${value === null ? "null" : `a value of type ${typeof value}`}`,
  );
}

function orderOf(order: unknown): WalkOptions["order"] {
  if (order === undefined || order === "topo" || order === "date") return order;
  const shown = typeof order === "string" ? `'${order}'` : `of type ${typeof order}`;
  throw badArgument(`unknown order ${shown}: use topo or date`);
}

/**
 * Resolves a range and options once, and returns what starts their walk, which gives the commits of `git rev-list` in
 * its order. That may be called again in a later request.
 */
export function walkerOf(stores: Stores, range: ByteString[], options: CommitsOptions): () => Walk {
  const written = namesOf(options.paths ?? []);
  const pathspecs = written.length > 0 ? parsePathspecs(stores, written) : undefined;
  const isAncestryPath = flagOf("ancestryPath", options.ancestryPath);
  // A merge that loses a parent could no longer show that it descends from the bottom.
  const isFull = isAncestryPath || (options.fullHistory ?? false);
  const Kind = flagOf("reverse", options.reverse) ? ReversedWalk : Walk;
  const limits: WalkOptions = {
    ...EVERYTHING,
    firstParent: Boolean(options.firstParent),
    maxCount: countOf("maxCount", options.maxCount, 0) ?? Infinity,
    skip: countOf("skip", options.skip, 0) ?? 0,
    minParents: flagOf("merges", options.merges) ? 2 : 0,
    maxParents: flagOf("noMerges", options.noMerges) ? 1 : Infinity,
    order: orderOf(options.order),
    ancestryPath: isAncestryPath ? { through: [], aboveExcluded: true } : undefined,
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
    const asked = { ...limits, paths };
    const present = tips.map((tip, index) => ({ ...tip, node: commits.nodeOf(oids[index]) }));
    return startWalk(stores.history, present, asked, (chosen) => new Kind(commits, chosen, asked));
  };
}

export function walkOf(stores: Stores, range: ByteString[], options: CommitsOptions): Int32Array {
  return walkerOf(stores, range, options)().rest();
}
