import type { Change, Rename } from "../../changes/change.js";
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

/** True, or the least similarity in percent. */
export type Renames = boolean | number;

export interface ChangesOptions<Asked = Renames> extends PathOptions {
  /** Pairs deleted files with added ones that are like them, as git's `-M` does. True asks for a similarity of 50. */
  renames?: Asked;
}

/** A change, which may be a rename only if those were asked for. */
export type ChangeWith<Asked> = [Asked] extends [false | undefined] ? Change : Change | Rename;

export interface FileHistoriesOptions extends BulkOptions {
  /** The commit to look back from, a range such as `v1..v2`, or a list of revisions. The default is HEAD. */
  at?: Names;
  /** The most commits to give for each path. The walk stops once every path has so many. */
  maxCount?: number;
  /** False follows only the renames that `git log -M` shows, so a file that began as a copy keeps its own history. */
  copies?: boolean;
}

export interface FileCommit {
  oid: string;
  /** As in a change, or renamed, or copied. */
  status: "A" | "M" | "D" | "T" | "R" | "C";
  /** The file's path in this commit. */
  path: string;
  /** For a rename or a copy, its path in the parent. */
  from?: string;
}

export interface FileHistory {
  /** Newest first. It is empty if only merges have changed the path, or no commit of the range has. */
  commits: FileCommit[];
  /** Set if the history reaches the boundary of a shallow clone, beyond which the file may be older. */
  shallow?: true;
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
  changes<Asked extends Renames | undefined = false>(
    from: Name,
    to: Name,
    options?: ChangesOptions<Asked>,
  ): ChangeWith<Asked>[];
  /** With no `renames`. */
  changes(from: Name, to: Name, options?: PathOptions): Change[];
  /** The last commit to change each file or folder. A path is no pattern. It may be absolute, or count from the top after `:/`. */
  lastModified(paths: Iterable<Name>, options?: LastModifiedOptions): Promise<Result<LastChange>[]>;
  /** The commits of each file across renames and copies, as `git log --follow` lists them. Paths are as in `lastModified`. */
  fileHistories(paths: Iterable<Name>, options?: FileHistoriesOptions): Promise<Result<FileHistory>[]>;
}
