import type { Commits } from "../../history/commits.js";
import type { Stores } from "../../revision/stores.js";
import { integerOf } from "../../setup/config.js";
import type { Steps } from "../../steps.js";
import { isRegular } from "../change.js";
import type { MeasuredBlob } from "./blobs.js";
import { Blobs, FULL_SCORE } from "./blobs.js";

/** Which files a new one may have come from, and git's choices among them. `gitdiffcore(7)` has the outline. */

export interface FileVersion {
  path: string;
  mode: number;
  oid: string;
  /** Set once its size has been needed. */
  blob?: MeasuredBlob | undefined;
}

export interface RenameMatch {
  source: FileVersion;
  score: number;
  /** Whether the last parts of the two paths are equal, which breaks a tie. */
  hasSameName: boolean;
}

/** Git looks at no more than this many files with the very same contents. */
export const MOST_TWINS = 100;
/** Git keeps this many of the best sources of each file. */
const KEPT_MATCHES = 4;
/** The default of `diff.renameLimit`. */
const DEFAULT_LIMIT = 1000;
/** After so many comparisons the job may pause. */
const COMPARISONS_IN_A_STEP = 16;

export function fileNameOf({ path }: FileVersion): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Equal for files that are exact renames of each other. Only a regular file may change its mode. */
export function identityOf({ mode, oid }: FileVersion): string {
  return isRegular(mode) ? oid : `${mode} ${oid}`;
}

/** Below zero if `a` is the better. */
export function compareMatches(a: RenameMatch, b: RenameMatch): number {
  return b.score - a.score || Number(b.hasSameName) - Number(a.hasSameName);
}

/** Finds the files that are like others, for one job. */
export class RenameFinder {
  private readonly blobs: Blobs;
  /** Git compares no more pairs than the square of this. */
  private readonly limit: number;

  /** The lowest score that makes a rename. */
  readonly least: number;

  constructor(
    private readonly stores: Stores,
    commits: Commits,
    leastPercent: number,
  ) {
    this.least = (leastPercent * FULL_SCORE) / 100;
    this.blobs = new Blobs(stores, commits);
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

  /** Whether two files score at least `least`, and if so how much. Otherwise 0. */
  *score(target: FileVersion, source: FileVersion, least: number): Steps<number> {
    if (!this.mayMatch(target, source, least)) return 0;
    const score = yield* this.blobs.score(this.blobOf(target), this.blobOf(source), least);
    return score < least ? 0 : score;
  }

  /** The few sources that git keeps for a file and that score enough, in the order in which it takes those that tie. */
  *bestSources(target: FileVersion, sources: () => Iterable<FileVersion>, inOrder = sources): Steps<RenameMatch[]> {
    const { blobs, least } = this;
    const matches: RenameMatch[] = [];
    let compared = 0;
    for (const source of isRegular(target.mode) ? sources() : []) {
      // Finding a size costs about as much as a comparison.
      if (!source.blob && ++compared % COMPARISONS_IN_A_STEP === 0) yield;
      if (!this.mayMatch(target, source, least) || blobs.isUnlike(this.blobOf(target), this.blobOf(source))) continue;
      const score = yield* this.score(target, source, least);
      if (score > 0) matches.push(matchOf(target, source, score));
      else blobs.noteUnlike(this.blobOf(target), this.blobOf(source));
      if (++compared % COMPARISONS_IN_A_STEP === 0) yield;
    }
    matches.sort(compareMatches);
    const hasTie = matches
      .slice(1, KEPT_MATCHES + 1)
      .some((match, index) => compareMatches(match, matches[index]) === 0);
    return hasTie ? yield* this.breakTies(target, inOrder()) : matches.slice(0, KEPT_MATCHES);
  }

  /**
   * Git has a place for each match that it keeps, and a better match takes the place of the first that is worst. Of two
   * that tie, the one in the earlier place wins. That depends even on the scores of the sources that are no match.
   */
  private *breakTies(target: FileVersion, sources: Iterable<FileVersion>): Steps<RenameMatch[]> {
    const places: RenameMatch[] = [];
    for (const source of sources) {
      const mayMatch = this.mayMatch(target, source, this.least);
      const match = matchOf(
        target,
        source,
        mayMatch ? yield* this.blobs.score(this.blobOf(target), this.blobOf(source), 0) : 0,
      );
      const worst = places.reduce((found, kept, place) => (compareMatches(kept, places[found]) > 0 ? place : found), 0);
      if (places.length < KEPT_MATCHES) places.push(match);
      else if (compareMatches(match, places[worst]) < 0) places[worst] = match;
      if (mayMatch) yield;
    }
    return places.filter(({ score }) => score >= this.least).sort(compareMatches);
  }

  private mayMatch(target: FileVersion, source: FileVersion, least: number): boolean {
    if (!isRegular(target.mode) || !isRegular(source.mode)) return false;
    return this.blobs.mayMatch(this.blobOf(target), this.blobOf(source), least);
  }

  private blobOf(file: FileVersion): MeasuredBlob {
    file.blob ??= this.blobs.of(file.oid);
    return file.blob;
  }
}

function matchOf(target: FileVersion, source: FileVersion, score: number): RenameMatch {
  return { source, score, hasSameName: fileNameOf(source) === fileNameOf(target) };
}
