import { reserve } from "../area";
import { copy16, load64, store64 } from "../bytes";
import { File, reach, reachedLength, showFile } from "../files";
import { adler32 } from "./adler";
import { addSymbol, build, CODE_BYTES, clearCounts, decodeLong, END, LITERAL, LONG, SPECIAL, TABLE } from "./huffman";

/** A decoder of zlib streams (RFC 1950 and 1951) that accepts exactly what zlib accepts. */

const LENGTHS = reserve(CODE_BYTES);
const LITERALS = reserve(CODE_BYTES);
const DISTANCES = reserve(CODE_BYTES);
const FIXED_LITERALS = reserve(CODE_BYTES);
const FIXED_DISTANCES = reserve(CODE_BYTES);
const LENGTH_MEANINGS = reserve(19 * 4);
const LITERAL_MEANINGS = reserve(288 * 4);
const DISTANCE_MEANINGS = reserve(32 * 4);
/** Where each of the 19 symbols that spell lengths comes in a block's header. */
const LENGTH_PLACES = memory.data<u8>([3, 17, 15, 13, 11, 9, 7, 5, 4, 6, 8, 10, 12, 14, 16, 18, 0, 1, 2]);

const LONGEST_MATCH: usize = 258;
/** How far past what was wanted `inflateHead` may write. */
export const MAX_OVERRUN: usize = LONGEST_MATCH + 64;
/** The reader goes this far past the end of a piece, into the slack, before it moves on to the next. */
const LOOKAHEAD: u32 = 32;

const FAILED = 0;
const BLOCK_ENDED = 1;
const HAS_ENOUGH = 2;

/** The stream's file, and the address and offset of the piece of it that is being read. */
let source = changetype<File>(0);
let piece: usize = 0;
let pieceOffset: u64 = 0;

/** The reader: `held` bits wait in `buffer`, and `input` is the next byte. Hot loops keep these in locals. */
let input: usize = 0;
let limit: usize = 0;
let buffer: u64 = 0;
let held: u32 = 0;
let output: usize = 0;
let literalMask = 0;
let distanceMask = 0;
let isPrepared = false;

function prepare(): void {
  for (let symbol: u32 = 0; symbol < 288; symbol++) {
    const rank = symbol - 257;
    const extra: u32 = rank < 8 || rank === 28 ? 0 : (rank >> 2) - 1;
    const length: u32 = rank === 28 ? 258 : 3 + (rank < 8 ? rank : (4 + (rank & 3)) << extra);
    const other = symbol === 256 ? SPECIAL | END : symbol > 285 ? SPECIAL : (length << 16) | extra;
    store<u32>(LITERAL_MEANINGS + symbol * 4, symbol < 256 ? LITERAL | (symbol << 16) : other);
    addSymbol(FIXED_LITERALS, symbol, symbol, symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8);
  }
  for (let symbol: u32 = 0; symbol < 32; symbol++) {
    const extra: u32 = symbol < 4 ? 0 : (symbol >> 1) - 1;
    const distance: u32 = 1 + (symbol < 4 ? symbol : (2 + (symbol & 1)) << extra);
    store<u32>(DISTANCE_MEANINGS + symbol * 4, symbol > 29 ? SPECIAL : (distance << 16) | extra);
    addSymbol(FIXED_DISTANCES, symbol, symbol, 5);
    if (symbol < 19) store<u32>(LENGTH_MEANINGS + symbol * 4, symbol << 16);
  }
  build(FIXED_LITERALS, 288, LITERAL_MEANINGS, 9, false);
  build(FIXED_DISTANCES, 32, DISTANCE_MEANINGS, 5, false);
  isPrepared = true;
}

function offsetOf(at: usize): u64 {
  return pieceOffset + (at - piece);
}

/** Moves on to the stream's next piece, from `at`. False if the stream has run out. */
function advance(at: usize): bool {
  const offset = offsetOf(at);
  if (offset > source.size + LOOKAHEAD) return false;
  pieceOffset = min(offset, source.size - 1);
  piece = reach(source, pieceOffset);
  input = piece + ((offset - pieceOffset) as usize);
  limit = piece + reachedLength(source, pieceOffset) + LOOKAHEAD;
  return true;
}

/** Tops the buffer up to at least 56 bits. */
function refill(): bool {
  if (input > limit && !advance(input)) return false;
  buffer |= load64(input) << held;
  input += (63 - held) >> 3;
  held |= 56;
  return true;
}

function take(count: u32): u32 {
  const value = (buffer & (((1 as u64) << count) - 1)) as u32;
  buffer >>= count;
  held -= count;
  return value;
}

