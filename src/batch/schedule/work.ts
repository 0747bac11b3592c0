import type { Hint } from "../../types.js";

/**
 * What threads hand each other. Rows are grouped into 256 units, `starts[u]` up to `starts[u + 1]`, and
 * a unit is served by one thread. All columns are in shared memory, so a chunk is one small message.
 */
export type Work = NameWork | ContentWork;

export const UNITS = 256;

/** The row is left to the main thread, which has the refs and can word an error. Every row starts so. */
export const DEFERRED = 0;
export const FOUND = 1;
export const ABSENT = 2;

export interface Question {
  /** With `core.disambiguate` applied. */
  hint: Hint | undefined;
  needsInfo: boolean;
  abbreviate: { least: number; among: Hint | undefined } | undefined;
  /** Replace refs can change an object's type, and shards know nothing of them. */
  hasReplacements: boolean;
}

/** A unit is a fanout bucket. */
export interface NameWork {
  kind: "names";
  starts: Uint32Array;
  question: Question;
  columns: NameColumns;
}

export interface NameColumns {
  /** In: a prefix. Out: the full id. */
  ids: Int32Array;
  digits: Uint8Array;
  status: Uint8Array;
  /** `size << 3 | type`, as in the cache. */
  cells: Int32Array;
  /** The length of the abbreviation. */
  lengths: Uint8Array;
  /** One number: how many cache cells have been filled. */
  filled: Int32Array;
}

/** A unit is the objects of some delta families, in the order of their pack. */
export interface ContentWork {
  kind: "contents";
  starts: Uint32Array;
  /** Four numbers a row: the pack's place in the catalog, the offset, the size, and where in `output` it goes. */
  rows: Float64Array;
  status: Uint8Array;
  output: SharedArrayBuffer;
  baseCacheBytes: number;
}

export const CONTENT_ROW = 4;

/** Has a spare row at the end that no shard touches, for the names that are deferred from the start. */
export function newNameColumns(capacity: number, words: number): NameColumns {
  const rows = capacity + 1;
  const memory = new SharedArrayBuffer(4 + rows * (words * 4 + 7));
  const bytesAt = 4 + rows * (words + 1) * 4;
  return {
    filled: new Int32Array(memory, 0, 1),
    ids: new Int32Array(memory, 4, rows * words),
    cells: new Int32Array(memory, 4 + rows * words * 4, rows),
    digits: new Uint8Array(memory, bytesAt, rows),
    status: new Uint8Array(memory, bytesAt + rows, rows),
    lengths: new Uint8Array(memory, bytesAt + 2 * rows, rows),
  };
}
