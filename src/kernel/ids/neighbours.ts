import { get, loadBigEndian } from "../bytes";
import { meet } from "../imports";
import { CANNOT_TELL, FITS } from "../layout";
import { digitsInCommon, WORD_DIGITS } from "./rows";
import { bucketEnd, bucketStart, nextMatch, search } from "./search";
import { holderOf, IdTable, positionInHolder, sharedDigits } from "./table";

/** What `lengthAt` returns if the host could not tell whether a neighbour counts. No length is as large. */
export const UNKNOWN_LENGTH: u32 = 255;

export function askHost(table: IdTable, position: u32): i32 {
  const holder = holderOf(table, position);
  return meet(changetype<usize>(holder), positionInHolder(), 0);
}

/** Has the host meet every id that starts with the `digits` of a row. */
export function visitMatches(table: IdTable, id: usize, digits: u32): void {
  for (let at = nextMatch(table, search(table, id), id, digits); at >= 0; at = nextMatch(table, at + 1, id, digits))
    askHost(table, at);
}

/**
 * Raises `least` to the length that tells a full id from every other in one table: one more than the longest prefix
 * that it shares with a sorted neighbour. `position` is where a search put the id. With `asks`, neighbours that the
 * host says do not fit are passed over, for as long as they are near enough to matter.
 */
export function lengthAt(table: IdTable, position: u32, id: usize, least: u32, asks: bool): u32 {
  const low = bucketStart(table, id);
  const size = bucketEnd(table, id) - low;
  const whole = table.words * WORD_DIGITS;
  let length = least;
  for (let step = -1; step <= 1; step += 2) {
    for (let next = step < 0 ? position - 1 : position; next - low < size; next += step) {
      const shared = sharedDigits(table, next, id);
      if (shared < min(length, WORD_DIGITS)) break;
      if (shared < length || shared === whole) continue;
      const answer = asks ? askHost(table, next) : FITS;
      if (answer === CANNOT_TELL) return UNKNOWN_LENGTH;
      if (answer === FITS) length = shared + 1;
    }
  }
  return length;
}

/**
 * The quick form of `lengthAt`, where first words decide and the host is not asked. `bytes` are those of the id at the
 * position, which has one on either side. 0 if another id has the same first word.
 */
export function lengthByFirstWords(bytes: usize, stride: u32, id: usize, words: u32): u32 {
  const word = get(id, 0);
  let after = loadBigEndian(bytes) ^ word;
  if (after === 0 && inline.always(digitsInCommon(bytes, id, words)) === words * WORD_DIGITS)
    after = loadBigEndian(bytes + stride) ^ word;
  return after === 0 ? 0 : (clz<u32>(min(after, loadBigEndian(bytes - stride) ^ word)) >> 2) + 1;
}

export function lengthAgainst(table: IdTable, id: usize, least: u32, asks: bool): u32 {
  return lengthAt(table, search(table, id), id, least, asks);
}
