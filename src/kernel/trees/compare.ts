import { findRecord, hasRecords } from "../ahead/records";
import { reserve } from "../area";
import { SLASH } from "../ascii";
import { copyLoosely, findByte, get, put, sameBytes } from "../bytes";
import { clearRow, copyRow, copySwapped } from "../ids/rows";
import { MAX_ID_BYTES, SLACK } from "../layout";
import { cachedUntil, isStillCached, unpacked } from "../packs/base-cache";
import { compareEntries, readTreeEntry, treeEntry } from "./entry";
import { AFTER, BEFORE, FAULTY_SIDE, IDS, MAX_TREE_DEPTH, MODES, PATH, PATH_LENGTH, PROBLEM, STRIDE } from "./layout";
import { readTree } from "./read";

/** Writes the entries in which two trees differ, as `layout.ts` draws them. A file and a tree of one name are two. */

const HEAD_BYTES: usize = PATH * 4;
const KEY = reserve(2 * MAX_ID_BYTES);

export function modeOf(difference: usize, side: u32): u32 {
  return get(difference, MODES + side);
}

export function idOf(difference: usize, side: u32): usize {
  return difference + IDS * 4 + side * MAX_ID_BYTES;
}

/** `findByte` for an entry's NUL. One within 32 bytes, as nearly all are, takes no loop whose end could be mispredicted. */
function nextNul(at: usize, end: usize): usize {
  if (ASC_FEATURE_SIMD) {
    const nuls = i8x16.splat(0);
    const marks =
      i8x16.bitmask(i8x16.eq(v128.load(at), nuls)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), nuls)) << 16);
    if (marks !== 0) return at + ctz(marks);
  }
  return findByte(at, end, 0);
}

/** How many bytes of whole entries two runs start with in common. Versions of a tree are mostly the same, and need no parsing. */
function sameEntries(a: usize, aLength: usize, b: usize, bLength: usize, idBytes: usize): usize {
  const same = sameBytes(a, b, min(aLength, bLength));
  if (same === aLength && same === bLength) return same;
  const end = a + same;
  let whole = a;
  for (let next = a; next <= end; next = inline.always(nextNul(whole, end)) + 1 + idBytes) whole = next;
  return whole - a;
}

function finish(at: usize, problem: i32, side: u32): usize {
  put(at, MODES + BEFORE, 0);
  put(at, MODES + AFTER, 0);
  put(at, PROBLEM, problem);
  put(at, FAULTY_SIDE, side);
  return at + HEAD_BYTES;
}

/** Gives a difference its path, within that of `parent`. Returns how many bytes it then takes, or 0 if it has no room. */
function writePath(to: usize, limit: usize, parent: usize, name: usize, length: usize): usize {
  const folder = get(parent, PATH_LENGTH);
  const nameAt: usize = folder === 0 ? 0 : folder + 1;
  const bytes = (HEAD_BYTES + nameAt + length + 3) & ~3;
  if (bytes + HEAD_BYTES + SLACK > limit - to) return 0;
  put(to, STRIDE, (bytes / 4) as u32);
  put(to, PATH_LENGTH, (nameAt + length) as u32);
  copyLoosely(to + HEAD_BYTES, parent + HEAD_BYTES, folder);
  store<u8>(to + HEAD_BYTES + folder, SLASH);
  copyLoosely(to + HEAD_BYTES + nameAt, name, length);
  return bytes;
}

/**
 * Each path starts with that of `parent`, the difference that names the trees. Returns where the output
 * ends, or 0 if it would pass `limit`.
 */
