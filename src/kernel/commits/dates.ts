import { reserve } from "../area";
import { NEWLINE } from "../ascii";
import { findByte } from "../bytes";
import { readHex } from "../ids/hex";
import { WORD_DIGITS } from "../ids/rows";
import { COMMIT, MAX_ID_BYTES, TAG } from "../layout";
import { unpacked } from "../packs/base-cache";
import { unpackId } from "../packs/locate";
import { head, parseHead, startsWith } from "./head";
import { parseSortingTime, person } from "./person";
import { parseTag } from "./tag";

/** The dates of many packed commits and tags. Anything out of the ordinary is left to the host, which has the rules. */

const LINES_BEFORE_TAGGER = 3;
const ID = reserve(MAX_ID_BYTES);

/** The seconds on an ordinary person's line, or -1. */
function secondsOnLine(line: usize, end: usize): f64 {
  const stop = findByte(line, end, NEWLINE);
  return stop < end && parseSortingTime(line, stop) ? (person.time as f64) : -1;
}

function dateOfUnpacked(words: u32): f64 {
  const end = unpacked.at + unpacked.size;
  if (unpacked.type === COMMIT)
    return parseHead(unpacked.at, unpacked.size, words) ? secondsOnLine(head.committerAt, end) : -1;
  if (unpacked.type !== TAG || parseTag(unpacked.at, unpacked.size, ID, words) === 0) return -1;
  let line = unpacked.at;
  for (let passed = 0; passed < LINES_BEFORE_TAGGER; passed++) line = findByte(line, end, NEWLINE) + 1;
  return line < end && startsWith(line, "tagger ") ? secondsOnLine(line, end) : -1;
}

/** Writes `count` dates, each of which is -1 if it is left to the host. `hex` has the digits of the ids, run together. */
export function readDates(tables: usize, words: u32, hex: usize, count: u32, dates: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    readHex(hex + row * words * WORD_DIGITS, ID, words);
    store<f64>(dates + row * 8, unpackId(tables, ID) ? dateOfUnpacked(words) : -1);
  }
}
