import { reserve } from "../area";
import { NEWLINE, SPACE, ZERO } from "../ascii";
import { findByte, get } from "../bytes";
import { startsWith } from "../commits/head";
import { readHex } from "../ids/hex";
import { WORD_DIGITS } from "../ids/rows";
import { findId } from "../ids/search";
import { IdTable, offsetAt, packNumberAt } from "../ids/table";
import { COMMIT, MAX_ID_BYTES, TAG } from "../layout";
import { unpacked } from "./base-cache";
import { Pack } from "./pack";
import { unpack } from "./unpack";

/** The dates of many packed commits and tags. Anything out of the ordinary is left to the host's `dateIn`, which is the rule. */

const CLOSING_BRACKET: u8 = 62;
/** A double holds any number of so many digits exactly. */
const MOST_DIGITS: usize = 15;

const ID = reserve(MAX_ID_BYTES);

/** The seconds on the first line of a header that starts with `key`, or -1. */
function secondsOnLine(start: usize, end: usize, key: string): f64 {
  let line = findByte(start, end, NEWLINE) + 1;
  for (; line + key.length < end && !startsWith(line, key); line = findByte(line, end, NEWLINE) + 1)
    if (load<u8>(line) === NEWLINE) return -1;
  const first = findByte(line, end, CLOSING_BRACKET) + 2;
  if (line + key.length >= end || first >= end || load<u8>(first - 1) !== SPACE) return -1;
  let seconds: f64 = 0;
  let at = first;
  for (; at < end && ((load<u8>(at) - ZERO) as u8) < 10; at++) seconds = seconds * 10 + ((load<u8>(at) - ZERO) as f64);
  return at > first && at - first <= MOST_DIGITS ? seconds : -1;
}

/**
 * Fills in those of `count` dates that are -1 and whose objects a table has. `hex` has the digits of their ids, run
 * together, and `packs` the address of each of the table's packs, or 0 for one that could not be opened.
 */
export function readDates(table: IdTable, packs: usize, hex: usize, count: u32, dates: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    if (load<f64>(dates + row * 8) >= 0) continue;
    readHex(hex + row * table.words * WORD_DIGITS, ID, table.words);
    const position = findId(table, ID);
    const pack = position < 0 ? 0 : get(packs, packNumberAt(table, position));
    if (pack === 0 || !unpack(changetype<Pack>(pack), offsetAt(table, position), false)) continue;
    if (unpacked.type !== COMMIT && unpacked.type !== TAG) continue;
    const key = unpacked.type === TAG ? "tagger " : "committer ";
    store<f64>(dates + row * 8, secondsOnLine(unpacked.at, unpacked.at + unpacked.size, key));
  }
}
