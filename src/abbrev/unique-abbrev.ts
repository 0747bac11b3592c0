import { sharedDigits, WORD_DIGITS } from "../formats/id-table.js";
import { dataView, MAX_WORDS, writeHex } from "../formats/oid.js";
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
  writeHex(ringView, slot, ids, at, (length + 7) >> 3);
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
  for (let step = -1; step <= 1; step += 2) {
    for (let next = step < 0 ? position - 1 : position; next >= low && next < high; next += step) {
      const shared = sharedDigits(table, next, ids, at);
      if (shared < length && shared < WORD_DIGITS) break;
      if (shared >= length && shared < whole && (!counts || counts(source, next))) length = shared + 1;
    }
  }
  return length;
}

/** Git's default: about half the bits of the count of packed objects, where collisions become likely, and 7 at least. */
export function automaticLength(objectCount: number): number {
  return Math.max(7, Math.ceil(objectCount.toString(2).length / 2));
}