function readLengthCode(count: u32): i32 {
  let lengths: u64 = take(12);
  if (!refill()) return -1;
  lengths |= (buffer & (((1 as u64) << (count * 3 - 12)) - 1)) << 12;
  take(count * 3 - 12);
  clearCounts(LENGTHS);
  let inUse: u32 = 0;
  for (let symbol: u32 = 0; symbol < 19; symbol++) {
    const length = ((lengths >> ((load<u8>(LENGTH_PLACES + symbol) as u32) * 3)) as u32) & 7;
    inline.always(addSymbol(LENGTHS, inUse, symbol, length));
    inUse += (length + 7) >> 3;
  }
  return build(LENGTHS, inUse, LENGTH_MEANINGS, 7, false);
}

/** `room` is how many bytes are still wanted, which decides how large the tables are worth making. */
function readCodes(room: usize): bool {
  const literalCount = take(5) + 257;
  const total = literalCount + take(5) + 1;
  const mask = readLengthCode(take(4) + 4);
  if (mask < 0 || literalCount > 286 || total - literalCount > 30) return false;
  clearCounts(LITERALS);
  clearCounts(DISTANCES);
  let at = input;
  let bits = buffer;
  let count = held;
  let literals: u32 = 0;
  let distances: u32 = 0;
  let hasEnd = false;
  for (let symbol: u32 = 0, length: u32 = 0; symbol < total; ) {
    if (count < 14) {
      if (at > limit) {
        if (!advance(at)) return false;
        at = input;
      }
      bits |= load64(at) << count;
      at += (63 - count) >> 3;
      count |= 56;
    }
    const entry = load<u32>(LENGTHS + ((bits as u32) & mask) * 4, TABLE);
    const value = entry >> 16;
    bits >>= entry;
    count -= entry & 63;
    if (value < 16 && symbol < 256) {
      length = value;
      inline.always(addSymbol(LITERALS, literals, symbol++, length));
      literals += (length + 15) >> 4;
      continue;
    }
    let end = symbol + 1;
    if (value < 16) length = value;
    else {
      const extra: u32 = value === 16 ? 2 : value === 17 ? 3 : 7;
      end = symbol + (value === 18 ? 11 : 3) + ((bits as u32) & ((1 << extra) - 1));
      bits >>= extra;
      count -= extra;
      if (end > total || (value === 16 && symbol === 0)) return false;
      if (value > 16) length = 0;
    }
    for (; length > 0 && symbol < end; symbol++) {
      if (symbol === 256) hasEnd = true;
      if (symbol < literalCount) inline.always(addSymbol(LITERALS, literals++, symbol, length));
      else inline.always(addSymbol(DISTANCES, distances++, symbol - literalCount, length));
    }
    symbol = end;
  }
  input = at;
  buffer = bits;
  held = count;
  const tableBits: u32 = room < 32 ? 2 : room < 1024 ? 9 : room < 8192 ? 10 : 11;
  literalMask = build(LITERALS, literals, LITERAL_MEANINGS, tableBits, true);
  distanceMask = build(DISTANCES, distances, DISTANCE_MEANINGS, min<u32>(tableBits, 8), true);
  return hasEnd && (literalMask | distanceMask) >= 0;
}

/** An entry's value plus its extra bits, which follow its code at the bottom of `bits`. */
function withExtraBits(entry: u32, bits: u64): u32 {
  return (entry >> 16) + (((bits & (((1 as u64) << entry) - 1)) >> ((entry >> 8) & 15)) as u32);
}

/** Stops once the output has passed `last`. It writes whole words, and so up to 32 bytes too far. */
function readCoded(literals: usize, distances: usize, start: usize, last: usize, end: usize): i32 {
  const mask = literalMask;
  const farMask = distanceMask;
  let at = input;
  let bits = buffer;
  let count = held;
  let to = output;
  let safe = limit;
  let status = FAILED;
  for (;;) {
    if (to > last) {
      status = HAS_ENOUGH;
      break;
    }
    if (at > safe) {
      if (!advance(at)) break;
      at = input;
      safe = limit;
    }
    bits |= load64(at) << count;
    at += (63 - count) >> 3;
    count |= 56;
    let entry = load<u32>(literals + ((bits as u32) & mask) * 4, TABLE);
    if (entry & LITERAL) {
      bits >>= entry;
      count -= entry & 63;
      store<u8>(to++, entry >> 16);
      entry = load<u32>(literals + ((bits as u32) & mask) * 4, TABLE);
      if (entry & LITERAL) {
        bits >>= entry;
        count -= entry & 63;
        store<u8>(to++, entry >> 16);
        entry = load<u32>(literals + ((bits as u32) & mask) * 4, TABLE);
        if (entry & LITERAL) {
          bits >>= entry;
          count -= entry & 63;
          store<u8>(to++, entry >> 16);
          continue;
        }
      }
      // A match takes up to 48 bits.
      bits |= load64(at) << count;
      at += (63 - count) >> 3;
      count |= 56;
    }
    if (entry & SPECIAL) {
      if (entry & LONG) entry = decodeLong(literals, bits as u32);
      if (entry & (LITERAL | SPECIAL)) {
        bits >>= entry;
        count -= entry & 63;
        if (entry & SPECIAL) {
          status = entry & END ? BLOCK_ENDED : FAILED;
          break;
        }
        store<u8>(to++, entry >> 16);
        continue;
      }
    }
    const stop = to + inline.always(withExtraBits(entry, bits));
    bits >>= entry;
    count -= entry & 63;
    entry = load<u32>(distances + ((bits as u32) & farMask) * 4, TABLE);
    if (entry & SPECIAL) {
      if (entry & LONG) entry = decodeLong(distances, bits as u32);
      if (entry & SPECIAL) break;
    }
    const distance: usize = inline.always(withExtraBits(entry, bits));
    bits >>= entry;
    count -= entry & 63;
    if (distance > to - start || stop > end) break;
    if (distance >= 16) {
      copy16(to, to - distance);
      for (to += 16; to < stop; to += 16) copy16(to, to - distance);
    } else if (distance >= 8) for (; to < stop; to += 8) store64(to, load64(to - distance));
    else for (; to < stop; to++) store<u8>(to, load<u8>(to - distance));
    to = stop;
  }
  input = at;
  buffer = bits;
  held = count;
  output = to;
  return status;
}

