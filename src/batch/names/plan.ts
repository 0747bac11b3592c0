import type { Step } from "../../revision/parse.js";
import type { ByteString } from "../../text.js";

/** One revision, however many names of the chunk have it. Its id is row `number` of the chunk's `starts`. */
export interface Revision {
  number: number;
  text: ByteString;
  start: ByteString;
  steps: Step[];
  /** Whether it stands before a path, and so has to lead to a tree. */
  hasPath: boolean;
  /** Cleared by the stage that cannot take it. Its names are then deferred. */
  isGood: boolean;
  /** Whether the object in its row has been seen to exist. */
  isPresent: boolean;
  /** The full name of the ref, if it is nothing more than one. */
  ref: ByteString | undefined;
  /** Before a path: the tree, and about the date of its commit, or 0. */
  root: string;
  date: number;
  /** The names that have it, in a list through `Plan.next`. */
  first: number;
}

/** One path, however many names of the chunk have it. */
export interface Path {
  number: number;
  text: ByteString;
  /** Words why a revision lacks it, once that has first been asked. */
  explain?: (revision: ByteString, root: string | undefined) => ByteString;
}

/** The names of a chunk that are not bare hex, taken apart. */
export interface Plan {
  revisions: Revision[];
  paths: Path[];
  /** By a name's index. */
  revisionOf: (Revision | undefined)[];
  pathOf: (Path | undefined)[];
  next: Int32Array;
}
