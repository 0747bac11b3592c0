import { given, reserve } from "../area";
import { get, put } from "../bytes";
import { copyHeadId, head, parseHead } from "../commits/head";
import { parseTag } from "../commits/tag";
import { findId } from "../ids/search";
import { listed, listLength, offsetAt } from "../ids/table";
import { supplyTree } from "../imports";
import { COMMIT, MAX_ID_BYTES, SIZE, TAG, TREE } from "../layout";
import { unpacked } from "../packs/base-cache";
import { packEntry, readRoot } from "../packs/entry";
import { Pack, packAt } from "../packs/pack";
import { unpack } from "../packs/unpack";
import { MAX_TREE_DEPTH } from "./layout";

/** Reads trees, and the commits and tags that lead to them, by id. `tables` is a list from a table set, or 0 to use no pack. */

const PARENT = reserve(MAX_ID_BYTES);
const TAGGED = reserve(MAX_ID_BYTES);
/** A longer chain, or a cycle, is left to the host. */
const MOST_TAGS = 8;

/** A bit for each start that the id of a replaced object has. The host reads all objects with such a start. */
const REPLACED_BITS: u32 = 16;
const REPLACED_BYTES: usize = 1 << (REPLACED_BITS - 3);
const REPLACED = reserve(REPLACED_BYTES);

/** Where `locate` found its object last. A walk stays in one pack for long, so that table is tried first. */
let lastTable: u32 = 0;
let pack = changetype<Pack>(0);
let offset: u64 = 0;

export function forgetReplaced(): void {
  memory.fill(REPLACED, 0, REPLACED_BYTES);
}

export function markReplaced(firstWord: u32): void {
  const bit = firstWord >>> (32 - REPLACED_BITS);
  put(REPLACED, bit >> 5, get(REPLACED, bit >> 5) | (1 << bit));
}

function locate(tables: usize, id: usize): bool {
  const bit = get(id, 0) >>> (32 - REPLACED_BITS);
  if (get(REPLACED, bit >> 5) & (1 << bit)) return false;
  const count: u32 = tables === 0 ? 0 : listLength(tables);
  for (let tried: u32 = 0; tried < count; tried++) {
    const index = (lastTable + tried) % count;
    const table = listed(tables, index);
    const position = findId(table, id);
    if (position < 0) continue;
    lastTable = index;
    pack = changetype<Pack>(packAt(table, position));
    offset = offsetAt(table, position);
    return changetype<usize>(pack) !== 0;
  }
  return false;
}

function unpackId(tables: usize, id: usize): bool {
  return locate(tables, id) && unpack(pack, offset, false);
}

/** Leaves a tree in `unpacked`: in the base cache, or else wherever the host has put it for this side. False if it has not. */
export function readTree(tables: usize, id: usize, side: u32, depth: u32): bool {
  if (depth <= (MAX_TREE_DEPTH as u32) && unpackId(tables, id) && unpacked.type === TREE) return true;
  const at = supplyTree(id, side, depth);
  unpacked.at = at;
  unpacked.size = given(SIZE) as u32;
  return at !== 0;
}

/** 0 for an object that is not packed. */
function packedType(tables: usize, id: usize): u32 {
  if (!locate(tables, id)) return 0;
  readRoot(pack, offset);
  return packEntry.type;
}

/** Whether an object is a packed commit. With `peels`, packed tags may lead to one, whose id is then written over `id`. */
export function toPackedCommit(tables: usize, id: usize, peels: bool, words: u32): bool {
  let type = packedType(tables, id);
  if (type !== TAG || !peels) return type === COMMIT;
  for (let tags = 0; type === TAG && tags < MOST_TAGS; tags++) {
    type = unpack(pack, offset, false) ? parseTag(unpacked.at, unpacked.size, TAGGED, words) : 0;
    if (type === 0 || packedType(tables, TAGGED) !== type) return false;
  }
  if (type === COMMIT) memory.copy(id, TAGGED, words * 4);
  return type === COMMIT;
}

function readCommit(tables: usize, id: usize, words: u32): bool {
  return unpackId(tables, id) && unpacked.type === COMMIT && parseHead(unpacked.at, unpacked.size, words);
}

/**
 * Writes over a packed commit's id with that of its tree, or with `parent` above 0 of that parent's tree. Returns
 * the commit's date plus one, or 0 and writes nothing if there is anything odd.
 */
export function toTreeOfCommit(tables: usize, id: usize, parent: u32, words: u32): f64 {
  if (!readCommit(tables, id, words) || head.parentCount < parent) return 0;
  if (parent > 0) {
    copyHeadId(parent, PARENT, words);
    if (!readCommit(tables, PARENT, words)) return 0;
  }
  copyHeadId(0, id, words);
  return (head.date + 1) as f64;
}
