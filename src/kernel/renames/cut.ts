import { NEWLINE } from "../ascii";
import { findByte, load64 } from "../bytes";
import { Columns, extend } from "../columns";
import { LONGEST_PIECE, PIECE_BYTES, PIECES } from "./layout";

/**
 * Cuts a file into pieces, each of which ends at a line feed or after LONGEST_PIECE bytes. In text, a carriage return
 * before a line feed is left out. A piece is kept as one number of 64 bits: a hash of its bytes, above its length.
 */

const LENGTH_MASK: u64 = 127;
const RETURN: u8 = 13;
/** An odd number whose bits look random. */
const MIXER: u64 = ((0x9e3779b9 as u64) << 32) | 0x7f4a7c15;

export function pieceLength(piece: u64): u32 {
  return (piece & LENGTH_MASK) as u32;
}

function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * MIXER;
  return product ^ (product >> 29);
}

/** `length` does not count the line feed. */
function pieceOf(start: usize, length: usize, endsLine: bool): u64 {
  let hash = (length as u64) * MIXER + (endsLine ? 1 : 0);
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) hash = mix(hash, load64(start + at));
  hash = mix(hash, load64(start + at) & (((1 as u64) << (((length - at) as u64) * 8)) - 1));
  return ((hash * MIXER) & ~LENGTH_MASK) | (length + (endsLine ? 1 : 0));
}

/** Adds to PIECES, and returns how many bytes that took. Unless this `isLast` of the file, the last few are left. */
export function cutPieces(owner: Columns, start: usize, size: u32, isText: bool, isLast: bool): u32 {
  const end = start + size;
  let at = start;
  // A piece can take one byte more than it counts.
  while (isLast ? at < end : at + LONGEST_PIECE < end) {
    const limit = min<usize>(end, at + LONGEST_PIECE + 1);
    const feed = findByte(at, limit, NEWLINE);
    const hasReturn = isText && feed > at && feed < limit && load<u8>(feed - 1) === RETURN;
    const length = feed - at - (hasReturn ? 1 : 0);
    const endsLine = feed < limit && length < (LONGEST_PIECE as usize);
    store<u64>(extend(owner, PIECES, PIECE_BYTES), pieceOf(at, min<usize>(length, LONGEST_PIECE), endsLine));
    at = endsLine ? feed + 1 : min<usize>(end, at + LONGEST_PIECE);
  }
  return (at - start) as u32;
}
