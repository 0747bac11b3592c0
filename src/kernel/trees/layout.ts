import { MAX_WORDS, SLACK } from "../layout.js";

/** What the kernel and its host agree on about trees. This file is both AssemblyScript and TypeScript. */

export const MODE_TREE = 0o040000;
export const MODE_SYMLINK = 0o120000;
export const MODE_GITLINK = 0o160000;

/** Git's default for `core.maxTreeDepth`. It also ends a cycle, which a replace ref can make. */
export const MAX_TREE_DEPTH = 2048;

/** What can be wrong with an entry. */
export const TOO_SHORT = 1;
export const BAD_MODE = 2;
export const EMPTY_NAME = 3;

/** The two trees of a comparison. A listing is a comparison with nothing before. */
export const BEFORE = 0;
export const AFTER = 1;

/**
 * An entry in which two trees differ, in cells of 32 bits. A side that lacks it has the mode 0.
 *
 *   mode before, after | cells to the next | length of the path | id before, after | path
 *
 * Both modes are 0 in the one that ends a comparison. In place of the length it has the problem that cut the
 * comparison short, if any, and then the side that is at fault.
 */
export const MODES = 0;
export const STRIDE = 2;
export const PATH_LENGTH = 3;
export const PROBLEM = 3;
export const IDS = 4;
export const FAULTY_SIDE = 4;
export const PATH = IDS + 2 * MAX_WORDS;

/**
 * A walk down two trees, which writes its output a batch at a time. The last two parts are of one size.
 *
 *   state | (mode before, mode after, end of the path)[] | ids in hex | paths | a stack of comparisons
 */
export const WALK_ROWS = 0;
export const WALK_DIGITS = 1;
export const WALK_TEXT = 2;
/** Places in the stack, in bytes: the next difference, the first free byte, and the difference that was entered last. */
export const WALK_CURSOR = 3;
export const WALK_TOP = 4;
export const WALK_PARENT = 5;
/** How many comparisons the stack has, and how many trees lie above the first. */
export const WALK_LEVELS = 6;
export const WALK_DEPTH = 7;
/** Set while the tree at the cursor is in the output and has yet to be entered. */
export const WALK_IS_SHOWN = 8;
export const BATCH_ROWS = 4096;
export const PATH_END = 2;
export const ROW_CELLS = 3;
export const ROWS_AT = 64;
export const DIGITS_AT = ROWS_AT + BATCH_ROWS * ROW_CELLS * 4;
export const PATHS_AT = DIGITS_AT + BATCH_ROWS * MAX_WORDS * 16 + SLACK;

/** What a walk does with a tree, as bits. */
export const SHOWS_TREES = 1;
export const ENTERS_TREES = 2;

/** Why a walk has returned. */
export const WALK_ENDED = 0;
export const BATCH_IS_FULL = 1;
export const STACK_IS_FULL = 2;
export const MALFORMED = 3;

/** A name with a path, in cells: its index in the chunk, its root's row, its path's number, and what it led to. */
export const QUERY_NAME = 0;
export const QUERY_ROOT = 1;
export const QUERY_PATH = 2;
export const QUERY_HOLDER = 3;
export const QUERY_CELLS = 4;
/** A holder is the first name that led to the same entry, or one of these. */
export const NO_HOLDER = -1;
export const LEFT_TO_HOST = -2;
