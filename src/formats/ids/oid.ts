import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { IDS_AT_ONCE, MIN_PREFIX, TEXT_AT } from "../../kernel/layout.js";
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

export { BLOB, COMMIT, MAX_WORDS, MIN_PREFIX, TAG, TREE } from "../../kernel/layout.js";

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

export function copyRow(from: Int32Array, fromAt: number, to: Int32Array, toAt: number, words: number): void {
  for (let word = 0; word < words; word++) to[toAt + word] = from[fromAt + word];
}

/** Makes a row of an id or prefix, at an address in the kernel. Returns its digits, or 0 if the text is neither. */
export function parseIdAt(text: string, address: Address, words: number): number {
  const digits = text.length;
  if (digits < MIN_PREFIX || digits > words * 8) return 0;
  const { calls, bytes, textAt } = kernel();
  // For so few bytes, a loop is quicker than a call of `write`.
  for (let at = 0; at < digits; at++) bytes[TEXT_AT + at] = Math.min(text.charCodeAt(at), 0xff);
  bytes[TEXT_AT + digits] = 0;
  return calls.readHex(textAt, address, words) === digits ? digits : 0;
}

/** `parseIdAt` for a row at `ids[at]`. */
export function parseId(text: string, ids: Int32Array, at: number, words: number): number {
  const instance = kernel();
  const digits = parseIdAt(text, instance.idsAt, words);
  copyRow(instance.ids, 0, ids, at, words);
  return digits;
}

/** The digits of up to IDS_AT_ONCE rows at an address in the kernel, run together. */
export function hexAt(rows: Address, count: number, words: number): string {
  const instance = kernel();
  instance.calls.writeHexRows(instance.textAt, rows, count, words);
  return instance.text(instance.textAt, count * words * 8);
}

export function formatId(ids: Int32Array, at: number, words: number): string {
  const instance = kernel();
  copyRow(ids, at, instance.ids, 0, words);
  return hexAt(instance.idsAt, 1, words);
}

/** How many leading digits two rows have in common. */
export function digitsInCommon(a: Int32Array, aAt: number, b: Int32Array, bAt: number, words: number): number {
  for (let word = 0; word < words; word++) {
    const difference = a[aAt + word] ^ b[bAt + word];
    if (difference !== 0) return word * 8 + (Math.clz32(difference) >> 2);
  }
  return words * 8;
}

/**
 * Many ids as text. `textOf` gives the digits of up to IDS_AT_ONCE of them, run together. Cutting them from one
 * string takes a tenth of the time of making each, and an id that is kept then keeps a few KiB alive.
 */
export function cutIds(count: number, words: number, textOf: (from: number, length: number) => string): string[] {
  const oids = new Array<string>(count);
  const digits = words * 8;
  for (let from = 0; from < count; from += IDS_AT_ONCE) {
    const length = Math.min(IDS_AT_ONCE, count - from);
    const text = textOf(from, length);
    for (let index = 0; index < length; index++) oids[from + index] = text.slice(index * digits, (index + 1) * digits);
  }
  return oids;
}

/** `cutIds` for ids that `read` writes, each as a row at `ids[at]`. */
export function formatIds(
  count: number,
  words: number,
  read: (index: number, ids: Int32Array, at: number) => void,
): string[] {
  const { ids, idsAt } = kernel();
  return cutIds(count, words, (from, length) => {
    for (let index = 0; index < length; index++) read(from + index, ids, index * words);
    return hexAt(idsAt, length, words);
  });
}
