/**
 * Decodes the first few bytes of a zlib stream (RFC 1950 and 1951).
 *
 * An object's size sits at the head of its delta or loose file. zlib would build full decoding tables
 * to yield those bytes, at several times the cost of all the rest of the lookup. This builds none for a
 * block's own codes: it walks each canonical Huffman code a bit at a time, which is right for a dozen symbols.
 */

/** A canonical code: how many symbols have each length, and the symbols in order of length. */
interface Code {
  counts: Int32Array;
  symbols: Uint16Array;
}

const MAX_BITS = 15;
const END_OF_BLOCK = 256;
const LENGTH_CODE_ORDER = Uint8Array.of(16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15);

function newCode(): Code {
  return { counts: new Int32Array(MAX_BITS + 1), symbols: new Uint16Array(288) };
}

const lengthCode = newCode();
const dynamicLiterals = newCode();
const dynamicDistances = newCode();
const fixedLiterals = newCode();
const fixedDistances = newCode();
const starts = new Int32Array(MAX_BITS + 2);
const lengthCodeLengths = new Uint8Array(19);
/** `symbol << 4 | length` for each symbol that is in use, in order of symbol. */
const used = new Int32Array(320);
/** Tables for the code that spells the other codes' lengths, and for the fixed literals. */
const lengthTable = new Uint16Array(128);
const fixedTable = new Uint16Array(512);
let hasFixedCodes = false;

/** The reader. Past the end of the source it yields zeros, and `inflateHead` notices afterwards. */
const reader = { source: new Uint8Array(0) as Uint8Array, at: 0, bits: 0, count: 0 };
const NO_SOURCE = reader.source;

function refill(): void {
  const { source } = reader;
  while (reader.count < 16) {
    reader.bits |= (reader.at < source.length ? source[reader.at] : 0) << reader.count;
    reader.at++;
    reader.count += 8;
  }
}

function take(count: number): number {
  refill();
  const value = reader.bits & ((1 << count) - 1);
  reader.bits >>= count;
  reader.count -= count;
  return value;
}

/** Builds a code from `used[from..to]`. False if the lengths describe more codes than can exist. */
function build(code: Code, from: number, to: number, firstSymbol: number): boolean {
  const { counts, symbols } = code;
  for (let length = 0; length <= MAX_BITS; length++) counts[length] = 0;
  for (let index = from; index < to; index++) counts[used[index] & 15]++;
  let free = 1;
  for (let length = 1; length <= MAX_BITS; length++) {
    starts[length + 1] = (length === 1 ? 0 : starts[length]) + counts[length];
    free = free * 2 - counts[length];
  }
  starts[1] = 0;
  for (let index = from; index < to; index++) symbols[starts[used[index] & 15]++] = (used[index] >> 4) - firstSymbol;
  return free >= 0;
}

function decode(code: Code): number {
  refill();
  const { counts } = code;
  let bits = reader.bits;
  for (let length = 1, rank = 0, passed = 0; length <= MAX_BITS; length++) {
    rank = (rank << 1) | (bits & 1);
    bits >>= 1;
    if (rank < counts[length]) {
      reader.bits = bits;
      reader.count -= length;
      return code.symbols[passed + rank];
    }
    rank -= counts[length];
    passed += counts[length];
  }
  return -1;
}

/** Writes `symbol << 4 | length` for each value of the next bits. False if the code leaves some unused. */
function fillTable(table: Uint16Array, { counts, symbols }: Code): boolean {
  let filled = 0;
  // Codes are sent top bit first, so the table's index counts upward with its bits reversed.
  for (let length = 1, index = 0, reversed = 0; 1 << length <= table.length; length++) {
    for (const end = index + counts[length]; index < end; index++) {
      for (let slot = reversed; slot < table.length; slot += 1 << length) table[slot] = (symbols[index] << 4) | length;
      filled += table.length >> length;
      const bit = 1 << (31 - Math.clz32(~reversed & ((1 << length) - 1)));
      reversed = (reversed & (bit - 1)) | bit;
    }
  }
  return filled === table.length;
}

function decodeFixed(): number {
  refill();
  const entry = fixedTable[reader.bits & 511];
  reader.bits >>= entry & 15;
  reader.count -= entry & 15;
  return entry >> 4;
}

function buildFixedCodes(): void {
  for (let symbol = 0; symbol < 288; symbol++) {
    used[symbol] = (symbol << 4) | (symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8);
  }
  build(fixedLiterals, 0, 288, 0);
  fillTable(fixedTable, fixedLiterals);
  for (let symbol = 0; symbol < 30; symbol++) used[symbol] = (symbol << 4) | 5;
  build(fixedDistances, 0, 30, 0);
  hasFixedCodes = true;
}

