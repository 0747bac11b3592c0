import { MAX_ID_BYTES, SLACK, UNITS } from "../layout.js";

/** Where the columns of a chunk of names lie in its block. This file is both AssemblyScript and TypeScript. */

/** Large enough to spread a freshness check and a message thin, and small enough to stay in the processor's cache. */
export const CHUNK_NAMES = 1 << 15;
/** The most rows that the kernel serves in one call. Their working set stays in the processor's nearest caches. */
export const BLOCK_ROWS = 256;
/** Two rows that no shard touches: for names that are deferred from the start, and for paths that lead nowhere. */
export const DEFERRED_ROW = CHUNK_NAMES;
export const ABSENT_ROW = CHUNK_NAMES + 1;
export const ROWS = CHUNK_NAMES + SLACK;

/** Where each bucket's rows start. */
export const BUCKET_STARTS = 0;
/** One number: how many cells of the cache the shards have filled. */
export const CELLS_FILLED = BUCKET_STARTS + (UNITS + 1) * 4;

/** By name, in the order of the input. A name that is no id or prefix has 0 digits. */
export const NAME_DIGITS = BUCKET_STARTS + UNITS * 4 + SLACK;
/** Where a name starts and ends in the text, and where its line ends. */
export const NAME_STARTS = NAME_DIGITS + ROWS;
export const NAME_ENDS = NAME_STARTS + ROWS * 4;
export const LINE_ENDS = NAME_ENDS + ROWS * 4;
/** The mode of the entry that a path led to, or 0. */
export const NAME_MODES = LINE_ENDS + ROWS * 4;
/** The row that has the name's answer. */
export const NAME_ROWS = NAME_MODES + ROWS * 4;
export const NAME_IDS = NAME_ROWS + ROWS * 4;

/** By row, grouped by bucket. An id is a prefix before the search, and whole after it. */
export const ROW_DIGITS = NAME_IDS + ROWS * MAX_ID_BYTES;
export const ROW_STATUS = ROW_DIGITS + ROWS;
/** The length of the abbreviation. */
export const ROW_LENGTHS = ROW_STATUS + ROWS;
/** `size << 3 | type`, as in the cache. */
export const ROW_CELLS = ROW_LENGTHS + ROWS;
export const ROW_IDS = ROW_CELLS + ROWS * 4;
/** The id of the object's pack, or 0 if it is loose, and its offset there. */
export const ROW_PACKS = ROW_IDS + ROWS * MAX_ID_BYTES;
export const ROW_OFFSETS = ROW_PACKS + ROWS * 4;
export const ROW_DISK_SIZES = ROW_OFFSETS + ROWS * 8;

export const TEXT = ROW_DISK_SIZES + ROWS * 8;
export const TEXT_BYTES = CHUNK_NAMES * (MAX_ID_BYTES * 2 + 1);
export const ROW_DELTA_BASES = TEXT + TEXT_BYTES + SLACK;
export const CHUNK_BYTES = ROW_DELTA_BASES + ROWS * MAX_ID_BYTES;

/** What follows the last line of the text. No text in UTF-8 has this byte. */
export const END_MARK = 255;

/** What a search is to find out, as bits. */
export const WANTS_CELL = 1;
export const WANTS_LOCATION = 2;
export const WANTS_DISK_SIZE = 4;
export const WANTS_DELTA_BASE = 8;
export const WANTS_LENGTH = 16;
/** Only the neighbours that the host says fit count against an abbreviation. */
export const ASKS_OF_NEIGHBOURS = 32;
/** A full id is not looked for. */
export const TRUSTS_FULL_IDS = 64;

/** What can be written of a row. */
export const NO_FIELD = 0;
export const ID_FIELD = 1;
export const TYPE_FIELD = 2;
export const SIZE_FIELD = 3;
export const ABBREVIATION_FIELD = 4;
export const MODE_FIELD = 5;
export const DISK_SIZE_FIELD = 6;
export const DELTA_BASE_FIELD = 7;
export const REST_FIELD = 8;
export const NAME_FIELD = 9;
export const STATUS_FIELD = 10;
