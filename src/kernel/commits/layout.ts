/** What the kernel and its host agree on about a commit table. This file is both AssemblyScript and TypeScript. */

/** The columns of a table. Each is explained in the file that fills it. */
export const OWN_ROWS = 0;
export const OWN_SLOTS = 1;
export const MORE_PARENTS = 2;
export const ALIASES = 3;
export const LAYERS = 4;
/** Lists that go into or come out of one call. */
export const EXCHANGE = 5;
/** The id that the host is asking about. */
export const SOUGHT_ID = 6;

/** The columns of a view. */
export const OVERLAID = 0;
export const OVERLAYS = 1;
export const LANDINGS = 2;
export const RANKS = 3;
export const RANKED = 4;
export const EDGES = 5;
export const ORDER_STACK = 6;
export const REACHED_BLOCKS = 7;
export const SEARCH_ROWS = 8;
export const SEARCH_ROWS_BY_NODE = 9;
export const SEARCH_LINE = 10;
export const SEARCH_NARROWS = 11;
export const SEARCH_STATES = 12;
export const SEARCH_STATE_SLOTS = 13;

/** The first column of whatever has a queue of commits. */
export const QUEUE = 0;

/** What is known of a commit. */
export const UNREAD = 0;
export const PACKED = 1;
export const LOOSE = 2;

export const NO_PARENT = -1;
/** A place among the numbers, for how far a climb has still to go. */
export const GENERATIONS_LEFT = 0;

/** What a loop may ask the host about a node. */
export const LOAD_OR_THROW = 0;
export const LOAD_OR_REPORT = 1;
export const LOAD_QUIETLY = 2;
/** The value is the child, whose walk fails if this parent cannot be loaded. */
export const LOAD_PARENT = 3;
/** The same, for a parent that the child was to be compared with. */
export const LOAD_TO_SIMPLIFY = 4;
/** Reads a packed commit into the table, and says nothing of any other. */
export const READ_PACKED = 5;

/** The columns of a paint. */
export const PAINT_MARKS = 1;
export const PAINTED = 2;
/** The common ancestors that have been met, or the lowest commits that only one side reaches. */
export const PAINT_FINDS = 3;

/** The marks of a paint. */
export const FROM_ONE = 1;
export const FROM_OTHERS = 2;
export const FROM_BOTH = FROM_ONE | FROM_OTHERS;
/** Beneath a common ancestor, and so of no further interest. */
export const COVERED = 4;
/** The bits from this one on are for the host to give a meaning. */
export const FIRST_FREE_BIT = 5;

/** What a paint is for. */
export const EVERY_BASE = 0;
export const UNTIL_ONE_IS_COMMON = 1;
export const UNTIL_GITS_CHOICE = 2;
export const COUNTING = 3;

/** Places among the numbers, for what a paint gives. */
export const PAINT_STEPS = 0;
export const MET_BY_GIT = 1;

/** How many tips one pass over the order can measure. */
export const TIPS_FOR_A_SWEEP = 32;

/**
 * A page of a log, in a block of its caller's.
 *
 *   rows | the nodes that are asked for | how many rows and digits there are | the digits of ids | text
 *
 * A person is a slot, where the slot's new `name <email>` starts and ends (0 if it is not new), a time and a zone.
 */
export const LOG_PAGE = 64;
export const PERSON_SLOT_BITS = 11;
export const PERSON_SLOT = 0;
export const PERSON_START = 1;
export const PERSON_END = 2;
export const PERSON_TIME = 3;
export const PERSON_OFFSET = 4;
export const PERSON_WIDTH = 5;
export const LOG_PARENTS = 0;
export const LOG_AUTHOR = 1;
export const LOG_COMMITTER = LOG_AUTHOR + PERSON_WIDTH;
export const LOG_MESSAGE = LOG_COMMITTER + PERSON_WIDTH;
export const LOG_MESSAGE_END = LOG_MESSAGE + 1;
/** 0 if the subject is more than the message's first line. */
export const LOG_SUBJECT_END = LOG_MESSAGE + 2;
export const LOG_WIDTH = LOG_MESSAGE + 3;
/** These three are cells, and the rest bytes. */
export const LOG_NODES = LOG_PAGE * LOG_WIDTH;
export const LOG_ROWS = LOG_NODES + LOG_PAGE;
export const LOG_DIGITS = LOG_ROWS + 1;
export const LOG_IDS_AT = (LOG_DIGITS + 1) * 4;
export const LOG_TEXT_AT = 1 << 16;
export const LOG_BYTES = 1 << 20;

/** Places among the numbers, for the lengths of a saved table's lists. */
export const SAVED_MORE = 0;
export const SAVED_UNKNOWN = 1;

/** The kinds of ref that a commit may have, in a search for the nearest tag. */
export const NO_REF = 0;
export const USABLE_REF = 1;
export const UNUSABLE_REF = 2;
/** What such a search returns in place of a node. */
export const NO_TAG = -1;
export const ONLY_LIGHTWEIGHT = -2;
export const SEARCH_UNFINISHED = -3;
/** Git takes no more than this, whatever is asked. */
export const MOST_CANDIDATES = 28;
/** A place among the numbers. */
export const DISTANCE = 0;
