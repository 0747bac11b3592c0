/** What the kernel and its host agree on about a walk over objects. This file is both AssemblyScript and TypeScript. */

/** The columns. The first is a set of keys, and so takes two. */
export const KNOWN_OBJECTS = 0;
export const WALKED_CHILDREN = 2;
export const TREE_STACK = 3;
export const OPEN_TREES = 4;
/** The objects that have been listed: their ids as rows, two cells for each, and their paths. */
export const LISTED_IDS = 5;
export const LISTED_CELLS = 6;
export const LISTED_PATHS = 7;
/** The path of the object that the host is about to begin with. */
export const ROOT_PATH = 8;
export const NEIGHBOURS = 9;

export const LISTED_TYPE = 0;
export const LISTED_PATH_END = 1;
export const LISTED_WIDTH = 2;
/** Added to the type of a blob that was looked for and is in no pack. */
export const NOT_PACKED = 8;

/** Why a walk has returned. */
export const TREE_IS_DONE = 0;
export const SLICE_IS_OVER = 1;
export const TREE_IS_MALFORMED = 2;
export const TYPES_CONFLICT = 3;

/** Places among the numbers, for the last two: the cells of the stack at which the entry is, and the tree that has it. */
export const FAULTY_ENTRY = 0;
export const FAULTY_TREE = 1;