export function compareBytes(
  before: usize,
  beforeSize: usize,
  after: usize,
  afterSize: usize,
  words: u32,
  parent: usize,
  output: usize,
  limit: usize,
): usize {
  const idBytes: usize = words * 4;
  const aEnd = before + beforeSize;
  const bEnd = after + afterSize;
  if (output + HEAD_BYTES + SLACK > limit) return 0;
  let to = output;
  for (let a = before, b = after; ; ) {
    if (a < aEnd && b < bEnd) {
      const same = sameEntries(a, aEnd - a, b, bEnd - b, idBytes);
      a += same;
      b += same;
    }
    if (a >= aEnd && b >= bEnd) break;
    let problem = a < aEnd ? readTreeEntry(a, aEnd, idBytes) : 0;
    if (problem !== 0) return finish(to, problem, BEFORE);
    const aMode = treeEntry.mode;
    const aName = treeEntry.name;
    const aId = treeEntry.id;
    problem = b < bEnd ? readTreeEntry(b, bEnd, idBytes) : 0;
    if (problem !== 0) return finish(to, problem, AFTER);
    const order =
      a >= aEnd ? 1 : b >= bEnd ? -1 : compareEntries(aName, aMode, treeEntry.name, treeEntry.mode, aId - 1 - aName);
    if (order <= 0) a = aId + idBytes;
    if (order >= 0) b = treeEntry.id + idBytes;
    if (order === 0 && aMode === treeEntry.mode && sameBytes(aId, treeEntry.id, idBytes) === idBytes) continue;

    const name = order < 0 ? aName : treeEntry.name;
    const length = (order < 0 ? aId : treeEntry.id) - 1 - name;
    const bytes = inline.always(writePath(to, limit, parent, name, length));
    if (bytes === 0) return 0;
    put(to, MODES + BEFORE, order > 0 ? 0 : aMode);
    put(to, MODES + AFTER, order < 0 ? 0 : treeEntry.mode);
    if (order <= 0) copySwapped(idOf(to, BEFORE), aId, words);
    if (order >= 0) copySwapped(idOf(to, AFTER), treeEntry.id, words);
    to += bytes;
  }
  return finish(to, 0, 0);
}

function readSide(tables: usize, parent: usize, side: u32, depth: u32): usize {
  return modeOf(parent, side) !== 0 && readTree(tables, idOf(parent, side), side, depth) ? unpacked.at : 0;
}

/** The ids of the trees that a difference names, as the key of a record. A side that lacks one has zeros. */
export function keyOfComparison(difference: usize, words: u32, key: usize): void {
  for (let side: u32 = 0; side < 2; side++) {
    if (modeOf(difference, side) === 0) clearRow(key + side * words * 4, words);
    else copyRow(key + side * words * 4, idOf(difference, side), words);
  }
}

/** `compareBytes` for a comparison that a worker has made, whose paths are bare names. */
function copyComparison(prepared: usize, parent: usize, output: usize, limit: usize): usize {
  if (output + HEAD_BYTES + SLACK > limit) return 0;
  let to = output;
  for (let from = prepared; (modeOf(from, BEFORE) | modeOf(from, AFTER)) !== 0; from += get(from, STRIDE) * 4) {
    if (HEAD_BYTES + SLACK > limit - to) return 0;
    copyLoosely(to, from, HEAD_BYTES);
    const bytes = writePath(to, limit, parent, from + HEAD_BYTES, get(from, PATH_LENGTH));
    if (bytes === 0) return 0;
    to += bytes;
  }
  return finish(to, 0, 0);
}

let hadAfter = false;
let hadBoth = false;

/** Whether the last comparison could read its newer tree. One that the host does not supply counts as empty. */
export function hadAfterTree(): bool {
  return hadAfter;
}

/** Whether it could read each tree that was named. */
export function hadBothTrees(): bool {
  return hadBoth;
}

/** `compareBytes` for the trees that `parent` names, which have `depth` others above them. */
export function compareTrees(tables: usize, words: u32, parent: usize, depth: u32, output: usize, limit: usize): usize {
  if (hasRecords(tables) && depth <= (MAX_TREE_DEPTH as u32)) {
    keyOfComparison(parent, words, KEY);
    const prepared = findRecord(tables, KEY, 2, words);
    hadAfter = modeOf(parent, AFTER) !== 0;
    hadBoth = true;
    if (prepared !== 0) return copyComparison(prepared, parent, output, limit);
  }
  // Walks go back in time, as chains of deltas do, so the newer tree is the likelier base of the other.
  const after = readSide(tables, parent, AFTER, depth);
  const afterSize = after === 0 ? 0 : unpacked.size;
  hadAfter = after !== 0;
  const until = cachedUntil();
  const before = readSide(tables, parent, BEFORE, depth);
  hadBoth = hadAfter === (modeOf(parent, AFTER) !== 0) && (before !== 0) === (modeOf(parent, BEFORE) !== 0);
  // A long chain may have gone right round the base cache. The host's copies lie elsewhere.
  if (tables !== 0 && !isStillCached(until)) return compareTrees(0, words, parent, depth, output, limit);
  return compareBytes(before, before === 0 ? 0 : unpacked.size, after, afterSize, words, parent, output, limit);
}
