/** What the kernel and its host agree on about the changes of commits. This file is both AssemblyScript and TypeScript. */

/** The columns of a diff table. NAMES and OBJECTS are sets of keys, and so take two each. */
export const NAMES = 0;
export const OBJECTS = 2;
export const COMPARISONS = 4;
export const ROOTS = 5;
/** The name whose key the host is asking for. */
export const SOUGHT_NAME = 6;

/** The key of the empty tree, which also stands for the side that lacks an entry. */
export const EMPTY = 0;

/**
 * A comparison is a run of cells in COMPARISONS. Each row is an entry in which the two trees differ.
 *
 *   the other tree | the next comparison of the same tree | its end | (name, mode before, after, object before, after)[]
 */
export const OTHER_TREE = 0;
export const NEXT_COMPARISON = 1;
export const COMPARISON_END = 2;
export const COMPARISON_ROWS = 3;
export const ENTRY_NAME = 0;
export const ENTRY_MODES = 1;
export const ENTRY_OBJECTS = 3;
export const ENTRY_CELLS = 5;

/** The columns of a path filter. VERDICTS is a set of keys, and `list.ts` fills the others. */
export const VERDICTS = 0;
export const LISTED_COMMITS = 2;
export const CHANGE_ROWS = 3;
export const CHANGE_PATHS = 4;
export const CHANGE_DIGITS = 5;
/** The lengths of those three lists after each commit. */
export const CHANGE_ENDS = 6;
export const LISTS = 3;
export const LIST_STACK = 7;

/** Places among the numbers, for a malformed tree: the cells of the stack that name its comparison, and that end it. */
export const FAULTY_TREES = 0;
export const CUT_SHORT_AT = 1;

/** A scope is a number for what the pathspecs select in one folder. The host gives out those after these two. */
export const NOTHING = 0;
export const WHOLE = 1;

/** What a filter may ask the host. For the first three, the subject is a scope, and the value a name. The answer is the scope of that entry, which for a file is WHOLE or NOTHING. */
export const JUDGE_FOLDER = 0;
export const JUDGE_FILE = 1;
export const JUDGE_SUBMODULE = 2;
/** The subject is a node. The answer is 0 if the commit-graph shows that it changed none of the paths. */
export const MAY_HAVE_CHANGED = 3;
/** The subject is a tree, and the value the one after it. The number of trees above them is added to the question. */
export const COMPARE = 4;