function readStored(last: usize): i32 {
  take(held & 7);
  const length = take(16);
  if ((length ^ take(16)) !== 0xffff) return FAILED;
  for (const stop = output + length; output < stop; ) {
    if (output > last) return HAS_ENOUGH;
    if (!refill()) return FAILED;
    const count = min<u32>(7, (stop - output) as u32);
    store64(output, buffer);
    take(count * 8);
    output += count;
  }
  return BLOCK_ENDED;
}

/** Starts on the stream at an offset of a file. */
export function openStream(file: File, offset: u64): void {
  source = file;
  pieceOffset = offset;
  piece = input = 1;
  limit = 0;
  buffer = 0;
  held = 0;
}

/** Decodes blocks until the last has ended or the output has passed `last`. More than fits before `end` is damage. */
function readBlocks(start: usize, last: usize, end: usize): i32 {
  if (!isPrepared) prepare();
  output = start;
  if (pieceOffset >= source.size || !refill()) return FAILED;
  const method = take(8);
  const flags = take(8);
  if ((method & 0x8f) !== 8 || (method * 256 + flags) % 31 !== 0 || flags & 32) return FAILED;
  for (let isLast = false; !isLast; ) {
    if (output > last) return HAS_ENOUGH;
    if (!refill()) return FAILED;
    isLast = take(1) === 1;
    const kind = take(2);
    let status = FAILED;
    if (kind === 0) status = readStored(last);
    else if (kind === 1) {
      literalMask = 511;
      distanceMask = 31;
      status = readCoded(FIXED_LITERALS, FIXED_DISTANCES, start, last, end);
    } else if (kind === 2 && readCodes(last - output)) status = readCoded(LITERALS, DISTANCES, start, last, end);
    if (status !== BLOCK_ENDED) return status;
  }
  return BLOCK_ENDED;
}

/** The offset just past the last byte that was used. What follows the end of a file is read, but may not be used. */
function stoppedAt(): u64 {
  return offsetOf(input) - (held >> 3);
}

/** Inflates the open stream into exactly the `size` bytes at `start`, and checks its checksum. */
export function inflate(start: usize, size: usize): bool {
  const end = start + size;
  if (readBlocks(start, end, end) !== BLOCK_ENDED || output !== end || !refill()) return false;
  take(held & 7);
  return bswap<u32>(take(32)) === adler32(start, end) && stoppedAt() <= source.size;
}

/** Inflates the first `wanted` bytes of the open stream, or all if it has fewer, and returns how many, or -1. */
export function inflateHead(start: usize, wanted: u32): i32 {
  const status = readBlocks(start, start + wanted - 1, start + wanted + LONGEST_MATCH + 8);
  return status === FAILED || stoppedAt() > source.size ? -1 : min<u32>(wanted, (output - start) as u32);
}

const BYTES = changetype<File>(reserve(offsetof<File>()));

function openBytes(at: usize, length: u32): void {
  BYTES.size = length;
  showFile(BYTES, at, length);
  openStream(BYTES, 0);
}

/** `inflate` for a stream in memory. Returns the stream's length, or -1. */
export function inflateBytes(at: usize, length: u32, start: usize, size: usize): i32 {
  openBytes(at, length);
  return inflate(start, size) ? (stoppedAt() as i32) : -1;
}

export function inflateBytesHead(at: usize, length: u32, start: usize, wanted: u32): i32 {
  openBytes(at, length);
  return inflateHead(start, wanted);
}
