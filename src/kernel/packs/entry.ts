import { give, reserve } from "../area";
import { inflate, inflateHead, MAX_OVERRUN, openStream } from "../deflate/inflate";
import { fail, reach } from "../files";
import { copySwapped } from "../ids/rows";
import { findId } from "../ids/search";
import { countOf, offsetAt } from "../ids/table";
import {
  BAD_ENTRY_HEADER,
  CHAIN_TOO_LONG,
  DELTA_CYCLE,
  HEADER_LENGTH,
  MAX_DELTA_DEPTH,
  MAX_ID_BYTES,
  MISSING_BASE,
  OUTSIDE_THE_PACK,
  OWN_BASE,
  SIZE,
  TAG,
  TYPE,
  UNREADABLE_DELTA,
} from "../layout";
import { resultSize } from "./delta";
import { Pack } from "./pack";

/**
 * The header of a pack entry. In a varint, each byte with its top bit set is followed by another.
 *
 *   more, type:3, size:4 | (more, size:7)* | base | zlib stream
 *
 * The base of an offset delta is a distance back in the pack, and that of a ref delta is an id.
 */

const OFFSET_DELTA: u32 = 6;
const REF_DELTA: u32 = 7;
const PACK_HEADER_BYTES: u64 = 12;
/** The host's numbers are exact up to here. */
const SAFE_BITS: u64 = 53;
/** A delta's sizes need fewer bytes, but git inflates this many, and so notices damage that far in. */
const DELTA_HEAD_BYTES: u32 = 20;

const BASE_ID = reserve(MAX_ID_BYTES);
const DELTA_HEAD = reserve(DELTA_HEAD_BYTES + MAX_OVERRUN);

@unmanaged
class PackEntry {
  /** For a delta this is the delta's own size, not the object's. */
  size: u64;
  type: u32;
  headerLength: u32;
}

/** The entry that `readEntry` read last. */
export const packEntry = changetype<PackEntry>(reserve(offsetof<PackEntry>()));
let baseDistance: u64 = 0;

export function checkOffset(pack: Pack, offset: u64): void {
  if (offset < PACK_HEADER_BYTES || offset >= pack.end) fail(pack.file, OUTSIDE_THE_PACK, offset);
}

export function isDelta(): bool {
  return packEntry.type > (TAG as u32);
}

export function readEntry(pack: Pack, offset: u64): void {
  checkOffset(pack, offset);
  const start = reach(pack.file, offset);
  let at = start;
  let byte: u32 = load<u8>(at++);
  const type = (byte >> 4) & 7;
  let size: u64 = byte & 15;
  for (let shift: u64 = 4; byte > 127 && shift <= SAFE_BITS; shift += 7) {
    byte = load<u8>(at++);
    size |= ((byte & 127) as u64) << shift;
  }
  let isGood = byte < 128 && size >> SAFE_BITS === 0;
  if (type === OFFSET_DELTA) {
    let distance: u64 = -1;
    do {
      byte = load<u8>(at++);
      distance = ((distance + 1) << 7) | (byte & 127);
    } while (byte > 127 && distance >> SAFE_BITS === 0);
    isGood = isGood && byte < 128;
    baseDistance = distance;
  } else if (type === REF_DELTA) at += pack.index.words * 4;
  else if (type - 1 >= (TAG as u32)) isGood = false;
  if (!isGood || offset + (at - start) > pack.file.size) fail(pack.file, BAD_ENTRY_HEADER, offset);
  packEntry.type = type;
  packEntry.size = size;
  packEntry.headerLength = (at - start) as u32;
}

function findBase(pack: Pack, offset: u64): u64 {
  const index = pack.index;
  copySwapped(BASE_ID, reach(pack.file, offset) + packEntry.headerLength - index.words * 4, index.words);
  const position = findId(index, BASE_ID);
  if (position < 0) fail(pack.file, MISSING_BASE, offset);
  return offsetAt(index, position);
}

/** The offset of the base of the delta that `readEntry` has just read. A stored pack holds all its bases. */
export function baseOffset(pack: Pack, offset: u64): u64 {
  if (packEntry.type === REF_DELTA) return findBase(pack, offset);
  if (baseDistance === 0) fail(pack.file, OWN_BASE, offset);
  return offset - baseDistance;
}

/** Call with each depth reached. A chain longer than the pack has entries can only be a cycle. */
export function checkDepth(pack: Pack, offset: u64, depth: u32): void {
  if (depth < 64) return;
  if (depth > countOf(pack.index)) fail(pack.file, DELTA_CYCLE, offset);
  if (depth > (MAX_DELTA_DEPTH as u32)) fail(pack.file, CHAIN_TOO_LONG, offset);
}

/** Returns how many bytes it inflated, or 0. A delta that is shorter than a head is read to its checksum. */
function readDeltaHead(pack: Pack, offset: u64): u32 {
  openStream(pack.file, offset + packEntry.headerLength);
  if (packEntry.size < DELTA_HEAD_BYTES)
    return inflate(DELTA_HEAD, packEntry.size as u32) ? (packEntry.size as u32) : 0;
  return inflateHead(DELTA_HEAD, DELTA_HEAD_BYTES) === (DELTA_HEAD_BYTES as i32) ? DELTA_HEAD_BYTES : 0;
}

/** The size of the object whose entry `readEntry` has just read. As in git, a delta that claims to build nothing is damaged. */
export function objectSize(pack: Pack, offset: u64): u64 {
  if (!isDelta()) return packEntry.size;
  const size = resultSize(DELTA_HEAD, readDeltaHead(pack, offset));
  if (size <= 0) fail(pack.file, UNREADABLE_DELTA, offset);
  return size;
}

/** Reads the whole object at the end of a chain, and returns its offset. Objects with one root share their bases. */
export function readRoot(pack: Pack, start: u64): u64 {
  let offset = start;
  readEntry(pack, offset);
  for (let depth: u32 = 1; isDelta(); depth++) {
    checkDepth(pack, offset, depth);
    offset = baseOffset(pack, offset);
    readEntry(pack, offset);
  }
  return offset;
}

/** An offset from the host, which an index may have made as large as it liked. */
export function toOffset(offset: f64): u64 {
  return max<f64>(-1, min<f64>(offset, f64.MAX_SAFE_INTEGER)) as i64;
}

/** Gives the entry's own type, size and length. */
export function describeEntry(pack: Pack, offset: f64): void {
  readEntry(pack, toOffset(offset));
  give(TYPE, packEntry.type);
  give(SIZE, packEntry.size as f64);
  give(HEADER_LENGTH, packEntry.headerLength);
}

/** For the delta at `offset`, which is `depth` links down a chain. */
export function baseOf(pack: Pack, offset: f64, depth: u32): f64 {
  checkDepth(pack, toOffset(offset), depth);
  readEntry(pack, toOffset(offset));
  return baseOffset(pack, toOffset(offset)) as i64 as f64;
}

/** Gives the object's type and size. */
export function describeObject(pack: Pack, offset: f64): void {
  readEntry(pack, toOffset(offset));
  const size = objectSize(pack, toOffset(offset));
  readRoot(pack, toOffset(offset));
  give(SIZE, size as f64);
  give(TYPE, packEntry.type);
}
