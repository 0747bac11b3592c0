/** What the kernel and its host agree on about a commit table. This file is both AssemblyScript and TypeScript. */

/** The table's fields, and then an address and a length for each of its columns. */
export const COLUMNS_AT = 128;
export const COLUMN_COUNT = 22;
export const TABLE_BYTES = COLUMNS_AT + COLUMN_COUNT * 8;

/** Columns, which the host makes longer on request. Each is explained in the file that fills it. */
export const OWN_ROWS = 0;
export const OWN_SLOTS = 1;
export const MORE_PARENTS = 2;
export const ALIASES = 3;
export const LAYERS = 4;
export const NOTES = 5;
export const WALK_SEEN = 6;
export const WALK_QUEUE = 7;
export const SPREAD_MARKS = 8;
export const SPREAD_QUEUE = 9;
export const RANKS = 10;
export const RANKED = 11;
export const EDGES = 12;
export const ORDER_STACK = 13;
export const REACHED_BLOCKS = 14;
export const SEARCH_ROWS = 15;
export const SEARCH_ROWS_BY_NODE = 16;
export const SEARCH_LINE = 17;
export const SEARCH_NARROWS = 18;
export const SEARCH_STATES = 19;
export const SEARCH_STATE_SLOTS = 20;
/** Lists that go into or come out of one call. */
export const EXCHANGE = 21;

/** What is known of a commit. */
export const UNREAD = 0;
export const PACKED = 1;
export const LOOSE = 2;

export const NO_PARENT = -1;
/** What a climb comes to where grafts have made a commit its own ancestor. */
export const CYCLE = -2;

/** What a loop may ask the host about a node. */
export const LOAD_OR_THROW = 0;
export const LOAD_OR_REPORT = 1;
export const LOAD_QUIETLY = 2;
/** The value is the child, whose walk fails if this parent cannot be loaded. */
export const LOAD_PARENT = 3;
/** The value is the parent's number. */
export const OVERLAID_PARENT = 4;
/** Answered with 1 and a date's halves among the numbers, or with 0 if the table's own date holds. */
export const OVERLAID_DATE = 5;
export const SHOULD_PAUSE = 6;
/** Places among the numbers, for a number of 64 bits. */
export const HIGH_HALF = 0;
export const LOW_HALF = 1;

/** The marks of a search for common ancestors. */
export const FROM_ONE = 1;
export const FROM_OTHERS = 2;
/** Beneath a common ancestor, and so of no further interest. */
export const COVERED = 4;

/** When such a search may end early. */
export const TO_THE_END = 0;
export const UNTIL_ONE_IS_COMMON = 1;
export const UNTIL_GITS_CHOICE = 2;
/** Places among the numbers, for what it gives. */
export const STEPS = 0;
export const MET_BY_GIT = 1;

/** How adding a tip to the order ends. */
export const DONE = 0;
export const PAUSED = 1;
export const BROKEN = 2;
export const TIPS_FOR_A_SWEEP = 32;

/**
 * A page of a log is rows of these numbers, the digits of ids, and text, at these places in the scratch area.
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
export const LOG_IDS_AT = LOG_PAGE * LOG_WIDTH * 4;
export const LOG_TEXT_AT = 1 << 16;
/** Places among the numbers. */
export const LOG_ROWS = 0;
export const LOG_DIGITS = 1;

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
export const SEARCH_PAUSED = -3;
/** Git takes no more than this, whatever is asked. */
export const MOST_CANDIDATES = 28;
/** A place among the numbers. */
export const DISTANCE = 0;
