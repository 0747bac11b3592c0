import { adler32 } from "./adler";
import { fetchInput, INPUT } from "./host";
import { addSymbol, build, CODE_BYTES, clearCounts, decodeLong, END, LITERAL, LONG, SPECIAL, TABLE } from "./huffman";

/** A decoder of zlib streams (RFC 1950 and 1951) that accepts exactly what zlib accepts. */

const LENGTHS = memory.data(CODE_BYTES, 16);
const LITERALS = memory.data(CODE_BYTES, 16);
const DISTANCES = memory.data(CODE_BYTES, 16);
const FIXED_LITERALS = memory.data(CODE_BYTES, 16);
const FIXED_DISTANCES = memory.data(CODE_BYTES, 16);
const LENGTH_MEANINGS = memory.data(19 * 4, 4);
const LITERAL_MEANINGS = memory.data(288 * 4, 4);
const DISTANCE_MEANINGS = memory.data(32 * 4, 4);
/** Where each of the 19 symbols that spell lengths comes in a block's header. */
const LENGTH_PLACES = memory.data<u8>([3, 17, 15, 13, 11, 9, 7, 5, 4, 6, 8, 10, 12, 14, 16, 18, 0, 1, 2]);

const FAILED = 0;
const BLOCK_ENDED = 1;
const HAS_ENOUGH = 2;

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

/** Moves on to the stream's next piece, from `at`. False if the stream has run out. */
function advance(at: usize): bool {
  limit = fetchInput(at);
  input = limit === 0 ? at : INPUT;
  return limit !== 0;
}

/** Tops the buffer up to at least 56 bits. */
function refill(): bool {
  if (input > limit && !advance(input)) return false;
  buffer |= load<u64>(input) << held;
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
      bits |= load<u64>(at) << count;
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
      input = at;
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
  literalMask = build(LITERALS, literals, LITERAL_MEANINGS, room < 1024 ? 9 : room < 8192 ? 10 : 11, true);
  distanceMask = build(DISTANCES, distances, DISTANCE_MEANINGS, 8, true);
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
    bits |= load<u64>(at) << count;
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
      bits |= load<u64>(at) << count;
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
      v128.store(to, v128.load(to - distance));
      for (to += 16; to < stop; to += 16) v128.store(to, v128.load(to - distance));
    } else if (distance >= 8) for (; to < stop; to += 8) store<u64>(to, load<u64>(to - distance));
    else for (; to < stop; to++) store<u8>(to, load<u8>(to - distance));
    to = stop;
  }
  input = at;
  buffer = bits;
  held = count;
  output = to;
  return status;
}

function readStored(last: usize, end: usize): i32 {
  take(held & 7);
  const length = take(16);
  if ((length ^ take(16)) !== 0xffff || output + length > end) return FAILED;
  for (const stop = output + length; output < stop; ) {
    if (output > last) return HAS_ENOUGH;
    if (!refill()) return FAILED;
    const count = min<u32>(7, (stop - output) as u32);
    store<u64>(output, buffer);
    take(count * 8);
    output += count;
  }
  return BLOCK_ENDED;
}

/**
 * Inflates the stream at INPUT into the `size` bytes at `start`. With `wanted` less than `size` it may stop
 * when it has that many, and then checks no checksum. `firstLimit` is what `fetchInput` would have returned.
 */
export function inflate(firstLimit: usize, start: usize, size: usize, wanted: usize): bool {
  if (!isPrepared) prepare();
  input = INPUT;
  limit = firstLimit;
  buffer = 0;
  held = 0;
  output = start;
  if (!refill()) return false;
  const method = take(8);
  const flags = take(8);
  if ((method & 0x8f) !== 8 || (method * 256 + flags) % 31 !== 0 || flags & 32) return false;

  const end = start + size;
  const last = wanted < size ? start + wanted - 1 : end;
  for (let isLast = false; !isLast; ) {
    if (!refill()) return false;
    isLast = take(1) === 1;
    const kind = take(2);
    let status = FAILED;
    if (kind === 0) status = readStored(last, end);
    else if (kind === 1) {
      literalMask = 511;
      distanceMask = 31;
      status = readCoded(FIXED_LITERALS, FIXED_DISTANCES, start, last, end);
    } else if (kind === 2 && readCodes(start + wanted - min(output, start + wanted)))
      status = readCoded(LITERALS, DISTANCES, start, last, end);
    if (status === FAILED || output > end) return false;
    if (status === HAS_ENOUGH) return true;
  }
  if (!refill()) return false;
  take(held & 7);
  return bswap<u32>(take(32)) === adler32(start, output) && output === end;
}

/** The address just past the last byte that `inflate` used. */
export function stoppedAt(): usize {
  return input - (held >> 3);
}
