import { give } from "../area";
import { copyLoosely, put } from "../bytes";
import { STOPPED_AT } from "../layout";

/**
 * A delta: two sizes as little-endian varints, then instructions.
 *
 *   base size | result size | instruction*
 *
 *   0nnnnnnn            insert the next n bytes (n is not 0)
 *   1sssoooo, bytes     copy from the base; each set bit stands for one byte of offset or size that
 *                       follows, lowest first, and a size of 0 means 65536
 */

const COPY: u32 = 128;

/** Just past the varint or instruction that was read last. */
let cursor: usize = 0;
/** That instruction's length, which is 0 if it is none, and for a copy its offset. */
let runLength: u32 = 0;
let runOffset: u32 = 0;

/** -1 if it does not end before `end`, or is too large for the host. */
function readSize(start: usize, end: usize): i64 {
  let size: i64 = 0;
  cursor = start;
  for (let shift: i64 = 0; cursor < end && shift < 56; shift += 7) {
    const byte = load<u8>(cursor++);
    size |= ((byte & 127) as i64) << shift;
    if (byte < 128) return size >> 53 === 0 ? size : -1;
  }
  return -1;
}

/** The size of the object that the delta builds, or -1 if `length` bytes do not hold both sizes. */
export function resultSize(delta: usize, length: usize): i64 {
  const end = delta + length;
  return inline.always(readSize(delta, end)) < 0 ? -1 : inline.always(readSize(cursor, end));
}

/** Returns whether the instruction is a copy. */
function readInstruction(start: usize): bool {
  const code: u32 = load<u8>(start);
  let at = start + 1;
  let offset: u32 = 0;
  let length = code;
  if (code < COPY) at += code;
  else {
    length = 0;
    if (code & 1) offset = load<u8>(at++);
    if (code & 2) offset |= (load<u8>(at++) as u32) << 8;
    if (code & 4) offset |= (load<u8>(at++) as u32) << 16;
    if (code & 8) offset |= (load<u8>(at++) as u32) << 24;
    if (code & 16) length = load<u8>(at++);
    if (code & 32) length |= (load<u8>(at++) as u32) << 8;
    if (code & 64) length |= (load<u8>(at++) as u32) << 16;
    if (length === 0) length = 65536;
  }
  cursor = at;
  runOffset = offset;
  runLength = length;
  return code >= COPY;
}

/** Builds the result, and returns false if the delta does not fit it and its base. */
export function applyDelta(delta: usize, length: usize, base: usize, baseSize: u32, result: usize, size: u32): bool {
  const last = delta + length;
  const end = result + size;
  if (readSize(delta, last) !== (baseSize as i64)) return false;
  readSize(cursor, last);
  let to = result;
  for (let at = cursor; at < last; at = cursor) {
    const isCopy = inline.always(readInstruction(at));
    const count = runLength;
    if (count === 0 || cursor > last || count > ((end - to) as u32)) return false;
    if (isCopy && (runOffset > baseSize || count > baseSize - runOffset)) return false;
    copyLoosely(to, isCopy ? base + runOffset : at + 1, count);
    to += count;
  }
  return to === end;
}

/** For the host, which moves the bytes of objects that are too large for this memory: the size at `at`, or -1. */
export function readDeltaSize(piece: usize, at: u32, length: u32): f64 {
  const size = readSize(piece + at, piece + length);
  give(STOPPED_AT, (cursor - piece) as u32);
  return size as f64;
}

/**
 * Lists the instructions that lie wholly in a piece of a delta, and returns how many there are. Each is three numbers:
 * whether it is a copy, where its bytes are in the base or the piece, and their length.
 */
export function listRuns(piece: usize, length: u32, runs: usize): u32 {
  let count: u32 = 0;
  let at = piece;
  for (; at < piece + length; at = cursor) {
    const isCopy = readInstruction(at);
    if (runLength === 0 || cursor > piece + length) break;
    put(runs, count * 3, isCopy ? 1 : 0);
    put(runs, count * 3 + 1, isCopy ? runOffset : ((at + 1 - piece) as u32));
    put(runs, count++ * 3 + 2, runLength);
  }
  give(STOPPED_AT, (at - piece) as u32);
  return count;
}
