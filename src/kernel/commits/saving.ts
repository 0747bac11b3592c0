import { give, reserve } from "../area";
import { bitsFor, get, getWide, put, putWide } from "../bytes";
import { bucketOf, compareRows, copySwapped } from "../ids/rows";
import { MAX_ID_BYTES, UNITS } from "../layout";
import { bump, sizesToStarts, sortSlots } from "../sort";
import { NO_PARENT, PACKED, SAVED_MORE, SAVED_UNKNOWN } from "./layout";
import { copyNamedTree, copyNodeId, countNamedParents, isInUse, namedDate, namedParent, stateOf } from "./nodes";
import { sizeOf, Table } from "./table";

/** Writes a table as the columns that `formats/cache/commits.ts` draws. */

const ID = reserve(MAX_ID_BYTES);
const OTHER_ID = reserve(MAX_ID_BYTES);

/**
 * A loose commit may be pruned with no pack the wiser, and a date past 2^53 does not fit, so those commits are only
 * ids, like the ones that have not been read.
 */
function isKnown(table: Table, node: u32): bool {
  return stateOf(table, node) === PACKED && namedDate(table, node) >> 53 === 0;
}

/** Returns how many rows there will be, and gives the lengths of the two lists. */
export function measureSaved(table: Table): u32 {
  let count: u32 = 0;
  let more: u32 = 0;
  let unknown: u32 = 0;
  for (let node: u32 = 0; node < sizeOf(table); node++) {
    if (!isInUse(table, node)) continue;
    count++;
    const parents = isKnown(table, node) ? (countNamedParents(table, node) as i32) : -1;
    if (parents < 0) unknown++;
    if (parents > 2) more += parents;
  }
  give(SAVED_MORE, more);
  give(SAVED_UNKNOWN, unknown);
  return count;
}

function isAbove(table: Table, a: u64, b: u64): bool {
  if (a >> 32 !== b >> 32) return false;
  copyNodeId(table, a as u32, ID);
  copyNodeId(table, b as u32, OTHER_ID);
  return compareRows(ID, OTHER_ID, table.words) > 0;
}

/** Lists each id's first word above its node, in order of id: a counting sort, and a pass for those that share the word. */
function sortNodes(table: Table, count: u32, keys: usize, slots: usize): void {
  const bits = max<u32>(1, bitsFor(count >> 1));
  for (let pass = 0; pass < 2; pass++) {
    if (pass === 1) sizesToStarts(slots, 1 << bits);
    for (let node: u32 = 0; node < sizeOf(table); node++) {
      if (!isInUse(table, node)) continue;
      copyNodeId(table, node, ID);
      const place = bump(slots, get(ID, 0) >>> (32 - bits));
      if (pass === 1) putWide(keys, min(place, count - 1), ((get(ID, 0) as u64) << 32) | node);
    }
  }
  sortSlots(keys, slots, 0, 1 << bits);
  for (let next: u32 = 1; next < count; next++) {
    const key = getWide(keys, next);
    let to = next;
    for (; to > 0 && isAbove(table, getWide(keys, to - 1), key); to--) putWide(keys, to, getWide(keys, to - 1));
    putWide(keys, to, key);
  }
}

/** The columns follow each other from `dates` on, and are zeroed. So is `work`, which has 12 bytes for each node. */
export function writeSaved(table: Table, count: u32, moreCount: u32, dates: usize, work: usize): void {
  const rowBytes = table.words * 4;
  const fanout = dates + count * 8;
  const ids = fanout + (UNITS + 1) * 4;
  const trees = ids + count * rowBytes;
  const links = trees + count * rowBytes;
  const more = links + count * 8;
  const rows = work + count * 8;
  sortNodes(table, count, work, rows);
  for (let row: u32 = 0; row < count; row++) put(rows, getWide(work, row) as u32, row);
  for (let node: u32 = 0, place: u32 = 0, unknown = moreCount; node < sizeOf(table); node++) {
    if (!isInUse(table, node)) continue;
    const row = get(rows, node);
    copyNodeId(table, node, ID);
    copySwapped(ids + row * rowBytes, ID, table.words);
    bump(fanout, bucketOf(ID));
    if (!isKnown(table, node)) {
      put(more, unknown++, row);
      continue;
    }
    store<f64>(dates + row * 8, namedDate(table, node) as f64);
    copyNamedTree(table, node, trees + row * rowBytes);
    const parents = countNamedParents(table, node);
    put(links, row * 2, parents > 0 ? get(rows, namedParent(table, node, 0)) : NO_PARENT);
    put(
      links,
      row * 2 + 1,
      parents > 2 ? -2 - place : parents > 1 ? get(rows, namedParent(table, node, 1)) : NO_PARENT,
    );
    for (let index: u32 = 0; parents > 2 && index < parents; index++)
      put(more, place++, index === 0 ? parents - 1 : get(rows, namedParent(table, node, index)));
  }
  sizesToStarts(fanout, UNITS + 1);
}
