import type { BulkOptions, Name } from "./queries.js";

export interface PathOptions {
  /** Git's pathspecs, which count from the directory that was opened. An empty list selects everything. */
  paths?: Name | Name[];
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
}

export interface LastChange {
  oid: string;
  /** Set if a shallow clone cuts history off at this commit, so that the real change may be older. */
  shallow?: true;
}
