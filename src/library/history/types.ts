import type { ChangeWith, PathOptions, Renames } from "../changes/types.js";
import type { Commit, MailmapOptions } from "../reading/types.js";
import type { BulkOptions, Name, Names, Result } from "../results.js";

export interface CommitsOptions extends PathOptions {
  /** Starts from every ref and every HEAD too. The range may then be empty. */
  all?: boolean;
  /** With `paths`, follows every parent of a merge, even if one of them explains it. */
  fullHistory?: boolean;
  /** Bounds on the committer's date, both inclusive. A string is any date that git understands. */
  since?: Date | string;
  until?: Date | string;
  firstParent?: boolean;
  maxCount?: number;
  /** Leaves out this many commits before `maxCount` starts to count. */
  skip?: number;
  /** Leaves out the commits with several parents. */
  noMerges?: boolean;
  /** Keeps only the commits with several parents. */
  merges?: boolean;
  /** Keeps only the commits that descend from an excluded end of the range. */
  ancestryPath?: boolean;
  /** Both put no parent before its children. `topo` also keeps each line of history together. */
  order?: "topo" | "date";
  /** Turns the list round after every other option has chosen it. */
  reverse?: boolean;
}

type Changes = boolean | "combined";

export interface LogOptions<Wanted = Changes, Asked = Renames> extends CommitsOptions, BulkOptions, MailmapOptions {
  /**
   * Gives each commit its `changes` against its first parent, limited to `paths` if there are any. With `combined`, a
   * merge has only the files that differ from every parent.
   */
  changes?: Wanted;
  /** Finds renames among those changes, as in the call `changes`. */
  renames?: Asked;
}

/** A commit of a log, which may have `changes` only if those may have been asked for. */
type Logged<Wanted, Asked> = [Wanted] extends [false | undefined] ? Commit : Commit & { changes?: ChangeWith<Asked>[] };

/** Which commits lie beneath which. */
export interface HistoryQueries {
  /** The best common ancestor that `git merge-base` prints, if there is any. */
  mergeBase(a: Name, b: Name): string | undefined;
  /** Where a commit left a ref that may have been rewritten since, as `git merge-base --fork-point` finds in its reflog. */
  forkPoint(ref: Name, commit?: Name): string | undefined;
  /** A commit counts as its own ancestor. */
  isAncestor(ancestor: Name, descendant: Name): boolean;
  /** The ids that `git rev-list` prints for these revisions and ranges, in its order. */
  commits(range: Names, options?: CommitsOptions): string[];
  /** How many those are. */
  count(range: Names, options?: CommitsOptions & BulkOptions): Promise<number>;
  /** Those commits, parsed. It reads ahead by a bounded amount, and walks little further than it is asked. */
  log<Asked extends Renames | undefined = false>(
    range: Names,
    options: LogOptions<Changes, Asked> & { changes: true | "combined" },
  ): AsyncGenerator<Commit & { changes: ChangeWith<Asked>[] }, void>;
  /** With options that may or may not ask for `changes`. */
  log<Wanted extends Changes | undefined = false, Asked extends Renames | undefined = false>(
    range: Names,
    options?: LogOptions<Wanted, Asked>,
  ): AsyncGenerator<Logged<Wanted, Asked>, void>;
  /** With no `changes`. */
  log(range: Names, options?: CommitsOptions & BulkOptions): AsyncGenerator<Commit, void>;
  /** How many commits only `name` has, and how many only `base` has. */
  aheadBehind(name: Name, base: Name): { ahead: number; behind: number };
  aheadBehindMany(
    names: Iterable<Name>,
    base: Name,
    options?: BulkOptions,
  ): Promise<Result<{ ahead: number; behind: number }>[]>;
  isShallow(): boolean;
}
