import type { Hint } from "../../types.js";
import type { Manifest } from "../catalog/catalog.js";
import type { Records } from "../scouts/records.js";
import type { Shards } from "./shards.js";

/**
 * What threads hand each other. Rows are grouped into 256 units, `starts[u]` up to `starts[u + 1]`, and
 * a unit is served by one thread. All columns are in shared memory, so a chunk is one small message.
 */
export type Work = NameWork | ContentWork;

export type Task = { thread: number; manifest: Manifest } & (
  | { kind: "shard"; work: Work; shards: Shards }
  | { kind: "scout"; records: Records }
);

export const UNITS = 256;

/** The row is left to the main thread, which has the refs and can word an error. Every row starts so. */
export const DEFERRED = 0;
export const FOUND = 1;
export const ABSENT = 2;

export interface Question {
  /** With `core.disambiguate` applied. */
  hint: Hint | undefined;
  needsInfo: boolean;
  needsLocation: boolean;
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
  /** The id of the object's pack, or 0 if it is loose, and its offset there. */
  packs: Int32Array;
  offsets: Float64Array;
  /** One number: how many cache cells have been filled. */
  filled: Int32Array;
}

/** A unit is a run of `order`. */
export interface ContentWork {
  kind: "contents";
  starts: Uint32Array;
  columns: ContentColumns;
  /** Shared, unless no worker is asked. */
  output: Uint8Array;
  /** Whether a larger base cache would repay itself. */
  isLarge: boolean;
}

export interface ContentColumns {
  /** The rows by pack, family of deltas and offset. */
  order: Int32Array;
  /** The pack's place in the catalog. */
  packs: Int32Array;
  offsets: Float64Array;
  sizes: Int32Array;
  /** Where in the output each object goes. */
  places: Int32Array;
  status: Uint8Array;
}

/** Cuts columns from one piece of shared memory, widest first, since each piece makes a message dearer. */
function cutter(
  bytes: number,
): <T extends { byteLength: number }>(
  Column: new (memory: SharedArrayBuffer, at: number, length: number) => T,
  length: number,
) => T {
  const memory = new SharedArrayBuffer(bytes);
  let at = 0;
  return (Column, length) => {
    const column = new Column(memory, at, length);
    at += column.byteLength;
    return column;
  };
}

export function newNameColumns(rows: number, words: number): NameColumns {
  const cut = cutter(4 + rows * (words * 4 + 19));
  return {
    offsets: cut(Float64Array, rows),
    filled: cut(Int32Array, 1),
    ids: cut(Int32Array, rows * words),
    cells: cut(Int32Array, rows),
    packs: cut(Int32Array, rows),
    digits: cut(Uint8Array, rows),
    status: cut(Uint8Array, rows),
    lengths: cut(Uint8Array, rows),
  };
}

export function newContentColumns(rows: number): ContentColumns {
  const cut = cutter(rows * 25);
  return {
    offsets: cut(Float64Array, rows),
    order: cut(Int32Array, rows),
    packs: cut(Int32Array, rows),
    sizes: cut(Int32Array, rows),
    places: cut(Int32Array, rows),
    status: cut(Uint8Array, rows),
  };
}
