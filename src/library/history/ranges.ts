import { PathFilter } from "../../changes/path-filter.js";
import { parsePathspecs } from "../../changes/pathspec.js";
import { CorruptError, MissingError } from "../../errors.js";
import type { Settled } from "../../history/commits.js";
import { interruptible } from "../../history/interruption.js";
import type { Tip, WalkOptions } from "../../history/walk/options.js";
import { EVERYTHING } from "../../history/walk/options.js";
import { Walk } from "../../history/walk/walk.js";
import { everyHead } from "../../refs/heads.js";
import { parseRanges } from "../../revision/parse.js";
import type { RangeOptions } from "../../revision/range.js";
import { tipsAt, tipsOf } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Checked } from "../arguments.js";
import { commitNamed } from "../names/commits.js";
import type { WALK_OPTIONS } from "./options.js";

/** So many are read with no pause, in which a fetch could move one beyond the history that the job keeps. */
const REVISIONS_AT_ONCE = 16;

function tipsNamed(stores: Stores, text: ByteString, onTip: RangeOptions["onTip"]): Tip[] {
  const tips = tipsOf(stores, text, false, { returnsTies: true, onTip });
  if (tips) return tips;
  // Looking up each end throws the error that says which one is at fault, and how.
  const [range] = parseRanges(text);
  const ends = !range ? [text] : range.kind === "between" ? [range.from, range.to] : [range.of];
  for (const end of ends) commitNamed(stores, end.replace(/^\^/, ""));
  throw new MissingError(text, `bad revision '${text}'`);
}

/** A ref that cannot be read is an error, as in git, since the commits that only it reaches would be left out. */
function everyRefAndHead({ refs, location, hash }: Stores): { name: ByteString; oid: string }[] {
  const listed = refs.list("refs/");
  const nullId = "0".repeat(hash.digits);
  const broken = listed.find(({ oid }) => oid === nullId)?.name;
  if (broken === undefined) return [...listed, ...everyHead(refs, location)];
  throw refs.follow(broken).damage ?? new CorruptError(`${location.commonDir}/${broken}`, "it is not a valid ref");
}

/** Begins a walk, which gives the commits of `git rev-list` in its order. */
export type Walker = (commits: Settled) => Steps<{ walk: Walk; filter: PathFilter | undefined }>;

/** The range is resolved for the first walk. A job that starts again gets a walk from the same commits. `onTip` may hear of an object more than once. */
export function walkerOf(
  stores: Stores,
  range: ByteString[],
  options: Checked<typeof WALK_OPTIONS>,
  onTip?: RangeOptions["onTip"],
): Walker {
  const pathspecs = options.paths?.length ? parsePathspecs(stores, options.paths) : undefined;
  // A merge that loses a parent could no longer show that it descends from the bottom.
  const isFull = Boolean(options.ancestryPath || options.fullHistory);
  const limits: WalkOptions = {
    ...EVERYTHING,
    firstParent: options.firstParent ?? false,
    maxCount: options.maxCount ?? Infinity,
    skip: options.skip ?? 0,
    minParents: options.merges ? 2 : 0,
    maxParents: options.noMerges ? 1 : Infinity,
    order: options.order,
    reverse: options.reverse ?? false,
    ancestryPath: options.ancestryPath ? { through: [], aboveExcluded: true } : undefined,
    since: Math.floor(options.since ?? -Infinity),
    until: options.until ?? Infinity,
  };
  let resolved: { tips: Tip[]; ids: Int32Array } | undefined;
  return function* (commits) {
    const nodes = resolved ? commits.table.nodesOf(resolved.ids) : [];
    const tips = resolved?.tips.map((tip, index) => ({ ...tip, node: nodes[index] })) ?? [];
    for (const { name, oid } of options.all && !resolved ? everyRefAndHead(stores) : []) {
      tips.push(...tipsAt(stores, oid, name, false, { onTip }));
      yield;
    }
    for (const [index, text] of resolved ? [] : range.entries()) {
      tips.push(...(yield* interruptible(stores.history, () => tipsNamed(stores, text, onTip))));
      if ((index + 1) % REVISIONS_AT_ONCE === 0) yield;
    }
    resolved ??= { tips, ids: commits.table.rowsOf(Int32Array.from(tips, ({ node }) => node)) };
    const test = pathspecs && new PathFilter(stores, commits, pathspecs);
    const paths = test && { test, isFull, isSparse: false, rewritesParents: false };
    return { walk: yield* Walk.begin(commits, tips, { ...limits, paths }), filter: test };
  };
}
