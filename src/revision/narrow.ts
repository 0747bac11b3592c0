import { type Description, rivalsFor } from "../abbrev/candidates.js";
import { COMMIT } from "../formats/ids/oid.js";
import { MODE_GITLINK, MODE_TREE } from "../formats/objects/tree.js";
import { isReachable } from "../history/reach/merge-base.js";
import { countCommits } from "../history/walk/count.js";
import { EVERYTHING } from "../history/walk/options.js";
import { Walk } from "../history/walk/walk.js";
import { entriesOf } from "../objects/trees/entries.js";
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

/** Which of some trees and blobs the history holds. It may read every tree, so it is kept for when nothing else will do. */
function findInTrees(stores: Stores, tips: number[], wanted: string[]): Set<string> {
  const { objects } = stores;
  const commits = stores.commits();
  const seen = new Set<string>();
  const found = new Set<string>();
  const starts = tips.map((node) => ({ node, isExcluded: false, isLeft: false }));
  for (const node of new Walk(commits, starts, EVERYTHING).rest()) {
    const pending = found.size < wanted.length ? [commits.treeOf(node)] : [];
    for (let tree = pending.pop(); tree !== undefined; tree = pending.pop()) {
      if (seen.size === seen.add(tree).size) continue;
      if (wanted.includes(tree)) found.add(tree);
      for (const { mode, oid } of entriesOf(objects, tree)) {
        if (mode === MODE_TREE) pending.push(oid);
        else if (mode !== MODE_GITLINK && wanted.includes(oid)) found.add(oid);
      }
    }
  }
  return found;
}

/** Commits and their tags are preferred. Trees and blobs are looked for only when no commit is in the history. */
function keepReachable(stores: Stores, rivals: Description[], from: string[]): Description[] {
  const commits = stores.commits();
  const tips = from.map((oid) => commits.nodeOf(oid));
  const inHistory = rivals.filter(({ oid, type }) => {
    const node = type === "commit" || type === "tag" ? nodeAt(stores, oid, true) : undefined;
    return node !== undefined && isReachable(commits, node, tips);
  });
  const contents = rivals.filter(({ type }) => type === "tree" || type === "blob");
  if (inHistory.length > 0 || contents.length === 0) return inHistory;
  const found = findInTrees(
    stores,
    tips,
    contents.map(({ oid }) => oid),
  );
  return contents.filter(({ oid }) => found.has(oid));
}

/** The commits that `git describe` could have named so: the tag is an ancestor, that many commits back. */
function keepDescribed(
  stores: Stores,
  rivals: Description[],
  { tag, distance }: { tag: ByteString; distance: number },
): Description[] {
  const commits = stores.commits();
  const oid = committish(stores, `refs/tags/${tag}`, { isQuiet: true }) ?? committish(stores, tag, { isQuiet: true });
  const base = oid === undefined ? undefined : nodeAt(stores, oid, true);
  if (base === undefined) return rivals;
  return rivals.filter((rival) => {
    const node = commits.nodeOf(rival.oid);
    if (rival.type !== "commit" || !isReachable(commits, base, [node])) return false;
    const tips = [base, node].map((end, index) => ({ node: end, isExcluded: index === 0, isLeft: false }));
    return countCommits(commits, tips, EVERYTHING).right === distance;
  });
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
  if (tie.described) left = keepDescribed(stores, left, tie.described);
  if (reachableFrom.length > 0) left = keepReachable(stores, left, reachableFrom);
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
