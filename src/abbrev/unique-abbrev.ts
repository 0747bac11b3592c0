import { firstWord, sharedDigits, WORD_DIGITS } from "../formats/ids/id-table.js";
import { dataView, MAX_WORDS, writeWord } from "../formats/ids/oid.js";
import type { Source } from "../objects/source.js";
import type { Fits } from "./disambiguate-state.js";

const SLOTS = 64;
const SLOT_BYTES = MAX_WORDS * 8;

/** Abbreviations are written here, one to a slot, and last until the ring comes round. Users get copies. */
export const ring: Buffer = Buffer.allocUnsafeSlow(SLOTS * SLOT_BYTES);
export const ringView: DataView = dataView(ring);
let nextSlot = 0;

/** Writes the first `length` digits of a row into the ring's next slot, and returns where the slot starts. */
export function findUniqueAbbrev(ids: Int32Array, at: number, length: number): number {
  const slot = nextSlot * SLOT_BYTES;
  nextSlot = (nextSlot + 1) % SLOTS;
  writeWord(ringView, slot, ids[at]);
  writeWord(ringView, slot + 8, ids[at + 1]);
  for (let word = 2; word * 8 < length; word++) writeWord(ringView, slot + word * 8, ids[at + word]);
  return slot;
}

export function abbreviationText(ids: Int32Array, at: number, length: number): string {
  const slot = findUniqueAbbrev(ids, at, length);
  return ring.toString("latin1", slot, slot + length);
}

/**
 * Raises `least` to the length that tells a full id from every other in one source: one more than the
 * longest prefix that it shares with a sorted neighbour. `position` is where `locate` put the id.
 * With `counts`, neighbours of other kinds are passed over, for as long as they are near enough to matter.
 */
export function lengthAgainst(
  source: Source,
  position: number,
  ids: Int32Array,
  at: number,
  least: number,
  counts: Fits | undefined,
): number {
  const { table } = source;
  const low = table.fanout[ids[at] >>> 24];
  const high = table.fanout[(ids[at] >>> 24) + 1];
  const whole = table.words * 8;
  let length = least;
  for (let next = position; next < high; next++) {
    const shared = sharedDigits(table, next, ids, at);
    if (shared < length && shared < WORD_DIGITS) break;
    if (shared >= length && shared < whole && (!counts || counts(source, next))) length = shared + 1;
  }
  // Those before `position` differ in the first word already.
  for (let next = position - 1; next >= low; next--) {
    const shared = Math.clz32(firstWord(table, next) ^ ids[at]) >> 2;
    if (shared < length) break;
    if (!counts || counts(source, next)) length = shared + 1;
  }
  return length;
}

/** Git's default: about half the bits of the count of packed objects, where collisions become likely, and 7 at least. */
export function automaticLength(objectCount: number): number {
  return Math.max(7, Math.ceil(objectCount.toString(2).length / 2));
}
