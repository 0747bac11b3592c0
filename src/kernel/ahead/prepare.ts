import { reserve } from "../area";
import { get, getWide, put, scatter } from "../bytes";
import { copyHeadId, head, readHead, readWhole } from "../commits/head";
import { copyRow } from "../ids/rows";
import { copyId, countOf, offsetAt } from "../ids/table";
import { MAX_ID_BYTES, SLACK } from "../layout";
import { located, locateObject } from "../packs/locate";
import { countEntries, PackOrder, placeEntries, startOf } from "../packs/order";
import { Pack } from "../packs/pack";
import { compareTrees, hadBothTrees, idOf, keyOfComparison, modeOf } from "../trees/compare";
import { AFTER, BEFORE, MODE_TREE, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "../trees/layout";
import {
  HAS_OTHER_TREE,
  INPUT_COMMIT,
  INPUT_OTHER_TREE,
  INPUT_TREE,
  INPUT_WANTS,
  LEVELS_BIT,
  ONLY_NEW_TREES,
  ORDER,
  RUN,
  UNIT_BYTES,
  UNIT_INPUTS,
  UNIT_KIND,
  UNIT_ORDER,
  UNIT_PACK,
  UNIT_STRETCH,
  UNIT_WANTS,
  WANTS_CHANGES,
  WANTS_HEAD,
  WANTS_TEXT,
} from "./layout";
import {
  DATE_HIGH,
  DATE_LOW,
  firstRecord,
  KEY_AT,
  KEY_LENGTH_AT,
  PARENT_COUNT,
  ROWS_AT,
  STRIDE_AT,
  TEXT_SIZE,
} from "./records";
import { inputOf } from "./requests";

/** A worker's side of a unit. Whatever is not ordinary and packed, or does not fit, gets no record. */

/** An item of an order is so many entries, counted or placed. */
const ENTRIES_FOR_AN_ITEM: u32 = 1 << 15;
const MET_BITS: u32 = 14;

const ID = reserve(MAX_ID_BYTES);
/** A difference that names two trees, and has no path. */
const TREES = reserve(PATH * 4 + SLACK);
/** A word of the id of each tree that has lately been met. */
const MET = reserve(4 << MET_BITS);

/** Where the next record goes, and where the room for records ends. */
let next: usize = 0;
let limit: usize = 0;

function addRecord(keyBytes: u32, end: usize): void {
  const stride = (((end - next) as u32) + 3) & ~3;
  store<u32>(next, stride, STRIDE_AT);
  store<u32>(next, keyBytes, KEY_LENGTH_AT);
  next += stride;
}

function prepareCommit(id: usize, pack: Pack, offset: u64, wantsText: bool): void {
  if (!(wantsText ? readWhole(pack, offset) : readHead(pack, offset))) return;
  const words = pack.index.words;
  const size = wantsText ? head.size : 0;
  const textAt = ROWS_AT + (head.parentCount + 1) * words * 4;
  const value = next + KEY_AT + words * 4;
  if (KEY_AT + words * 4 + textAt + size > limit - next) return;
  copyRow(next + KEY_AT, id, words);
  put(value, DATE_LOW, head.date as u32);
  put(value, DATE_HIGH, (head.date >> 32) as u32);
  put(value, PARENT_COUNT, head.parentCount);
  put(value, TEXT_SIZE, size);
  for (let number: u32 = 0; number <= head.parentCount; number++)
    copyHeadId(number, value + ROWS_AT + number * words * 4, words);
  memory.copy(value + textAt, head.at, size);
  addRecord(words * 4, value + textAt + size);
}

function isNewTree(id: usize): bool {
  const slot = scatter(get(id, 0), MET_BITS);
  const isNew = get(MET, slot) !== get(id, 1);
  put(MET, slot, get(id, 1));
  return isNew;
}

/** Compares two trees, either of which may be 0, and then each pair of subtrees in which they differ. */
function prepareComparisons(tables: usize, words: u32, before: usize, after: usize, depth: u32, wants: u32): void {
  if (wants & ONLY_NEW_TREES && (after === 0 || !isNewTree(after))) return;
  const value = next + KEY_AT + words * 8;
  if (value > limit) return;
  put(TREES, MODES + BEFORE, before === 0 ? 0 : MODE_TREE);
  put(TREES, MODES + AFTER, after === 0 ? 0 : MODE_TREE);
  put(TREES, PATH_LENGTH, 0);
  if (before !== 0) copyRow(idOf(TREES, BEFORE), before, words);
  if (after !== 0) copyRow(idOf(TREES, AFTER), after, words);
  const end = compareTrees(tables, words, TREES, depth, value, limit);
  if (end === 0 || !hadBothTrees() || get(end - PATH * 4, PROBLEM) !== 0) return;
  keyOfComparison(TREES, words, next + KEY_AT);
  addRecord(words * 8, end);
  if (depth + 1 === wants >> LEVELS_BIT) return;
  for (let at = value; at < end - PATH * 4; at += get(at, STRIDE) * 4) {
    if ((modeOf(at, BEFORE) | modeOf(at, AFTER)) !== MODE_TREE) continue;
    const older = modeOf(at, BEFORE) === 0 ? 0 : idOf(at, BEFORE);
    prepareComparisons(tables, words, older, modeOf(at, AFTER) === 0 ? 0 : idOf(at, AFTER), depth + 1, wants);
  }
}

function prepareInput(tables: usize, words: u32, input: usize): void {
  const wants = load<u32>(input, INPUT_WANTS);
  if (wants & (WANTS_HEAD | WANTS_TEXT) && locateObject(tables, input + INPUT_COMMIT))
    prepareCommit(input + INPUT_COMMIT, located.pack, located.offset, (wants & WANTS_TEXT) !== 0);
  const before = wants & HAS_OTHER_TREE ? input + INPUT_OTHER_TREE : 0;
  if (wants & WANTS_CHANGES) prepareComparisons(tables, words, before, input + INPUT_TREE, 0, wants);
}

function packOf(unit: usize): Pack {
  return changetype<Pack>(get(unit, UNIT_PACK));
}

function orderOf(unit: usize): PackOrder {
  return changetype<PackOrder>(get(unit, UNIT_ORDER));
}

/** An index that is written to while its order is made must not lead outside the keys. */
function rankOf(unit: usize, stretch: u32): u32 {
  return min(startOf(orderOf(unit), stretch), countOf(packOf(unit).index));
}

export function countItems(unit: usize): u32 {
  if (get(unit, UNIT_KIND) === RUN) return get(unit, UNIT_INPUTS);
  if (get(unit, UNIT_KIND) === ORDER) return (countOf(packOf(unit).index) / ENTRIES_FOR_AN_ITEM + 1) * 2;
  const start = rankOf(unit, get(unit, UNIT_STRETCH));
  return max(start, rankOf(unit, get(unit, UNIT_STRETCH) + 1)) - start;
}

function extendPackOrder(unit: usize, item: u32): void {
  const count = countOf(packOf(unit).index);
  const half = countItems(unit) / 2;
  const from = (item % half) * ENTRIES_FOR_AN_ITEM;
  const to = min(count, from + ENTRIES_FOR_AN_ITEM);
  if (from === to) return;
  if (item < half) countEntries(orderOf(unit), packOf(unit), from, to);
  else placeEntries(orderOf(unit), packOf(unit), from, to);
}

/** Prepares one item, after records that end at `end`, and returns the unit's new end. */
export function prepareItem(unit: usize, tables: usize, words: u32, item: u32, end: u32): u32 {
  next = unit + max(end, firstRecord(unit));
  limit = unit + get(unit, UNIT_BYTES) - SLACK;
  if (get(unit, UNIT_KIND) === RUN) prepareInput(tables, words, inputOf(unit, item));
  else if (get(unit, UNIT_KIND) === ORDER) {
    extendPackOrder(unit, item);
    if (item + 1 < countItems(unit)) return 0;
  } else {
    const pack = packOf(unit);
    const position = getWide(orderOf(unit).keys, rankOf(unit, get(unit, UNIT_STRETCH)) + item) as u32;
    copyId(pack.index, position, ID);
    prepareCommit(ID, pack, offsetAt(pack.index, position), (get(unit, UNIT_WANTS) & WANTS_TEXT) !== 0);
  }
  return (next - unit) as u32;
}
