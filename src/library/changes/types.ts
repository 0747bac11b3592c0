import type { BulkOptions, Name, Names, Result } from "../results.js";

export interface PathOptions {
  /** Git's pathspecs, which count from the directory that was opened. An empty list selects everything. */
  paths?: Names;
}

export interface TreeOptions extends PathOptions {
  /** Lists what is in each tree in place of the tree. */
  recursive?: boolean;
}

export interface TreeEntry {
  /** From the top of the tree that was named. */
  path: string;
  /** Such as `0o100644`. */
  mode: number;
  /** A submodule is a `commit`. */
  type: "blob" | "tree" | "commit";
  oid: string;
}

export interface Change {
  /** Added, modified, deleted, or changed in type between file, symbolic link and submodule. */
  status: "A" | "M" | "D" | "T";
  path: string;
  before?: { mode: number; oid: string };
  after?: { mode: number; oid: string };
}

export interface LastModifiedOptions extends BulkOptions {
  /** The commit to look back from. The default is HEAD. */
  at?: Name;
  /** Follows only first parents, so that a change counts from the merge that brought it in. */
  firstParent?: boolean;
}

export interface LastChange {
  oid: string;
  /** Set if a shallow clone cuts history off at this commit, so that the real change may be older. */
  shallow?: true;
}

/** Files, and when they changed. */
export interface ChangeQueries {
  /** The entries of a tree, or of the tree of a commit, in git's order. */
  tree(name: Name, options?: TreeOptions): TreeEntry[];
  /** The files that differ between two commits or trees, as `git diff-tree -r` has them. */
  changes(from: Name, to: Name, options?: PathOptions): Change[];
  /** The last commit to change each file or folder. A path is no pattern. It may be absolute, or count from the top after `:/`. */
  lastModified(paths: Iterable<Name>, options?: LastModifiedOptions): Promise<Result<LastChange>[]>;
}
