import { put } from "../bytes";
import { EXCHANGE, LOAD_PARENT, NO_PARENT, WALK_QUEUE, WALK_SEEN } from "./layout";
import { dateOf, loadAlone, loadCommit, parentOf } from "./loading";
import { emptyQueue, pop, push, queuedAt, queueSize } from "./queue";
import { clearColumn, sizeOf, Table, withRoom } from "./table";

/** A walk that excludes nothing, newest first. Its whole state is WALK_QUEUE, and a bit for each node in WALK_SEEN. */

export function beginWalk(table: Table): void {
  clearColumn(table, WALK_SEEN);
  emptyQueue(table, WALK_QUEUE);
}

/** Puts a loaded commit in line, unless it has been there. */
export function lineUp(table: Table, node: u32): void {
  const byte = withRoom(table, WALK_SEEN, (sizeOf(table) >> 3) + 1, 1) + (node >> 3);
  const bit: u32 = 1 << (node & 7);
  if (load<u8>(byte) & bit) return;
  push(table, WALK_QUEUE, node, 0, dateOf(table, node));
  store<u8>(byte, load<u8>(byte) | bit);
}

/** Returns how many parents there are to follow, or -1 if one needs the host while commits wait to be handed over. */
function loadParents(table: Table, node: u32, most: u32): i32 {
  let count: u32 = 0;
  for (; count < most; count++) {
    const parent = parentOf(table, node, count);
    if (parent === NO_PARENT) break;
    if (table.given === 0) loadCommit(table, parent, LOAD_PARENT, node);
    else if (!loadAlone(table, parent)) return -1;
  }
  return count;
}

/**
 * Lists up to `most` more commits in EXCHANGE, and none only at the end. One that is older than `since` leads nowhere.
 * A step changes nothing until it cannot fail, so after an error `takeGiven` still tells of the commits before it.
 */
export function walkOn(table: Table, most: u32, firstParent: bool, since: f64): void {
  const nodes = withRoom(table, EXCHANGE, most, 4);
  while (table.given < most && queueSize(table, WALK_QUEUE) > 0) {
    const node = queuedAt(table, WALK_QUEUE, 1);
    const isOld = since > 0 && (dateOf(table, node) as f64) < since;
    const count = isOld ? 0 : loadParents(table, node, firstParent ? 1 : u32.MAX_VALUE);
    if (count < 0) return;
    pop(table, WALK_QUEUE);
    for (let index = 0; index < count; index++) lineUp(table, parentOf(table, node, index));
    if (!isOld) put(nodes, table.given++, node);
  }
}

export function takeGiven(table: Table): u32 {
  const count = table.given;
  table.given = 0;
  return count;
}
