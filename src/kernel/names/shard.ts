import { given, keepAlive, reserve } from "../area";
import { get, loadBigEndian, put } from "../bytes";
import { askHost, lengthAt, lengthByFirstWords, UNKNOWN_LENGTH } from "../ids/neighbours";
import { digitsInCommon, WORD_DIGITS } from "../ids/rows";
import { bucketEnd, locate, nextMatch } from "../ids/search";
import {
  copyId,
  countOf,
  firstWord,
  holderOf,
  IdTable,
  idsInMemory,
  listed,
  listLength,
  positionInHolder,
  sameId,
} from "../ids/table";
import { breakTie } from "../imports";
import { ABSENT, CANNOT_TELL, CHOSEN_POSITION, CHOSEN_TABLE, DEFERRED, FITS, FOUND } from "../layout";
import { fillCells } from "../packs/chains";
import { rowId } from "./chunk";
import {
  ASKS_OF_NEIGHBOURS,
  BLOCK_ROWS,
  BUCKET_STARTS,
  ROW_CELLS,
  ROW_DIGITS,
  ROW_LENGTHS,
  ROW_STATUS,
  TRUSTS_FULL_IDS,
  WANTS_CELL,
  WANTS_DELTA_BASE,
  WANTS_DISK_SIZE,
  WANTS_LENGTH,
  WANTS_LOCATION,
} from "./layout";
import { placeRows } from "./placement";

/**
 * Answers a block of rows of one fanout bucket. A prefix has at least four digits, so its candidates and its
 * neighbours all lie in that bucket, and no other shard is needed. Each step runs over all rows before the next.
 */

/** An outcome beside the three that a row can end with: several objects have the prefix. */
const TIED: u32 = 3;

/** Where each row belongs in the table that is being searched. */
const PLACES = reserve(BLOCK_ROWS * 4);
/** Each row's object, with a table of 0 while it has none. */
const TABLES = reserve(BLOCK_ROWS * 4);
const POSITIONS = reserve(BLOCK_ROWS * 4);
const OUTCOMES = reserve(BLOCK_ROWS * 4);
/** Whether the host is asked about the row's neighbours. */
const ASKS = reserve(BLOCK_ROWS * 4);

function tableOf(row: u32): IdTable {
  return changetype<IdTable>(get(TABLES, row));
}

/** Of two copies of one object, the one that git prefers is taken. */
function consider(row: u32, table: IdTable, position: u32): void {
  const isFirst = get(TABLES, row) === 0;
  if (!isFirst && !sameId(tableOf(row), get(POSITIONS, row), table, position)) put(OUTCOMES, row, TIED);
  else if (isFirst || table.rank < tableOf(row).rank) {
    put(OUTCOMES, row, FOUND);
    put(TABLES, row, changetype<u32>(table));
    put(POSITIONS, row, position);
  }
}

/** Reads the ids behind a merged index's entries, so that those cache misses overlap as well. */
function prefetchMembers(table: IdTable, ids: usize, count: u32): void {
  let sum: u32 = 0;
  for (let row: u32 = 0, end = bucketEnd(table, ids); row < count; row++) {
    if (get(PLACES, row) >= end) continue;
    const holder = holderOf(table, get(PLACES, row));
    sum ^= firstWord(holder, positionInHolder());
  }
  keepAlive(sum);
}

function gatherMatches(table: IdTable, ids: usize, digits: usize, count: u32): void {
  locate(table, ids, count, PLACES);
  if (table.members !== 0) prefetchMembers(table, ids, count);
  const start = idsInMemory(table);
  const inner: u32 = start === 0 ? 0 : countOf(table) - 2;
  const stride = table.stride;
  const words = table.words;
  for (let row: u32 = 0; row < count; row++) {
    const id = ids + row * words * 4;
    const length: u32 = load<u8>(digits + row);
    const place = get(PLACES, row);
    const bytes = start + place * stride;
    // Nearly always the next id's first word rules it out, which leaves one candidate.
    const next: u32 = place - 1 < inner ? loadBigEndian(bytes + stride) : 0;
    if (next > get(id, 0) && clz<u32>(next ^ get(id, 0)) < min(length, WORD_DIGITS) * 4) {
      if (inline.always(digitsInCommon(bytes, id, words)) >= length && get(OUTCOMES, row) !== TIED)
        inline.always(consider(row, table, place));
      continue;
    }
    for (let at = place; get(OUTCOMES, row) !== TIED; at++) {
      at = nextMatch(table, at, id, length);
      if ((at as i32) < 0) break;
      const holder = holderOf(table, at);
      consider(row, holder, positionInHolder());
    }
  }
}

