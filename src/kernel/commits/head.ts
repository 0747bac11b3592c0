import { DATE_HIGH, DATE_LOW, findRecord, PARENT_COUNT, ROWS_AT, TEXT_SIZE } from "../ahead/records";
import { reserve } from "../area";
import { NEWLINE } from "../ascii";
import { findByte, get } from "../bytes";
import { inflate, MAX_OVERRUN, openStream } from "../deflate/inflate";
import { readHex } from "../ids/hex";
import { copyRow, WORD_DIGITS } from "../ids/rows";
import { COMMIT, MAX_ID_BYTES, SLACK } from "../layout";
import { unpacked } from "../packs/base-cache";
import { packEntry, readEntry, readRoot } from "../packs/entry";
import { Pack } from "../packs/pack";
import { unpack } from "../packs/unpack";
import { parseTime, person } from "./person";

/**
 * The first lines of a commit. Anything out of the ordinary is left to the host's `parseCommit`, which is the rule.
 *
 *   tree <id> | (parent <id>)* | author <person> | committer <person>
 */

const TREE_KEY = "tree ";
const PARENT_KEY = "parent ";
export const AUTHOR_KEY = "author ";
export const COMMITTER_KEY = "committer ";
/** Nearly every commit is shorter. */
const TEXT_BYTES: u32 = 1 << 14;

const ID = reserve(MAX_ID_BYTES);
const TEXT = reserve(TEXT_BYTES + MAX_OVERRUN + SLACK);

@unmanaged
class Head {
  date: u64;
  parentCount: u32;
  /** The commit's text. */
  at: usize;
  size: u32;
  /** If it is not 0, the ids of the tree and the parents lie here as rows, and the text and its places are not known. */
  rows: usize;
  /** Where each person starts, after the key of the line. */
  authorAt: usize;
  committerAt: usize;
  /** Just past the committer's line. */
  end: usize;
}

/** The head of the commit that was parsed last. */
export const head = changetype<Head>(reserve(offsetof<Head>()));

export function startsWith(at: usize, text: string): bool {
  for (let index = 0; index < text.length; index++) if (load<u8>(at + index) !== text.charCodeAt(index)) return false;
  return true;
}

/** Makes a row of the digits at `at`. False unless they are a whole id, and end their line. */
export function readIdLine(at: usize, row: usize, words: u32): bool {
  return readHex(at, row, words) === words * WORD_DIGITS && load<u8>(at + words * WORD_DIGITS) === NEWLINE;
}

/** False if the bytes end before the committer's line does. */
export function parseHead(start: usize, size: u32, words: u32): bool {
  const end = start + size;
  const treeLine: u32 = TREE_KEY.length + words * WORD_DIGITS + 1;
  const parentLine: u32 = PARENT_KEY.length + words * WORD_DIGITS + 1;
  if (size < parentLine || !startsWith(start, TREE_KEY) || !readIdLine(start + TREE_KEY.length, ID, words))
    return false;
  let at = start + treeLine;
  for (head.parentCount = 0; at + parentLine <= end && startsWith(at, PARENT_KEY); at += parentLine, head.parentCount++)
    if (!readIdLine(at + PARENT_KEY.length, ID, words)) return false;
  const second = findByte(at, end, NEWLINE) + 1;
  const last = findByte(second, end, NEWLINE);
  if (last >= end || !startsWith(at, AUTHOR_KEY) || !startsWith(second, COMMITTER_KEY)) return false;
  if (!parseTime(second, last)) return false;
  head.at = start;
  head.size = size;
  head.rows = 0;
  head.authorAt = at + AUTHOR_KEY.length;
  head.committerAt = second + COMMITTER_KEY.length;
  head.end = last + 1;
  head.date = person.time;
  return true;
}

/** Makes a row of the tree's id, which is number 0, or of a parent's. */
export function copyHeadId(number: u32, row: usize, words: u32): void {
  if (head.rows !== 0) copyRow(row, head.rows + number * words * 4, words);
  else readHex(head.at + TREE_KEY.length + number * (words * WORD_DIGITS + 1 + PARENT_KEY.length), row, words);
}

/** Builds a whole commit in the base cache, and parses its head. False for any other object. */
export function readWhole(pack: Pack, offset: u64): bool {
  readRoot(pack, offset);
  return (
    packEntry.type === COMMIT && unpack(pack, offset, false) && parseHead(unpacked.at, unpacked.size, pack.index.words)
  );
}

/**
 * `readWhole` for a caller that will not ask for the bytes again, which spares touching fresh memory. The whole commit
 * is inflated, since only the checksum at its end shows that the head is undamaged.
 */
export function readHead(pack: Pack, offset: u64): bool {
  readEntry(pack, offset);
  if (packEntry.type !== COMMIT || packEntry.size > TEXT_BYTES) return readWhole(pack, offset);
  openStream(pack.file, offset + packEntry.headerLength);
  return inflate(TEXT, packEntry.size as u32) && parseHead(TEXT, packEntry.size as u32, pack.index.words);
}

/** Takes the head from the value of a commit's record. */
export function takeRecord(value: usize): void {
  head.date = ((get(value, DATE_HIGH) as u64) << 32) | get(value, DATE_LOW);
  head.parentCount = get(value, PARENT_COUNT);
  head.size = get(value, TEXT_SIZE);
  head.rows = value + ROWS_AT;
}

/** `readHead` for a commit that a worker has prepared. False if none has. */
export function recallHead(tables: usize, id: usize, words: u32): bool {
  const value = findRecord(tables, id, 1, words);
  if (value !== 0) takeRecord(value);
  return value !== 0;
}

/** The same for `readWhole`. */
export function recallWhole(tables: usize, id: usize, words: u32): bool {
  return recallHead(tables, id, words) && parseHead(head.rows + (head.parentCount + 1) * words * 4, head.size, words);
}
