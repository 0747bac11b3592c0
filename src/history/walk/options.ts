export interface Tip {
  node: number;
  isExcluded: boolean;
  /** The left end of `A...B`. */
  isLeft: boolean;
}

/** Whether a loaded commit differs, in the paths that matter, from a loaded parent or with -1 from the empty tree. */
export type PathTest = (node: number, parent: number, isFirstParent: boolean) => boolean;

export interface PathLimit {
  differs: PathTest;
  /** Follows every parent of a merge, even if one of them explains it. */
  isFull: boolean;
  /** Gives every commit that is walked. */
  isSparse: boolean;
  /** Makes the parents of a commit the nearest ancestors that are given. */
  rewritesParents: boolean;
}

/** The parents that a walk follows. */
export interface Lineage {
  readParents(node: number, parents: number[]): number;
  parentsOf(node: number): number[];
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
};

/** A walk's marks. */
export const SEEN = 1;
export const EXCLUDED = 2;
export const LEFT = 4;
export const QUEUED = 8;
export const GIVEN = 16;
export const BENEATH_PATH = 32;
export const ABOVE_PATH = 64;
/** An excluded tip. */
export const BOTTOM = 128;
export const TREESAME = 256;
export const ADVANCED = 512;
/** Git would have parsed it by now, though it may never have been in line. */
export const PARSED = 1024;

/** What a walk gives in place of a commit when it was asked to pause. */
export const PAUSED = -2;
/** Reading the clock costs more than a step over commits that are known. */
export const STEPS_BETWEEN_CLOCKS = 16;