function resolve(list: usize, ids: usize, digits: usize, count: u32, words: u32, wants: u32): void {
  const isTrusting = (wants & TRUSTS_FULL_IDS) !== 0;
  let sought: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const isTrusted = isTrusting && load<u8>(digits + row) === words * WORD_DIGITS;
    put(TABLES, row, 0);
    put(OUTCOMES, row, isTrusted ? FOUND : ABSENT);
    if (!isTrusted) sought++;
  }
  for (let index: u32 = 0; sought > 0 && index < listLength(list); index++)
    gatherMatches(listed(list, index), ids, digits, count);
  for (let row: u32 = 0; sought > 0 && row < count; row++) {
    const id = ids + row * words * 4;
    if (get(OUTCOMES, row) === TIED) {
      const isChosen = breakTie(id, load<u8>(digits + row), 0) !== 0;
      put(OUTCOMES, row, isChosen ? FOUND : DEFERRED);
      put(TABLES, row, isChosen ? (given(CHOSEN_TABLE) as u32) : 0);
      put(POSITIONS, row, given(CHOSEN_POSITION) as u32);
    }
    if (get(TABLES, row) !== 0) inline.always(copyId(tableOf(row), get(POSITIONS, row), id));
    // A full id can be abbreviated though it is absent.
    else if (wants & ASKS_OF_NEIGHBOURS) put(OUTCOMES, row, DEFERRED);
  }
}

function abbreviate(list: usize, ids: usize, lengths: usize, count: u32, least: u32, asks: bool): void {
  for (let row: u32 = 0; row < count; row++) {
    // An object that does not fit could lose a tie, so it is made unique among all.
    const answer = asks && get(OUTCOMES, row) === FOUND ? askHost(tableOf(row), get(POSITIONS, row)) : -1;
    if (answer === CANNOT_TELL) put(OUTCOMES, row, DEFERRED);
    put(ASKS, row, answer === FITS ? 1 : 0);
    store<u8>(lengths + row, least);
  }
  for (let index: u32 = 0; index < listLength(list); index++) {
    const table = listed(list, index);
    locate(table, ids, count, PLACES);
    const start = idsInMemory(table);
    const inner: u32 = start === 0 || asks ? 0 : countOf(table) - 2;
    const stride = table.stride;
    const words = table.words;
    for (let row: u32 = 0; row < count; row++) {
      if (get(OUTCOMES, row) !== FOUND) continue;
      const id = ids + row * words * 4;
      const place = get(PLACES, row);
      const sofar: u32 = load<u8>(lengths + row);
      let length: u32 =
        place - 1 < inner ? inline.always(lengthByFirstWords(start + place * stride, stride, id, words)) : 0;
      if (length === 0) length = lengthAt(table, place, id, sofar, get(ASKS, row) !== 0);
      store<u8>(lengths + row, max(length, sofar));
      if (length === UNKNOWN_LENGTH) put(OUTCOMES, row, DEFERRED);
    }
  }
}

function serveBlock(chunk: usize, list: usize, from: u32, count: u32, words: u32, wants: u32, least: u32): void {
  const ids = rowId(chunk, from, words);
  resolve(list, ids, chunk + ROW_DIGITS + from, count, words, wants);
  if (wants & WANTS_CELL) {
    const cells = chunk + ROW_CELLS + from * 4;
    fillCells(TABLES, POSITIONS, count, cells);
    for (let row: u32 = 0; row < count; row++)
      if (get(cells, row) === 0 && get(OUTCOMES, row) === FOUND) put(OUTCOMES, row, DEFERRED);
  }
  if (wants & (WANTS_LOCATION | WANTS_DISK_SIZE | WANTS_DELTA_BASE))
    placeRows(chunk, from, count, wants, TABLES, POSITIONS, OUTCOMES);
  if (wants & WANTS_LENGTH)
    abbreviate(list, ids, chunk + ROW_LENGTHS + from, count, least, (wants & ASKS_OF_NEIGHBOURS) !== 0);
  for (let row: u32 = 0; row < count; row++) store<u8>(chunk + from + row, get(OUTCOMES, row), ROW_STATUS);
}

let blockEnd: u32 = 0;

/** Serves the rows from `from` up to `to`, a block at a time. If one fails, its rows stay deferred and the call ends. */
export function serveNames(chunk: usize, list: usize, from: u32, to: u32, words: u32, wants: u32, least: u32): void {
  for (let start = from, next: u32 = 1; start < to; start = blockEnd) {
    while (get(chunk + BUCKET_STARTS, next) <= start) next++;
    blockEnd = min(min(to, start + BLOCK_ROWS), get(chunk + BUCKET_STARTS, next));
    serveBlock(chunk, list, start, blockEnd - start, words, wants, least);
  }
}

/** The row after the last block that `serveNames` began. */
export function namesServed(): u32 {
  return blockEnd;
}
