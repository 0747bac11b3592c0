import { get, sameBytes } from "../bytes";
import { isReplaced } from "../packs/locate";
import { BUCKET_BITS, BUCKET_BYTES, INPUT_BYTES, UNIT_CELLS, UNIT_INPUTS, UNIT_TICKET } from "./layout";

/**
 * The records that workers have prepared, as the calling thread finds them. Each is a pure function of its key, which
 * is the id of a commit or the ids of two trees, so one that is not found costs only time.
 *
 *   bytes to the next record | bytes of the key | key | value
 *
 * Only the calling thread uses the index. An entry lapses when its unit gets another ticket.
 */
@unmanaged
class IndexEntry {
  hash: u32;
  ticket: u32;
  unit: usize;
  record: usize;
}

export const STRIDE_AT: usize = 0;
export const KEY_LENGTH_AT: usize = 4;
export const KEY_AT: usize = 8;
const ENTRY_BYTES: usize = offsetof<IndexEntry>();

let buckets: usize = 0;
/** The packs from which the records were made. Any others might lack their objects. */
let servedTables: usize = 0;

/** The index is zeroed. With `tables` of 0, no record is found any more. */
export function useRecords(index: usize, tables: usize): void {
  buckets = index;
  servedTables = tables;
}

export function firstRecord(unit: usize): u32 {
  return UNIT_CELLS * 4 + get(unit, UNIT_INPUTS) * INPUT_BYTES;
}

function hashOf(key: usize, length: u32): u32 {
  return get(key, 1) ^ load<u32>(key + length - 4);
}

function bucketOf(hash: u32): usize {
  return buckets + (hash >>> (32 - BUCKET_BITS)) * BUCKET_BYTES;
}

/** Puts a unit's records in the index, each in place of its bucket's oldest. */
export function adoptRecords(unit: usize, end: u32): void {
  for (let record = unit + firstRecord(unit); record < unit + end; record += load<u32>(record, STRIDE_AT)) {
    const hash = hashOf(record + KEY_AT, load<u32>(record, KEY_LENGTH_AT));
    const bucket = bucketOf(hash);
    let oldest = changetype<IndexEntry>(bucket);
    for (let at = bucket + ENTRY_BYTES; at < bucket + BUCKET_BYTES; at += ENTRY_BYTES)
      if (changetype<IndexEntry>(at).ticket < oldest.ticket) oldest = changetype<IndexEntry>(at);
    oldest.hash = hash;
    oldest.ticket = get(unit, UNIT_TICKET);
    oldest.unit = unit;
    oldest.record = record;
  }
}

export function hasRecords(tables: usize): bool {
  return tables !== 0 && tables === servedTables;
}

/** Where the value for a key of one or two rows is, or 0. Workers know nothing of replace refs, so those are minded here. */
export function findRecord(tables: usize, key: usize, rows: u32, words: u32): usize {
  if (!hasRecords(tables) || isReplaced(key) || isReplaced(key + (rows - 1) * words * 4)) return 0;
  const length = rows * words * 4;
  const hash = hashOf(key, length);
  const bucket = bucketOf(hash);
  for (let at = bucket; at < bucket + BUCKET_BYTES; at += ENTRY_BYTES) {
    const entry = changetype<IndexEntry>(at);
    if (entry.hash !== hash || entry.ticket === 0 || entry.ticket !== get(entry.unit, UNIT_TICKET)) continue;
    const record = entry.record;
    if (load<u32>(record, KEY_LENGTH_AT) === length && sameBytes(record + KEY_AT, key, length) === length)
      return record + KEY_AT + length;
  }
  return 0;
}

/** The value of a commit's record. The rows of its tree and of its parents follow, and then its text if that was wanted. */
export const DATE_LOW = 0;
export const DATE_HIGH = 1;
export const PARENT_COUNT = 2;
export const TEXT_SIZE = 3;
export const ROWS_AT: usize = 16;
