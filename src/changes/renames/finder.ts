import type { Commits } from "../../history/commits.js";
import type { Stores } from "../../revision/stores.js";
import { integerOf } from "../../setup/config.js";
import type { Steps } from "../../steps.js";
import { fromText } from "../../text.js";
import { isRegular } from "../change.js";
import { Attributes } from "./attributes/attributes.js";
import { shareOfRoom } from "./fingerprints.js";
import type { FileVersion } from "./similarity.js";
import { FULL_SCORE, Similarity } from "./similarity.js";

/** Which files a new one may have come from, and git's choices among them. `gitdiffcore(7)` has the outline. */

export interface RenameMatch {
  target: FileVersion;
  source: FileVersion;
  score: number;
  /** Whether the last parts of the two paths are equal, which breaks a tie. */
  hasSameName: boolean;
}

export interface FinderOptions {
  /** Otherwise they are as `toText` gives them. */
  pathsAreBytes?: boolean;
  /** Takes a `.gitattributes` that the work tree lacks from the index, as `git diff-tree` does and `git log` does not. */
  readsIndex?: boolean;
}

/** Git looks at no more than this many files with the very same contents. */
export const MOST_TWINS = 100;
/** Git keeps this many of the best sources of each file. */
export const KEPT_MATCHES = 4;
/** The default of `diff.renameLimit`. */
const DEFAULT_LIMIT = 1000;
/** Sources are taken in runs whose fingerprints surely fit this share of the store, so that each is made about once. */
const SHARE_FOR_SOURCES = 1 / 2;

/** Equal for files that are exact renames of each other. Only a regular file may change its mode. */
export function identityOf({ mode, oid }: FileVersion): string {
  return isRegular(mode) ? oid : `${mode} ${oid}`;
}

/** Below zero if `a` is the better. */
export function compareMatches(a: RenameMatch, b: RenameMatch): number {
  return b.score - a.score || Number(b.hasSameName) - Number(a.hasSameName);
}

function matchOf(target: FileVersion, source: FileVersion, score: number): RenameMatch {
  return { target, source, score, hasSameName: source.name === target.name };
}

/**
 * Git has a place for each match of a file that it keeps, and a better match takes the first place that is worst. Of two
 * that tie, the one in the earlier place wins. That depends even on the scores of the sources that are no match.
 */
class Places {
  readonly matches: RenameMatch[] = [];
  /** A source with a lower score takes no place. */
  least = 0;
  private worst = 0;

  constructor(readonly target: FileVersion) {}

  offer(source: FileVersion, score: number): void {
    const { matches, target } = this;
    if (matches.length === KEPT_MATCHES) {
      if (score < this.least) return;
      if (score === this.least && (matches[this.worst].hasSameName || source.name !== target.name)) return;
      matches[this.worst] = matchOf(target, source, score);
    } else if (matches.push(matchOf(target, source, score)) < KEPT_MATCHES) return;
    this.worst = 0;
    for (let place = 1; place < KEPT_MATCHES; place++)
      if (compareMatches(matches[place], matches[this.worst]) > 0) this.worst = place;
    this.least = matches[this.worst].score;
  }
}

/** Finds the files that are like others, for one job. It takes no memory until two files are compared. */
export class RenameFinder {
  /** The lowest score that makes a rename. */
  readonly least: number;
  /** Git compares no more pairs than the square of this. */
  private readonly limit: number;
  private madeSimilarity: Similarity | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    private readonly commits: Commits,
    leastPercent: number,
    private readonly options: FinderOptions = {},
  ) {
    this.least = (leastPercent * FULL_SCORE) / 100;
    const setting = stores.settings().config.all("diff.renamelimit").at(-1);
    this.limit = (setting ? integerOf(setting) : DEFAULT_LIMIT) || Infinity;
  }

  isWithinLimit(targets: number, sources: number): boolean {
    return this.limit < 0 || targets * sources <= this.limit ** 2;
  }

  warnOfLimit(needed: number): void {
    const advice = `you may want to set your diff.renameLimit variable to at least ${needed}`;
    this.stores.report?.("warning", `exhaustive rename detection was skipped due to too many files: ${advice}`);
  }

  /** All the sources that score at least `least`, in their order. */
  *matchesAmong(target: FileVersion, sources: FileVersion[], least = this.least): Steps<RenameMatch[]> {
    const matches: RenameMatch[] = [];
    if (!isRegular(target.mode)) return matches;
    const { similarity } = this;
    for (const source of sources) {
      if (similarity.isPauseDue()) yield;
      if (!isRegular(source.mode) || !similarity.mayMatch(target, source, least)) continue;
      const score = similarity.score(target, source, least) ?? (yield* similarity.readAndScore(target, source, least));
      if (score >= least) matches.push(matchOf(target, source, score));
    }
    return matches;
  }

  /** The few sources that git keeps for each file and that score enough, in the order in which it takes them. */
  *bestMatches(targets: FileVersion[], sources: FileVersion[]): Steps<RenameMatch[]> {
    const all = targets.filter(({ mode }) => isRegular(mode)).map((target) => new Places(target));
    const { similarity } = this;
    for (let start = 0, end = 0; all.length > 0 && start < sources.length; start = end) {
      for (let share = 0; end < sources.length && share < SHARE_FOR_SOURCES; end++) {
        if (isRegular(sources[end].mode)) share += shareOfRoom(similarity.sizeOf(sources[end]));
        if (similarity.isPauseDue()) yield;
      }
      const run = sources.slice(start, end);
      for (const places of all) yield* this.offerAll(places, run);
    }
    return all.flatMap(({ matches }) => matches.filter(({ score }) => score >= this.least)).sort(compareMatches);
  }

  private *offerAll(places: Places, sources: FileVersion[]): Steps<void> {
    const { similarity } = this;
    const { target } = places;
    for (const source of sources) {
      const { least } = places;
      // Git gives 0 to a pair whose sizes rule out a rename.
      const score =
        isRegular(source.mode) && similarity.mayMatch(target, source, Math.max(least, this.least))
          ? (similarity.score(target, source, least) ?? (yield* similarity.readAndScore(target, source, least)))
          : 0;
      places.offer(source, score);
      if (similarity.isPauseDue()) yield;
    }
  }

  private get similarity(): Similarity {
    if (this.madeSimilarity) return this.madeSimilarity;
    const { pathsAreBytes, readsIndex = false } = this.options;
    let attributes: Attributes | undefined;
    this.madeSimilarity = new Similarity(this.stores, this.commits, (path) => {
      attributes ??= new Attributes(this.stores, readsIndex);
      return attributes.isText(pathsAreBytes ? path : fromText(path));
    });
    return this.madeSimilarity;
  }
}
