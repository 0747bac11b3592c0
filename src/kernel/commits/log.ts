import { reserve } from "../area";
import { NEWLINE, SPACE } from "../ascii";
import { copyLoosely, findByte, get, load32, load64, put, scatter } from "../bytes";
import { writeHex } from "../ids/hex";
import { WORD_DIGITS } from "../ids/rows";
import { MAX_ID_BYTES, SLACK } from "../layout";
import { located, locateObject } from "../packs/locate";
import { AUTHOR_KEY, COMMITTER_KEY, copyHeadId, head, readWhole, recallWhole, startsWith } from "./head";
import {
  LOG_AUTHOR,
  LOG_BYTES,
  LOG_COMMITTER,
  LOG_DIGITS,
  LOG_IDS_AT,
  LOG_MESSAGE,
  LOG_MESSAGE_END,
  LOG_NODES,
  LOG_PARENTS,
  LOG_ROWS,
  LOG_SUBJECT_END,
  LOG_TEXT_AT,
  LOG_WIDTH,
  PERSON_END,
  PERSON_OFFSET,
  PERSON_SLOT,
  PERSON_SLOT_BITS,
  PERSON_START,
  PERSON_TIME,
} from "./layout";
import { copyNodeId } from "./nodes";
import { isOverlaid } from "./overlays";
import { parsePerson, person } from "./person";
import { Table } from "./table";

/** Takes ordinary commits apart for a log, a page at a time, as `layout.ts` draws it. The host's `commitFrom` is the rule. */

/** A slot has the length of a `name <email>` in a byte, and then its bytes. The host keeps the strings for each slot. */
const SLOT_BYTES: u32 = 128;
const PEOPLE = reserve(SLOT_BYTES << PERSON_SLOT_BITS);
const ID = reserve(MAX_ID_BYTES);

/** The page that is being written, and where in it the text ends. */
let page: usize = 0;
let textEnd: u32 = 0;

/** Writes the time and zone of a person's line. Returns where the email ends, or 0 if the line is odd or does not fit. */
function readPerson(start: usize, end: usize, fields: usize): usize {
  if (!parsePerson(start, end) || person.close - start >= SLOT_BYTES - 1 || person.time > (u32.MAX_VALUE as u64))
    return 0;
  put(fields, PERSON_TIME, person.time as u32);
  put(fields, PERSON_OFFSET, person.offset);
  return person.close + 1;
}

function addText(start: usize, end: usize): void {
  copyLoosely(page + textEnd, start, end - start);
  textEnd += (end - start) as u32;
}

function rememberPerson(start: usize, end: usize, fields: usize): void {
  const length = (end - start) as u32;
  let hash = length;
  for (let at = start; at + 4 <= end; at += 4) hash = rotl<u32>(hash, 5) * 9 + load32(at);
  const number = scatter(hash, PERSON_SLOT_BITS);
  const slot = PEOPLE + number * SLOT_BYTES;
  let isKnown = load<u8>(slot) === length;
  for (let at: u32 = 0; isKnown && at < length; at += 8)
    isKnown = ctz(load64(slot + 1 + at) ^ load64(start + at)) >= min<u32>(8, length - at) * 8;
  put(fields, PERSON_SLOT, number);
  put(fields, PERSON_START, isKnown ? 0 : textEnd);
  if (isKnown) return;
  store<u8>(slot, length);
  memory.copy(slot + 1, start, length);
  addText(start, end);
  put(fields, PERSON_END, textEnd);
}

/** Where the message starts, or 0 if there is none, or the header has a second person or an encoding. */
function findMessage(end: usize): usize {
  for (let at = head.end; at < end; at = findByte(at, end, NEWLINE) + 1) {
    if (load<u8>(at) === NEWLINE) return at + 1;
    if (
      load<u8>(at) !== SPACE &&
      (startsWith(at, AUTHOR_KEY) || startsWith(at, COMMITTER_KEY) || startsWith(at, "encoding "))
    )
      break;
  }
  return 0;
}

/** For the commit that has just been read whole. */
function writeRow(row: usize): bool {
  const end = head.at + head.size;
  const message = findMessage(end);
  const author = readPerson(head.authorAt, head.committerAt - COMMITTER_KEY.length - 1, row + LOG_AUTHOR * 4);
  const committer = readPerson(head.committerAt, head.end - 1, row + LOG_COMMITTER * 4);
  if (message === 0 || author === 0 || committer === 0 || findByte(head.at, end, 0) < end) return false;
  rememberPerson(head.authorAt, author, row + LOG_AUTHOR * 4);
  rememberPerson(head.committerAt, committer, row + LOG_COMMITTER * 4);
  const stop = findByte(message, end, NEWLINE);
  const isOneLine = stop > message && load<u8>(stop - 1) > SPACE && (stop + 1 >= end || load<u8>(stop + 1) === NEWLINE);
  put(row, LOG_PARENTS, head.parentCount);
  put(row, LOG_MESSAGE, textEnd);
  put(row, LOG_SUBJECT_END, isOneLine ? textEnd + ((stop - message) as u32) : 0);
  addText(message, end);
  put(row, LOG_MESSAGE_END, textEnd);
  return true;
}

/**
 * Writes the listed commits, up to the first that is odd, is not packed, or does not fit. Each has the digits of
 * its own id, its tree's and its parents'. The page has the number of rows and of digits, even if it then fails.
 */
export function writeLog(table: Table, tables: usize, block: usize, count: u32): void {
  const words = table.words;
  const nodes = block + LOG_NODES * 4;
  page = block;
  textEnd = LOG_TEXT_AT;
  for (let row: u32 = 0, digits: u32 = 0; ; row++) {
    put(page, LOG_ROWS, row);
    put(page, LOG_DIGITS, digits);
    if (row === count || isOverlaid(table, get(nodes, row))) return;
    copyNodeId(table, get(nodes, row), ID);
    if (!recallWhole(tables, ID, words) && !(locateObject(tables, ID) && readWhole(located.pack, located.offset)))
      return;
    const fits =
      textEnd + head.size <= (LOG_BYTES as u32) &&
      LOG_IDS_AT + digits + (head.parentCount + 2) * words * WORD_DIGITS + SLACK <= LOG_TEXT_AT;
    if (!fits || !writeRow(page + row * LOG_WIDTH * 4)) return;
    for (let number: u32 = 0; number < head.parentCount + 2; number++, digits += words * WORD_DIGITS) {
      if (number > 0) copyHeadId(number - 1, ID, words);
      writeHex(page + LOG_IDS_AT + digits, ID, words);
    }
  }
}