/** A dynamic block spells up to 316 lengths in this code, so here a table does pay. */
function readLengthTable(count: number): boolean {
  for (let index = 0; index < 19; index++) lengthCodeLengths[LENGTH_CODE_ORDER[index]] = index < count ? take(3) : 0;
  let inUse = 0;
  for (let symbol = 0; symbol < 19; symbol++) {
    if (lengthCodeLengths[symbol] > 0) used[inUse++] = (symbol << 4) | lengthCodeLengths[symbol];
  }
  return build(lengthCode, 0, inUse, 0) && fillTable(lengthTable, lengthCode);
}

function readDynamicCodes(): boolean {
  const literalCount = take(5) + 257;
  const total = literalCount + take(5) + 1;
  if (!readLengthTable(take(4) + 4) || literalCount > 286 || total - literalCount > 30) return false;
  const { source } = reader;
  let { at, bits, count } = reader;
  let inUse = 0;
  let symbol = 0;
  for (let previous = -1; symbol < total; ) {
    if (count < 14) {
      if (at + 1 >= source.length) return false;
      bits |= (source[at] | (source[at + 1] << 8)) << count;
      at += 2;
      count += 16;
    }
    const entry = lengthTable[bits & 127];
    const value = entry >> 4;
    bits >>= entry & 15;
    count -= entry & 15;
    if (value < 16) {
      used[inUse] = (symbol++ << 4) | value;
      inUse += (value + 15) >> 4;
      previous = value;
      continue;
    }
    const extra = value === 16 ? 2 : value === 17 ? 3 : 7;
    const end = symbol + (value === 18 ? 11 : 3) + (bits & ((1 << extra) - 1));
    bits >>= extra;
    count -= extra;
    if (value > 16) previous = 0;
    if (previous < 0 || end > total) return false;
    if (previous > 0) for (; symbol < end; symbol++) used[inUse++] = (symbol << 4) | previous;
    symbol = end;
  }
  reader.at = at;
  reader.bits = bits;
  reader.count = count;
  let literalsInUse = inUse;
  while (literalsInUse > 0 && used[literalsInUse - 1] >> 4 >= literalCount) literalsInUse--;
  return build(dynamicLiterals, 0, literalsInUse, 0) && build(dynamicDistances, literalsInUse, inUse, literalCount);
}

function readStoredBlock(target: Uint8Array, from: number, want: number): number {
  take(reader.count & 7);
  const length = take(16);
  if ((length ^ take(16)) !== 0xffff) return -1;
  const end = Math.min(want, from + length);
  for (let to = from; to < end; to++) target[to] = take(8);
  return end;
}

function readCodedBlock(literals: Code, distances: Code, target: Uint8Array, from: number, want: number): number {
  let to = from;
  while (to < want) {
    const symbol = literals === fixedLiterals ? decodeFixed() : decode(literals);
    if (symbol < 0 || symbol > 285) return -1;
    if (symbol === END_OF_BLOCK) break;
    if (symbol < END_OF_BLOCK) {
      target[to++] = symbol;
      continue;
    }
    const rank = symbol - 257;
    const lengthBits = (rank >> 2) - 1;
    const length = rank === 28 ? 258 : 3 + (rank < 8 ? rank : ((4 + (rank & 3)) << lengthBits) + take(lengthBits));
    const far = decode(distances);
    const distanceBits = (far >> 1) - 1;
    const distance = 1 + (far < 4 ? far : ((2 + (far & 1)) << distanceBits) + take(distanceBits));
    if (far < 0 || distance > to) return -1;
    for (const end = Math.min(want, to + length); to < end; to++) target[to] = target[to - distance];
  }
  return to;
}

function readBlocks(target: Uint8Array, want: number): number {
  const method = take(8);
  const flags = take(8);
  if ((method & 0x8f) !== 8 || (method * 256 + flags) % 31 !== 0 || flags & 32) return -1;
  let length = 0;
  for (let isLast = 0; !isLast && length >= 0 && length < want; ) {
    isLast = take(1);
    const kind = take(2);
    if (kind === 0) length = readStoredBlock(target, length, want);
    else if (kind === 1) length = readCodedBlock(fixedLiterals, fixedDistances, target, length, want);
    else if (kind === 2 && readDynamicCodes())
      length = readCodedBlock(dynamicLiterals, dynamicDistances, target, length, want);
    else return -1;
  }
  return length;
}

/** Writes up to `want` bytes and returns how many, or -1 if the stream is damaged or runs off the source. */
export function inflateHead(source: Uint8Array, at: number, target: Uint8Array, want: number): number {
  if (!hasFixedCodes) buildFixedCodes();
  reader.source = source;
  reader.at = at;
  reader.bits = 0;
  reader.count = 0;
  const length = readBlocks(target, want);
  reader.source = NO_SOURCE;
  return reader.at - (reader.count >> 3) > source.length ? -1 : length;
}
