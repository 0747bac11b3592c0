import { type Description, rivalsFor } from "../abbrev/candidates.js";
import { COMMIT } from "../formats/ids/oid.js";
import type { Settled } from "../history/commits.js";
import { complete } from "../history/interruption.js";
import { jobInRequest } from "../history/jobs.js";
import { isReachable } from "../history/reach/merge-base.js";
import { FirstAppearances } from "../history/walk/first-appearances.js";
import { EVERYTHING, plainTip } from "../history/walk/options.js";
import { Walk } from "../history/walk/walk.js";
import type { Steps } from "../steps.js";
import type { ByteString } from "../text.js";
import type { Tie } from "./name.js";
import { committish, nodeAt } from "./range.js";
import type { Stores } from "./stores.js";

/** What the user knows about an old short id. It is used only where git would call the id ambiguous. */
export interface Clues {
  /** Commit ids. */
  reachableFrom: string[];
  /** Seconds since 1970. */
  before: number | undefined;
  subject: ByteString | undefined;
}

/** Commits and their tags are preferred. Trees and blobs are looked for only when no commit is in the history, since that may read every tree. */
function* keepReachable(stores: Stores, commits: Settled, rivals: Description[], from: string[]): Steps<Description[]> {
  const tips = from.map((oid) => commits.nodeOf(oid));
  const inHistory: Description[] = [];
  for (const rival of rivals) {
    const node = rival.type === "commit" || rival.type === "tag" ? nodeAt(stores, rival.oid, true) : undefined;
    if (node !== undefined && (yield* isReachable(commits, node, tips))) inHistory.push(rival);
  }
  const contents = rivals.filter(({ type }) => type === "tree" || type === "blob");
  if (inHistory.length > 0 || contents.length === 0) return inHistory;
  const appearances = new FirstAppearances(commits, tips, new Set(contents.map(({ oid }) => oid)), {
    onAbsentTree() {},
  });
  for (const rival of contents) if (yield* appearances.of(rival.oid)) inHistory.push(rival);
  return inHistory;
}

/** The commits that `git describe` could have named so: the tag is an ancestor, that many commits back. */
function* keepDescribed(
  stores: Stores,
  commits: Settled,
  rivals: Description[],
  { tag, distance }: { tag: ByteString; distance: number },
): Steps<Description[]> {
  const oid = committish(stores, `refs/tags/${tag}`, { isQuiet: true }) ?? committish(stores, tag, { isQuiet: true });
  const base = oid === undefined ? undefined : nodeAt(stores, oid, true);
  if (base === undefined) return rivals;
  const kept: Description[] = [];
  for (const rival of rivals) {
    const node = commits.nodeOf(rival.oid);
    if (rival.type !== "commit" || !(yield* isReachable(commits, base, [node]))) continue;
    const walk = yield* Walk.begin(commits, [{ ...plainTip(base), isExcluded: true }, plainTip(node)], EVERYTHING);
    if ((yield* walk.rest()).length === distance) kept.push(rival);
  }
  return kept;
}

/** The rivals that agree with every clue. If none does, the clues say nothing and all are returned. */
export function narrow(
  stores: Stores,
  tie: Tie,
  { reachableFrom, before, subject }: Clues,
): { left: Description[]; agree: boolean } {
  const rivals = rivalsFor(stores.objects, stores.shortIds, tie.prefix, tie.hint);
  // An object that cannot be read cannot be ruled out.
  if (rivals.some(({ type }) => type === "unknown")) return { left: rivals, agree: false };
  let left = rivals.filter(({ oid }) => stores.shortIds.fits(oid, tie.hint));
  if (before !== undefined) left = left.filter(({ signed }) => signed !== undefined && signed.seconds <= before);
  if (subject !== undefined) left = left.filter((rival) => rival.subject?.includes(subject));
  const { history } = stores;
  const consultHistory = function* (commits: Settled): Steps<Description[]> {
    const described = tie.described ? yield* keepDescribed(stores, commits, left, tie.described) : left;
    return reachableFrom.length > 0 ? yield* keepReachable(stores, commits, described, reachableFrom) : described;
  };
  if (tie.described || reachableFrom.length > 0)
    left = complete(history, JSON.stringify(tie), () => jobInRequest(history, consultHistory));
  return left.length > 0 ? { left, agree: true } : { left: rivals, agree: false };
}

/** The answer, if one rival is left, or if all that are left lead to the same object once peeled. */
export function breakTie(stores: Stores, tie: Tie, clues: Clues): string | undefined {
  const { objects } = stores;
  const { left, agree } = narrow(stores, tie, clues);
  if (!agree) return undefined;
  const beneath = (oid: string): string | undefined => {
    if (!tie.isPeeled) return oid;
    const peeled = objects.peel(oid);
    return tie.hint === "treeish" ? objects.rootOf(oid) : peeled?.type === COMMIT ? peeled.oid : oid;
  };
  return new Set(left.map(({ oid }) => beneath(oid))).size === 1 ? left[0].oid : undefined;
}
