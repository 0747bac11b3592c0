import { give, reserve } from "../area";
import { getWide, putWide, scatter } from "../bytes";
import { inflate, openStream } from "../deflate/inflate";
import { fail } from "../files";
import { BAD_DELTA, BAD_STREAM, BEST_RATIO, IMPOSSIBLE_SIZE, MAX_DELTA_DEPTH, SIZE, TYPE } from "../layout";
import { allocate, allocateInPassing, deltaRoom, largestObject, recall, remember, unpacked } from "./base-cache";
import { applyDelta, resultSize } from "./delta";
import { baseOffset, checkDepth, isDelta, packEntry, readEntry, toOffset } from "./entry";
import { Pack } from "./pack";

/** One link in eight is a landmark. */
const LANDMARK_BITS: u32 = 3;

const CHAIN = reserve((MAX_DELTA_DEPTH + 2) * 8);

function inflateEntry(pack: Pack, offset: u64, to: usize): void {
  openStream(pack.file, offset + packEntry.headerLength);
  if (!inflate(to, packEntry.size as u32)) fail(pack.file, BAD_STREAM, offset);
}

/** Builds one link of a chain, from the object that was built last. False if it is too large for the cache. */
function build(pack: Pack, offset: u64, isKept: bool): bool {
  readEntry(pack, offset);
  if (packEntry.size / BEST_RATIO > pack.end - offset) fail(pack.file, IMPOSSIBLE_SIZE, offset);
  if (packEntry.size > largestObject()) return false;
  if (!isDelta()) {
    allocate(packEntry.size as u32, packEntry.type);
    inflateEntry(pack, offset, unpacked.at);
    remember(pack.file.id, offset);
    return true;
  }
  inflateEntry(pack, offset, deltaRoom());
  const size = resultSize(deltaRoom(), packEntry.size as u32);
  if (size < 0) fail(pack.file, BAD_DELTA, offset);
  if (size > (largestObject() as i64)) return false;
  const base = unpacked.at;
  const baseSize = unpacked.size;
  const isPassing = !isKept && allocateInPassing(size as u32);
  if (!isPassing) allocate(size as u32, unpacked.type);
  if (!applyDelta(deltaRoom(), packEntry.size as u32, base, baseSize, unpacked.at, size as u32))
    fail(pack.file, BAD_DELTA, offset);
  if (!isPassing) remember(pack.file.id, offset);
  return true;
}

/**
 * Builds the object at `start` in the base cache: down its chain to a whole or cached object, then back up, a delta
 * at a time. False if a link is too large for the cache.
 *
 * `isSparing` is for a caller that asks for bases before their deltas. Of the links between, only scattered landmarks
 * are then kept, which saves writing the rest to cold memory and lets the cache remember several times as many chains.
 */
export function unpack(pack: Pack, start: u64, isSparing: bool): bool {
  let depth: u32 = 0;
  for (let offset = start; !recall(pack.file.id, offset); offset = baseOffset(pack, offset)) {
    checkDepth(pack, offset, depth);
    putWide(CHAIN, depth++, offset);
    readEntry(pack, offset);
    if (!isDelta()) break;
  }
  while (depth > 0) {
    const offset = getWide(CHAIN, --depth);
    if (!build(pack, offset, depth === 0 || !isSparing || scatter(offset as u32, LANDMARK_BITS) === 0)) return false;
  }
  return true;
}

/** Gives the object's type and size, and returns where it is, or 0 if it is too large. */
export function unpackObject(pack: Pack, offset: f64): usize {
  if (!unpack(pack, toOffset(offset), false)) return 0;
  give(TYPE, unpacked.type);
  give(SIZE, unpacked.size);
  return unpacked.at;
}
