import type { ObjectType } from "../../types.js";

/**
 * An id is lower-case hex outside the hot loops. Inside them it is a row of big-endian 32-bit words
 * in an Int32Array, eight digits to a word, and a prefix is the same row padded with zeros.
 */
export interface Hash {
  name: "sha1" | "sha256";
  /** The number that multi-pack indexes and commit-graphs give this hash. */
  version: number;
  bytes: number;
  digits: number;
  words: number;
  /** Git can read the empty tree whether or not it is stored. */
  emptyTree: string;
}

export const HASHES: Record<Hash["name"], Hash> = {
  sha1: {
    name: "sha1",
    version: 1,
    bytes: 20,
    digits: 40,
    words: 5,
    emptyTree: "4b825dc642cb6eb9a060e54bf8d69288fbee4904",
  },
  sha256: {
    name: "sha256",
    version: 2,
    bytes: 32,
    digits: 64,
    words: 8,
    emptyTree: "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321",
  },
};

export const MIN_PREFIX = 4;
export const MAX_WORDS = 8;

/** Type codes as packs write them. */
export const COMMIT = 1;
export const TREE = 2;
export const BLOB = 3;
export const TAG = 4;
const TYPE_NAMES: readonly ObjectType[] = ["commit", "tree", "blob", "tag"];

export function typeName(code: number): ObjectType {
  return TYPE_NAMES[code - 1];
}

/** Zero for anything that is not a type. */
export function typeCode(name: string): number {
  return TYPE_NAMES.indexOf(name as ObjectType) + 1;
}

const HEX = /^[0-9a-fA-F]+$/;

export function isHex(text: string): boolean {
  return HEX.test(text);
}

export function isFullId(text: string, hash: Hash): boolean {
  return text.length === hash.digits && isHex(text);
}

export function isPrefix(text: string, hash: Hash): boolean {
  return text.length >= MIN_PREFIX && text.length <= hash.digits && isHex(text);
}

export function isNullId(oid: string): boolean {
  return /^0+$/.test(oid);
}

/** The value of each hex digit by its character code, and -1 for every other byte. */
export const DIGIT_VALUES: Int8Array = new Int8Array(256).fill(-1);
for (let value = 0; value < 16; value++) {
  DIGIT_VALUES["0123456789abcdef".charCodeAt(value)] = value;
  DIGIT_VALUES["0123456789ABCDEF".charCodeAt(value)] = value;
}

/** Writes an id or prefix as a row at `ids[at]`. Returns its digits, or 0 if the text is neither. */
export function parseId(text: string, ids: Int32Array, at: number, words: number): number {
  const digits = text.length;
  if (digits < MIN_PREFIX || digits > words * 8) return 0;
  let invalid = 0;
  for (let word = 0; word < words; word++) {
    const start = word * 8;
    const end = Math.min(start + 8, digits);
    let value = 0;
    for (let index = start; index < end; index++) {
      const code = text.charCodeAt(index);
      const digit = DIGIT_VALUES[code & 255];
      invalid |= digit | (255 - code);
      value = (value << 4) | digit;
    }
    ids[at + word] = value << ((start - end) * 4);
  }
  return invalid < 0 ? 0 : digits;
}

/** Turns 16 bits into four ASCII digits in one word, all four at once and with no table. */
function fourDigits(bits: number): number {
  const bytes = (bits | (bits << 8)) & 0x00ff00ff;
  const nibbles = (bytes | (bytes << 4)) & 0x0f0f0f0f;
  const letters = ((nibbles + 0x06060606) >> 4) & 0x01010101;
  return (nibbles + 0x30303030 + Math.imul(letters, 39)) | 0;
}

/** Writes eight digits. */
export function writeWord(target: DataView, to: number, word: number): void {
  target.setInt32(to, fourDigits(word >>> 16));
  target.setInt32(to + 4, fourDigits(word & 0xffff));
}

export function writeId(target: DataView, to: number, ids: Int32Array, at: number, words: number): void {
  for (let word = 0; word < words; word++) writeWord(target, to + word * 8, ids[at + word]);
}

export function dataView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const digitBuffer = Buffer.allocUnsafeSlow(MAX_WORDS * 8);
const digitView = dataView(digitBuffer);

export function formatId(ids: Int32Array, at: number, words: number): string {
  writeId(digitView, 0, ids, at, words);
  return digitBuffer.toString("latin1", 0, words * 8);
}

/** How many leading digits two rows have in common. */
export function digitsInCommon(a: Int32Array, aAt: number, b: Int32Array, bAt: number, words: number): number {
  for (let word = 0; word < words; word++) {
    const difference = a[aAt + word] ^ b[bAt + word];
    if (difference !== 0) return word * 8 + (Math.clz32(difference) >> 2);
  }
  return words * 8;
}

const IDS_FOR_A_STRING = 128;

/**
 * Many ids as text. `read` writes each into the first row of `ids`. Cutting them from one string takes a tenth of
 * the time of making each, and an id that is kept then keeps a few KiB alive.
 */
export function formatIds(count: number, words: number, read: (index: number, ids: Int32Array) => void): string[] {
  const oids = new Array<string>(count);
  const id = new Int32Array(words);
  const digits = words * 8;
  const buffer = Buffer.allocUnsafe(Math.min(count, IDS_FOR_A_STRING) * digits);
  const view = dataView(buffer);
  for (let from = 0; from < count; from += IDS_FOR_A_STRING) {
    const length = Math.min(IDS_FOR_A_STRING, count - from);
    for (let index = 0; index < length; index++) {
      read(from + index, id);
      writeId(view, index * digits, id, 0, words);
    }
    const text = buffer.toString("latin1", 0, length * digits);
    for (let index = 0; index < length; index++) oids[from + index] = text.slice(index * digits, (index + 1) * digits);
  }
  return oids;
}
