import { reserve } from "../area";
import { get, put } from "../bytes";
import { findId } from "../ids/search";
import { listed, listLength, offsetAt, packNumberAt } from "../ids/table";
import { openPack } from "../imports";
import { Pack } from "./pack";
import { unpack } from "./unpack";

/** Finds objects by id among the packs. `tables` is a list from a table set, or 0 to use no pack. */

/** A bit for each start that the id of a replaced object has. The host reads all objects with such a start. */
const REPLACED_BITS: u32 = 16;
const REPLACED_BYTES: usize = 1 << (REPLACED_BITS - 3);
const REPLACED = reserve(REPLACED_BYTES);

@unmanaged
class Located {
  offset: u64;
  pack: Pack;
  /** A walk stays in one pack for long, so this table of the list is tried first. */
  table: u32;
}

/** Where `locateObject` found its object last. */
export const located = changetype<Located>(reserve(offsetof<Located>()));

export function forgetReplaced(): void {
  memory.fill(REPLACED, 0, REPLACED_BYTES);
}

export function markReplaced(firstWord: u32): void {
  const bit = firstWord >>> (32 - REPLACED_BITS);
  put(REPLACED, bit >> 5, get(REPLACED, bit >> 5) | (1 << bit));
}

/** An object's position in the table that is then `located.table`, or -1 if no pack has it. */
export function findPacked(tables: usize, id: usize): i32 {
  const count: u32 = tables === 0 ? 0 : listLength(tables);
  for (let tried: u32 = 0; tried < count; tried++) {
    // Outward on both sides, since packs are in order of age.
    const index = (located.table + (tried & 1 ? (tried + 1) >> 1 : count - (tried >> 1))) % count;
    const position = findId(listed(tables, index), id);
    if (position < 0) continue;
    located.table = index;
    return position;
  }
  return -1;
}

/** It may also be true of an object that only starts as a replaced one does. */
export function isReplaced(id: usize): bool {
  const bit = get(id, 0) >>> (32 - REPLACED_BITS);
  return (get(REPLACED, bit >> 5) & (1 << bit)) !== 0;
}

/** False for an object that the host must read. */
export function locateObject(tables: usize, id: usize): bool {
  const position = isReplaced(id) ? -1 : findPacked(tables, id);
  if (position < 0) return false;
  const table = listed(tables, located.table);
  const number = packNumberAt(table, position);
  if (get(table.packs, number) === 0) put(table.packs, number, openPack(located.table, number, 0));
  located.pack = changetype<Pack>(get(table.packs, number));
  located.offset = offsetAt(table, position);
  return get(table.packs, number) !== 0;
}

export function unpackId(tables: usize, id: usize): bool {
  return locateObject(tables, id) && unpack(located.pack, located.offset, false);
}
