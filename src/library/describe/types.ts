import type { BulkOptions, Name, Names, Result } from "../results.js";

/** Each is the option of `git describe` that has that name. */
export interface DescribeOptions {
  /** Uses lightweight tags too. */
  tags?: boolean;
  /** Uses every ref. */
  all?: boolean;
  /** Uses only the tags that match one of these globs. */
  match?: Names;
  exclude?: Names;
  firstParent?: boolean;
  /** Adds the distance and the digits even to a commit that is tagged itself. */
  long?: boolean;
  /** Gives a commit with no name its abbreviated id. */
  always?: boolean;
  /** The least number of digits. The default is `core.abbrev`, and 0 gives the tag alone. */
  abbrev?: number;
  /** How many of the newest tags beneath the commit are compared. The default is 10. */
  candidates?: number;
  /** Names only a commit that is tagged itself. */
  exactMatch?: boolean;
  /** Counts down from a tag that contains the commit, as `git name-rev` does: `v2.1~3`. */
  contains?: boolean;
}

export interface Description {
  /** What `git describe` prints. */
  text: string;
  /** The commit or blob that is described. */
  oid: string;
  /** The tag or other ref that `text` starts with. Absent where `always` fell back on the id. */
  tag?: string;
  /** How many commits lie past the tag, or with `contains` how many steps lead down from it. */
  distance?: number;
}

/** Names for commits and blobs, from the tags near them. */
export interface DescribeQueries {
  /** What `git describe` calls a commit or a blob, or undefined if it has no name. The default is HEAD. */
  describe(name?: Name, options?: DescribeOptions): Description | undefined;
  /** An object with no name is `missing`, with git's message as the reason. */
  describeMany(names: Iterable<Name>, options?: DescribeOptions & BulkOptions): Promise<Result<Description>[]>;
}
