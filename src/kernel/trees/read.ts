import { given, reserve } from "../area";
import { copyHeadId, head, parseHead, recallHead } from "../commits/head";
import { parseTag } from "../commits/tag";
import { supplyTree } from "../imports";
import { COMMIT, MAX_ID_BYTES, SIZE, TAG, TREE } from "../layout";
import { unpacked } from "../packs/base-cache";
import { packEntry, readRoot } from "../packs/entry";
import { located, locateObject, unpackId } from "../packs/locate";
import { unpack } from "../packs/unpack";
import { MAX_TREE_DEPTH } from "./layout";

/** Reads trees, and the commits and tags that lead to them, by id. `tables` is a list from a table set, or 0 to use no pack. */

const PARENT = reserve(MAX_ID_BYTES);
const TAGGED = reserve(MAX_ID_BYTES);
/** A longer chain, or a cycle, is left to the host. */
const MOST_TAGS = 8;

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
  if (!locateObject(tables, id)) return 0;
  readRoot(located.pack, located.offset);
  return packEntry.type;
}

/** Whether an object is a packed commit. With `peels`, packed tags may lead to one, whose id is then written over `id`. */
export function toPackedCommit(tables: usize, id: usize, peels: bool, words: u32): bool {
  if (recallHead(tables, id, words)) return true;
  let type = packedType(tables, id);
  if (type !== TAG || !peels) return type === COMMIT;
  for (let tags = 0; type === TAG && tags < MOST_TAGS; tags++) {
    type = unpack(located.pack, located.offset, false) ? parseTag(unpacked.at, unpacked.size, TAGGED, words) : 0;
    if (type === 0 || packedType(tables, TAGGED) !== type) return false;
  }
  if (type === COMMIT) memory.copy(id, TAGGED, words * 4);
  return type === COMMIT;
}

function readCommitOf(tables: usize, id: usize, words: u32): bool {
  if (recallHead(tables, id, words)) return true;
  return unpackId(tables, id) && unpacked.type === COMMIT && parseHead(unpacked.at, unpacked.size, words);
}

/**
 * Writes over a packed commit's id with that of its tree, or with `parent` above 0 of that parent's tree. Returns
 * the commit's date plus one, or 0 and writes nothing if there is anything odd.
 */
export function toTreeOfCommit(tables: usize, id: usize, parent: u32, words: u32): f64 {
  if (!readCommitOf(tables, id, words) || head.parentCount < parent) return 0;
  if (parent > 0) {
    copyHeadId(parent, PARENT, words);
    if (!readCommitOf(tables, PARENT, words)) return 0;
  }
  copyHeadId(0, id, words);
  return (head.date + 1) as f64;
}
