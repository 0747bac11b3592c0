import { reserve } from "../area";
import { NEWLINE, SPACE, ZERO } from "../ascii";
import { findByte } from "../bytes";
import { inflate, MAX_OVERRUN, openStream } from "../deflate/inflate";
import { readHex } from "../ids/hex";
import { WORD_DIGITS } from "../ids/rows";
import { COMMIT, MAX_ID_BYTES, SLACK } from "../layout";
import { objectAt, objectBytes } from "../packs/base-cache";
import { entryLength, entrySize, entryType, readEntry, readRoot } from "../packs/entry";
import { Pack } from "../packs/pack";
import { unpack } from "../packs/unpack";

/**
 * The first lines of a commit. Anything out of the ordinary is left to the host's `parseCommit`, which is the rule.
 *
 *   tree <id> | (parent <id>)* | author <person> | committer <person>
 */

const CLOSE: u8 = 62;
const MOST_DATE_DIGITS: usize = 15;
/** Nearly every commit is shorter. */
const TEXT_BYTES: u32 = 1 << 14;

const ID = reserve(MAX_ID_BYTES);
const TEXT = reserve(TEXT_BYTES + MAX_OVERRUN + SLACK);

/** Of the commit that was parsed last. */
export let parentCount: u32 = 0;
export let authorAt: usize = 0;
export let committerAt: usize = 0;
/** Just past the committer's line. */
export let headEnd: usize = 0;
export let headDate: u64 = 0;
let headAt: usize = 0;

/** What `readDecimal` read. */
export let decimal: u64 = 0;

/** Returns where the digits end. */
export function readDecimal(start: usize): usize {
  let at = start;
  let value: u64 = 0;
  for (; (load<u8>(at) as u32) - ZERO < 10; at++) value = value * 10 + (load<u8>(at) - ZERO);
  decimal = value;
  return at;
}

export function startsWith(at: usize, text: string): bool {
  for (let index = 0; index < text.length; index++) if (load<u8>(at + index) !== text.charCodeAt(index)) return false;
  return true;
}

/** Makes a row of the digits at `at`. False unless they are a whole id, and end their line. */
export function readIdLine(at: usize, row: usize, words: u32): bool {
  return readHex(at, row, words) === words * WORD_DIGITS && load<u8>(at + words * WORD_DIGITS) === NEWLINE;
}

/** Where a person's line has its last `>`, or `start` if nowhere. */
export function lastClose(start: usize, end: usize): usize {
  let at = end;
  while (at > start && load<u8>(at) !== CLOSE) at--;
  return at;
}

/** False if the bytes end before the committer's line does. */
export function parseHead(start: usize, size: u32, words: u32): bool {
  const end = start + size;
  const line = words * WORD_DIGITS + 8;
  if (size < line || !startsWith(start, "tree ") || !readIdLine(start + 5, ID, words)) return false;
  let at = start + line - 2;
  for (parentCount = 0; at + line <= end && startsWith(at, "parent "); at += line, parentCount++)
    if (!readIdLine(at + 7, ID, words)) return false;
  const second = findByte(at, end, NEWLINE) + 1;
  const last = findByte(second, end, NEWLINE);
  if (last >= end || !startsWith(at, "author ") || !startsWith(second, "committer ")) return false;
  const close = lastClose(second, last);
  if (close === second || load<u8>(close + 1) !== SPACE) return false;
  const digits = readDecimal(close + 2) - close - 2;
  headAt = start;
  authorAt = at + 7;
  committerAt = second + 10;
  headEnd = last + 1;
  headDate = decimal;
  return digits > 0 && digits <= MOST_DATE_DIGITS;
}

/** Makes a row of the tree's id, which is number 0, or of a parent's. */
export function copyHeadId(number: u32, row: usize, words: u32): void {
  readHex(headAt + 5 + number * (words * WORD_DIGITS + 8), row, words);
}

/** Builds a whole commit in the base cache, and parses its head. False for any other object. */
export function readWhole(pack: Pack, offset: u64): bool {
  readRoot(pack, offset);
  return entryType === COMMIT && unpack(pack, offset, false) && parseHead(objectAt, objectBytes, pack.index.words);
}

/**
 * `readWhole` for a caller that will not ask for the bytes again, which spares touching fresh memory. The whole commit
 * is inflated, since only the checksum at its end shows that the head is undamaged.
 */
export function readHead(pack: Pack, offset: u64): bool {
  readEntry(pack, offset);
  if (entryType !== COMMIT || entrySize > TEXT_BYTES) return readWhole(pack, offset);
  openStream(pack.file, offset + entryLength);
  return inflate(TEXT, entrySize as u32) && parseHead(TEXT, entrySize as u32, pack.index.words);
}
