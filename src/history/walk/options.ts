import type { Address } from "../../kernel/host/calls.js";
import type { Listener } from "../../kernel/host/instance.js";

export interface Tip {
  node: number;
  isExcluded: boolean;
  /** The left end of `A...B`. */
  isLeft: boolean;
}

/** A tip that is neither excluded nor on the left. */
export function plainTip(node: number): Tip {
  return { node, isExcluded: false, isLeft: false };
}

/** The kernel's filter for some paths, and who answers its questions and those about commits. */
export interface PathTest extends Listener {
  readonly address: Address;
  /** Call it before each slice. */
  prepare(): void;
}

export interface PathLimit {
  test: PathTest;
  /** Follows every parent of a merge, even if one of them explains it. */
  isFull: boolean;
  /** Gives every commit that is walked. */
  isSparse: boolean;
  /** Makes the parents of a commit the nearest ancestors that are given. */
  rewritesParents: boolean;
}

/** What `git rev-list` can be asked, in its words. */
export interface WalkOptions {
  firstParent: boolean;
  minParents: number;
  maxParents: number;
  maxCount: number;
  skip: number;
  /** Seconds since 1970. An older commit also hides all that is beneath it. */
  since: number;
  until: number;
  /** Both put no parent before its children. `topo` also keeps each line of history together. */
  order: "date" | "topo" | undefined;
  side: "left" | "right" | undefined;
  /** Keeps what is above or beneath these commits, or with `aboveExcluded` above an excluded tip. */
  ancestryPath: { through: number[]; aboveExcluded: boolean } | undefined;
  /** Gives only the tips. */
  noWalk: "sorted" | "unsorted" | undefined;
  /** Gives, at the end, the parents that were not given. */
  boundary: boolean;
  paths: PathLimit | undefined;
  /** Turns the list round after every other option has chosen it. */
  reverse: boolean;
  /** What to do about a commit that the repository lacks. Unless the walk fails, it goes on without it. */
  absent: "fail" | "report" | "ignore";
}

export const EVERYTHING: WalkOptions = {
  firstParent: false,
  minParents: 0,
  maxParents: Infinity,
  maxCount: Infinity,
  skip: 0,
  since: -Infinity,
  until: Infinity,
  order: undefined,
  side: undefined,
  ancestryPath: undefined,
  noWalk: undefined,
  boundary: false,
  paths: undefined,
  reverse: false,
  absent: "fail",
};
