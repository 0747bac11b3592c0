import { bitsFor, get, load32, sameBytes, scatter } from "./bytes";
import { bytesOf, Columns, clearColumn, columnOf, extend, lengthOf, setLength, withRoom } from "./columns";

/**
 * A set of keys, each a run of bytes with one number as its value. It takes two neighbouring columns of its owner.
 * The first has the records, and a key is known by where its record starts. The second is a hash table of those
 * places plus one, with linear probing.
 *
 *   value | length | bytes, padded to whole words
 */

const VALUE_AT: usize = 0;
const LENGTH_AT: usize = 4;
const KEY_AT: usize = 8;
const UNLISTED: u32 = u32.MAX_VALUE;
const FIRST_SLOTS: u32 = 1024;
/** Up to this size the hash table grows fourfold, since growing costs more than the room. */
const FEW_SLOTS: u32 = 1 << 16;

export function keyAt(owner: Columns, keys: u32, key: u32): usize {
  return columnOf(owner, keys) + key + KEY_AT;
}

export function keyLength(owner: Columns, keys: u32, key: u32): u32 {
  return load<u32>(columnOf(owner, keys) + key, LENGTH_AT);
}

/** It is 0 for a new key. */
export function keyValue(owner: Columns, keys: u32, key: u32): u32 {
  return load<u32>(columnOf(owner, keys) + key, VALUE_AT);
}

export function setKeyValue(owner: Columns, keys: u32, key: u32, value: u32): void {
  store<u32>(columnOf(owner, keys) + key, value, VALUE_AT);
}

function recordBytes(length: u32): u32 {
  return ((KEY_AT as u32) + length + 3) & ~3;
}

function hashOf(start: usize, length: u32): u32 {
  let hash = length;
  let at: u32 = 0;
  for (; at + 4 <= length; at += 4) hash = rotl<u32>(scatter(hash ^ load32(start + at), 32), 15);
  return at < length ? hash ^ (load32(start + at) << ((4 - (length - at)) * 8)) : hash;
}

/** The slot that has a key, or else the empty one where it belongs. With `isNew`, no key is compared. */
function slotOf(owner: Columns, keys: u32, start: usize, length: u32, isNew: bool): usize {
  const slots = columnOf(owner, keys + 1);
  const mask = (bytesOf(owner, keys + 1) >> 2) - 1;
  let slot = scatter(hashOf(start, length), bitsFor(mask));
  for (; get(slots, slot) !== 0; slot = (slot + 1) & mask) {
    const key = get(slots, slot) - 1;
    if (isNew || keyLength(owner, keys, key) !== length) continue;
    if (sameBytes(keyAt(owner, keys, key), start, length) === length) break;
  }
  return slots + slot * 4;
}

function growSlots(owner: Columns, keys: u32): void {
  const count = lengthOf(owner, keys + 1);
  const slots = bytesOf(owner, keys + 1) >> 2;
  withRoom(owner, keys + 1, max(FIRST_SLOTS, slots * (slots < FEW_SLOTS ? 4 : 2)), 4);
  clearColumn(owner, keys + 1);
  setLength(owner, keys + 1, count);
  for (let key: u32 = 0; key < lengthOf(owner, keys); key += recordBytes(keyLength(owner, keys, key))) {
    if (keyValue(owner, keys, key) === UNLISTED) continue;
    store<u32>(slotOf(owner, keys, keyAt(owner, keys, key), keyLength(owner, keys, key), true), key + 1);
  }
}

function addKey(owner: Columns, keys: u32, start: usize, length: u32, value: u32): u32 {
  const key = lengthOf(owner, keys);
  const record = extend(owner, keys, recordBytes(length));
  store<u32>(record, value, VALUE_AT);
  store<u32>(record, length, LENGTH_AT);
  for (let done: u32 = 0; done < length; done += 4) store<u32>(record + done, load32(start + done), KEY_AT);
  return key;
}

/** A key for bytes that will never be looked for, which spares the hash table. It has no value, and equals no other. */
export function unlistedKey(owner: Columns, keys: u32, start: usize, length: u32): u32 {
  return addKey(owner, keys, start, length, UNLISTED);
}

/** The key for some bytes, which is added if it is new. */
export function keyOf(owner: Columns, keys: u32, start: usize, length: u32): u32 {
  const count = lengthOf(owner, keys + 1);
  // At most three slots in four are used.
  if (count >= (bytesOf(owner, keys + 1) >> 4) * 3) growSlots(owner, keys);
  const slot = slotOf(owner, keys, start, length, false);
  if (load<u32>(slot) !== 0) return load<u32>(slot) - 1;
  const key = addKey(owner, keys, start, length, 0);
  store<u32>(slot, key + 1);
  setLength(owner, keys + 1, count + 1);
  return key;
}
