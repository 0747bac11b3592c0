/** The plain values that every layer shares and the library exports. */

export type ObjectType = "commit" | "tree" | "blob" | "tag";

/** The kind of object that wins when a short id matches several. The `-ish` kinds look through tags. */
export type Hint = "commit" | "committish" | "tree" | "treeish" | "blob";

export interface ObjectInfo {
  oid: string;
  type: ObjectType;
  size: number;
}

/** One of the objects under a short id. */
export interface Candidate {
  oid: string;
  /** `unknown` when the object is too damaged to tell. */
  type: ObjectType | "unknown";
  /** A commit's author date or a tag's date, in seconds since 1970. */
  date?: number;
  /** The first paragraph of a commit's or tag's message, on one line. */
  subject?: string;
}
