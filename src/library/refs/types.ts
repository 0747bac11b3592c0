import type { Name } from "../results.js";

export interface Ref {
  name: string;
  oid: string;
  /** Where the ref is an annotated tag: the object beneath all its tags. */
  peeled?: string;
}

export interface RefsOptions {
  prefix?: Name;
  /** Keeps the refs that point at this object, directly or through tags. */
  pointsAt?: Name;
  /** Keeps the refs whose commit this one reaches. */
  mergedInto?: Name;
  /** Keeps the refs whose commit reaches this one. */
  contains?: Name;
}

/** Branches, tags and other refs. */
export interface RefQueries {
  /** The refs under `refs/`, sorted. */
  refs(options?: RefsOptions): Ref[];
  /** The full name of the branch that is checked out, or undefined if HEAD is detached. */
  currentBranch(): string | undefined;
  /** The full name of a branch's `@{upstream}`, if it has one. The default is the current branch. */
  upstream(branch?: Name): string | undefined;
  /** Likewise for `@{push}`. */
  pushRef(branch?: Name): string | undefined;
}
