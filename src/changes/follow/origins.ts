import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { type ByteString, toText } from "../../text.js";
import type { IgnoredSubmodules } from "../ignored-submodules.js";
import type { RenameFinder, RenameMatch } from "../renames/finder.js";
import { compareMatches, identityOf, KEPT_MATCHES, MOST_TWINS } from "../renames/finder.js";
import type { FileVersion } from "../renames/similarity.js";
import { Departures } from "./departures.js";
import { ParentFiles } from "./parent-files.js";

/** Where a file that seems new has come from. */
export interface FileOrigin {
  status: "R" | "C";
  from: ByteString;
}

/** Looks for origins, for one job. */
export interface OriginSearch {
  /** `before` and `after` are the trees of the parent and of the commit that has added the file. */
  find(target: FileVersion, before: string, after: string): Steps<FileOrigin | undefined>;
}

/** What the searches for one version of a file have found. Each merge of a line of history that lacks the file is another search. */
interface Search {
  readonly target: FileVersion;
  /** By their numbers, a bit for each file that it has been compared with. */
  compared: Uint8Array;
  /** Those that were alike. */
  readonly matches: RenameMatch[];
  /** When it had last been compared with all files that were present. */
  time: number;
}

/** All is forgotten once so many files are known beyond the parent's own, or the searches take so many bytes. */
const MOST_ABSENT_FILES = 2 ** 17;
const MOST_SEARCH_BYTES = 2 ** 24;
const BYTES_FOR_A_MATCH = 64;

/** Looks for the origin of a new file among every file of a parent, as `git log --follow` does. */
export class Origins implements OriginSearch {
  private files: ParentFiles;
  private readonly searches = new Map<string, Search>();
  private searchBytes = 0;
  /** Of the commit and the parent that were looked at last. */
  private departures: Departures | undefined = undefined;
  private readonly twins = new Map<string, FileVersion[]>();

  constructor(
    private readonly stores: Stores,
    private readonly finder: RenameFinder,
    private readonly ignored: IgnoredSubmodules,
    private readonly commits: Commits,
  ) {
    this.files = new ParentFiles(stores, commits);
  }

  *find(target: FileVersion, before: string, after: string): Steps<FileOrigin | undefined> {
    if (this.departures?.before !== before || this.departures.after !== after) {
      this.moveTo(before);
      this.departures = new Departures(this.stores, before, after);
      yield;
    }
    const { departures } = this;
    const source = this.twinOf(target, departures) ?? (yield* this.likeOf(target, departures));
    return source && { status: departures.isDeleted(source.path) ? "R" : "C", from: source.path };
  }

  private moveTo(tree: string): void {
    this.departures = undefined;
    this.twins.clear();
    if (this.files.versions.length - this.files.size > MOST_ABSENT_FILES) this.forgetFiles();
    try {
      this.files.moveTo(tree);
    } catch (error) {
      this.forgetFiles();
      throw error;
    }
  }

  private forgetFiles(): void {
    this.files.release();
    this.files = new ParentFiles(this.stores, this.commits);
    this.forgetSearches();
  }

  private forgetSearches(): void {
    this.searches.clear();
    this.searchBytes = 0;
  }

  /** Having been deleted counts as much as having the same name. Of equals, the first wins. */
  private twinOf(target: FileVersion, departures: Departures): FileVersion | undefined {
    const twins =
      this.twins.get(identityOf(target)) ??
      this.files
        .twinsOf(target)
        .filter(({ path, mode }) => !this.ignored.hides(toText(path), mode, 0))
        .slice(0, MOST_TWINS);
    this.twins.set(identityOf(target), twins);
    if (twins.length < 2) return twins[0];
    const ranks = twins.map(({ path, name }) => Number(departures.isDeleted(path)) + Number(name === target.name));
    return twins[ranks.indexOf(Math.max(...ranks))];
  }

  /** Among the best few, a deleted file wins even over one that is more alike. */
  private *likeOf(target: FileVersion, departures: Departures): Steps<FileVersion | undefined> {
    const { finder, files } = this;
    const choiceAmong = (matches: RenameMatch[]): RenameMatch | undefined =>
      matches.slice(0, KEPT_MATCHES).find(({ source }) => departures.isDeleted(source.path)) ?? matches[0];
    if (!finder.isWithinLimit(1, files.size)) {
      // Git then makes do with the files that the commit has changed, if those are few enough, and gives no warning.
      const changed = [...departures.all().keys()].map((path) => files.at(path));
      const sources = finder.isWithinLimit(1, changed.length) ? changed : [];
      return choiceAmong(yield* finder.bestMatches([target], sources))?.source;
    }
    const matches = yield* this.presentMatches(target);
    const choice = choiceAmong(matches);
    if (!choice || !mayHangOnATie(choice, matches, departures)) return choice?.source;
    return choiceAmong(yield* finder.bestMatches([target], files.all()))?.source;
  }

  /** The parent's files that are like a target, best first. Only those that are new to it are compared with it. */
  private *presentMatches(file: FileVersion): Steps<RenameMatch[]> {
    const { files } = this;
    const key = `${file.mode} ${file.oid} ${file.path}`;
    const search = this.searches.get(key) ?? { target: file, compared: new Uint8Array(0), matches: [], time: -1 };
    // If a comparison fails, this search is not put back.
    this.searches.delete(key);
    const fresh = this.takeUncompared(search);
    for (const match of yield* this.finder.matchesAmong(search.target, fresh)) {
      search.matches.push(match);
      this.searchBytes += BYTES_FOR_A_MATCH;
    }
    search.time = files.time;
    if (this.searchBytes > MOST_SEARCH_BYTES) this.forgetSearches();
    else this.searches.set(key, search);
    return search.matches.filter(({ source }) => files.has(source)).sort(compareMatches);
  }

  private takeUncompared(search: Search): FileVersion[] {
    const { files } = this;
    const known = files.versions.length;
    if (search.compared.length * 8 < known) {
      this.searchBytes -= search.compared.length;
      search.compared = grown(search.compared, (known >> 2) + 1);
      this.searchBytes += search.compared.length;
    }
    const { compared } = search;
    const fresh: FileVersion[] = [];
    for (const number of files.arrivedSince(search.time)) {
      if (compared[number >> 3] & (1 << (number & 7)) || !files.isPresent(number)) continue;
      compared[number >> 3] |= 1 << (number & 7);
      fresh.push(files.versions[number]);
    }
    return fresh;
  }
}

/**
 * Which of two matches that tie git keeps, or takes, depends on the scores of all the other files. That matters if one
 * ties with the choice, or if a deleted file ties for the last place that is kept.
 */
function mayHangOnATie(choice: RenameMatch, matches: RenameMatch[], departures: Departures): boolean {
  const last = matches[KEPT_MATCHES - 1];
  return matches.some(
    (match, place) =>
      (match !== choice && compareMatches(match, choice) === 0) ||
      (place >= KEPT_MATCHES && compareMatches(match, last) === 0 && departures.isDeleted(match.source.path)),
  );
}
