import type { Name, Names } from "../results.js";

export interface Ref {
  name: string;
  oid: string;
  /** Where the ref is an annotated tag: the object beneath all its tags. */
  peeled?: string;
  /** With `dates`: the date of the tagger or the committer, in seconds since 1970, if the ref's own object has one. */
  time?: number;
}

type SortKey = `${"" | "-"}${"name" | "version" | "date"}`;

export interface RefsOptions {
  /** Keeps the refs whose full names start with this text, which is no pattern. */
  prefix?: Name;
  /** Keeps the refs that match one of these patterns of `git for-each-ref`. */
  match?: Names;
  /** Keeps the refs that point at this object, directly or through tags. */
  pointsAt?: Name;
  /** Keeps the refs whose commit this one reaches. */
  mergedInto?: Name;
  /** Keeps the refs whose commit reaches this one. */
  contains?: Name;
  /** Git's `refname`, `version:refname` and `creatordate`, descending after `-`. In a list the first key counts most. */
  sort?: SortKey | readonly SortKey[];
  /** Gives each ref its `time`. */
  dates?: boolean;
}

export interface NoteOptions {
  /** The notes to look in, as `git notes --ref` takes them. The default is git's, which is mostly `refs/notes/commits`. */
  ref?: Name;
}

/** Branches, tags and other refs. */
export interface RefQueries {
  /** The refs under `refs/`, sorted by name unless `sort` says otherwise. */
  refs(options?: RefsOptions): Ref[];
  /** The full name of the branch that is checked out, or undefined if HEAD is detached. */
  currentBranch(): string | undefined;
  /** The full name of a branch's `@{upstream}`, if it has one. The default is the current branch. */
  upstream(branch?: Name): string | undefined;
  /** Likewise for `@{push}`. */
  pushRef(branch?: Name): string | undefined;
  /** What `git notes show` prints for an object, if it has a note. */
  note(name: Name, options?: NoteOptions): string | undefined;
}
