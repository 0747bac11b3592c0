/** The numbers that the kernel and its host agree on. This file is both AssemblyScript and TypeScript. */

/** Type codes as packs write them. */
export const COMMIT = 1;
export const TREE = 2;
export const BLOB = 3;
export const TAG = 4;

export const MIN_PREFIX = 4;
export const MAX_WORDS = 8;
export const MAX_ID_BYTES = MAX_WORDS * 4;
/** Git refuses a tag that has fewer bytes than this besides the digits of its id. */
export const LEAST_TAG_TEXT = 24;
export const MAX_DELTA_DEPTH = 10000;
/** Deflate cannot shrink data more than this. */
export const BEST_RATIO = 1032;

/** The kernel reads and writes whole words, so every run of bytes is followed by this many that it may touch. */
export const SLACK = 128;
/** A file that is not in memory is read in pages of this size. */
export const PAGE_BYTES = 4096;

/**
 * Each thread has an area of its own. Arguments and results that are no single number pass through its start:
 *
 *   an id | numbers | ids | text | scratch | what the kernel reserves for itself
 *
 * All but the last are the shared places. The host may use them while it answers any question in `imports.ts`, and any
 * call that reads a file or fills a column can ask one. So such a call keeps nothing there across a question: what it
 * reads and builds lies in a block that its caller owns, and only its last act may write to a shared place.
 */
export const ID_AT = 0;
export const NUMBERS_AT = 64;
export const IDS_AT = 192;
export const IDS_AT_ONCE = 128;
export const TEXT_AT = IDS_AT + IDS_AT_ONCE * MAX_ID_BYTES + SLACK;
export const SCRATCH_AT = TEXT_AT + IDS_AT_ONCE * MAX_ID_BYTES * 2 + SLACK;
export const SCRATCH_BYTES = 1 << 20;
export const RESERVED_AT = SCRATCH_AT + SCRATCH_BYTES + SLACK;
export const AREA_BYTES = 7 << 20;

/** Places among the numbers. */
export const TYPE = 0;
export const SIZE = 1;
export const HEADER_LENGTH = 2;
export const NEXT_OFFSET = 3;
export const CHOSEN_TABLE = 4;
export const CHOSEN_POSITION = 5;
export const STOPPED_AT = 6;
export const RANK = 7;

/** What can be wrong with a file. `host/problems.ts` has the words. */
export const OUTSIDE_THE_PACK = 0;
export const BAD_ENTRY_HEADER = 1;
export const OWN_BASE = 2;
export const MISSING_BASE = 3;
export const DELTA_CYCLE = 4;
export const UNREADABLE_DELTA = 5;
export const IMPOSSIBLE_SIZE = 6;
export const BAD_STREAM = 7;
export const BAD_DELTA = 8;
export const BAD_LARGE_OFFSET = 9;
export const NO_SUCH_PACK = 10;
export const CHAIN_TOO_LONG = 11;
export const IDS_OUT_OF_ORDER = 12;
export const BAD_PARENT = 20;
export const OUTSIDE_A_CHUNK = 21;

/** The host's answers about an object that a search has met. */
export const DOES_NOT_FIT = 0;
export const FITS = 1;
export const CANNOT_TELL = 2;

/** The buckets of a fanout, and the most units in which work is shared between threads. */
export const UNITS = 256;

/** The row is left to the main thread, which has the refs and can word an error. Every row starts so. */
export const DEFERRED = 0;
export const FOUND = 1;
export const ABSENT = 2;

/** The head of a column, which `columns.ts` explains: its address, its length in bytes, and the count of a list. */
export const HEAD_ADDRESS = 0;
export const HEAD_LENGTH = 1;
export const HEAD_COUNT = 2;
export const HEAD_CELLS = 4;
export const MOST_COLUMNS = 24;
