import { SLASH } from "../ascii";
import { bitsFor, get, load32, put, sameBytes, scatter } from "../bytes";
import { compareRows, copyRow, copySwapped, digitsInCommon, WORD_DIGITS } from "../ids/rows";
import { ABSENT, DEFERRED, FOUND, MAX_ID_BYTES } from "../layout";
import { NAME_DIGITS, NAME_IDS, NAME_MODES } from "../names/layout";
import { unpacked } from "../packs/base-cache";
import { compareEntries, readTreeEntry, seekEntry, treeEntry } from "./entry";
import {
  AFTER,
  LEFT_TO_HOST,
  MODE_TREE,
  NO_HOLDER,
  QUERY_CELLS,
  QUERY_HOLDER,
  QUERY_NAME,
  QUERY_PATH,
  QUERY_ROOT,
} from "./layout";
import { readTree } from "./read";

/**
 * Finds the paths of many `<rev>:<path>` names. The paths form a tree of steps, each of which keeps the entry that it
 * led to last. Most trees on the way do not change from commit to commit, and then cost nothing. One that has
 * changed is read once, for all the steps beneath it.
 *
 *   the set | steps | slots, by a hash of a step's parent and name | the last step of each path
 */

@unmanaged
class PathSet {
  /** Where the next step goes. */
  free: usize;
  slots: usize;
  slotBits: u32;
  ends: usize;
}

@unmanaged
class Step {
  parent: Step;
  name: usize;
  length: u32;
  /** Its entry, which holds only while `foundIn` is its parent's `reading`. The id follows the step. */
  mode: u32;
  foundIn: u32;
  holder: i32;
  /** For a folder: how often it has been read, and how its present entry fared. */
  reading: u32;
  state: u32;
  children: u32;
  lastChild: Step;
}

const SET_BYTES = offsetof<PathSet>();
const FIELD_BYTES = offsetof<Step>();
const STEP_BYTES: usize = FIELD_BYTES + MAX_ID_BYTES;
/** Added to a path's last step if the path ends in a slash. */
const WANTS_TREE: usize = 1;

const UNREAD = 0;
const READ = 1;
const ODD = 2;

/** A call returns once it has read trees of about this many bytes, with `TREE_COST` more for each. */
const BYTES_FOR_A_CALL: u32 = 1 << 19;
const TREE_COST: u32 = 1 << 14;

let spent: u32 = 0;

function idOf(step: Step): usize {
  return changetype<usize>(step) + FIELD_BYTES;
}

function topOf(set: PathSet): Step {
  return changetype<Step>(changetype<usize>(set) + SET_BYTES);
}

/** The slot that has a step, or else the empty one where it belongs. */
function slotOf(set: PathSet, parent: Step, name: usize, length: usize): usize {
  let hash = changetype<u32>(parent);
  let at: usize = 0;
  for (; at + 4 < length; at += 4) hash = rotl<u32>(scatter(hash ^ load32(name + at), 32), 15);
  hash ^= load32(name + at) << ((4 - ((length - at) as u32)) * 8);
  const mask: u32 = (1 << set.slotBits) - 1;
  let number = scatter(scatter(hash, 32) ^ (hash >>> 16), set.slotBits);
  for (; get(set.slots, number) !== 0; number = (number + 1) & mask) {
    const step = changetype<Step>(get(set.slots, number));
    if (step.parent === parent && step.length === length && sameBytes(step.name, name, length) === length) break;
  }
  return set.slots + number * 4;
}

/** The size of a set of `paths` that have at most `parts` between them. */
export function pathSetBytes(paths: u32, parts: u32): u32 {
  return (SET_BYTES + (parts + 1) * STEP_BYTES + (8 << bitsFor(parts)) + paths * 4) as u32;
}

/** The set's memory is zeroed. Each path in `text` ends in a NUL, and has no empty part. */
export function initPathSet(set: PathSet, text: usize, paths: u32, parts: u32): void {
  const top = topOf(set);
  top.mode = MODE_TREE;
  set.free = changetype<usize>(top) + STEP_BYTES;
  set.slots = set.free + parts * STEP_BYTES;
  set.slotBits = bitsFor(parts) + 1;
  set.ends = set.slots + (4 << set.slotBits);
  let step = top;
  for (let path: u32 = 0, name = text, at = text; path < paths; at++) {
    const byte: u32 = load<u8>(at);
    if (byte !== 0 && byte !== SLASH) continue;
    if (at > name) step = childOf(set, step, name, at - name);
    if (byte === 0) {
      put(set.ends, path++, (changetype<usize>(step) + (at > name ? 0 : WANTS_TREE)) as u32);
      step = top;
    }
    name = at + 1;
  }
}

function childOf(set: PathSet, parent: Step, name: usize, length: usize): Step {
  const slot = slotOf(set, parent, name, length);
  if (load<u32>(slot) !== 0) return load<Step>(slot);
  const step = changetype<Step>(set.free);
  set.free += STEP_BYTES;
  step.parent = parent;
  step.name = name;
  step.length = length as u32;
  parent.children++;
  parent.lastChild = step;
  store<Step>(slot, step);
  return step;
}

/** Gives a step the entry that was read last, unless its folder has given it one. */
function takeEntry(step: Step, words: u32): void {
  if (step.foundIn === step.parent.reading) return;
  step.foundIn = step.parent.reading;
  if (step.mode === treeEntry.mode && digitsInCommon(treeEntry.id, idOf(step), words) === words * WORD_DIGITS) return;
  copySwapped(idOf(step), treeEntry.id, words);
  step.mode = treeEntry.mode;
  step.holder = NO_HOLDER;
  step.state = UNREAD;
}

/** False for a tree that is absent or malformed, or is out of order where that could matter. */
function readFolder(tables: usize, words: u32, set: PathSet, folder: Step): bool {
  spent += TREE_COST;
  if (!readTree(tables, idOf(folder), AFTER, 0)) return false;
  const tree = unpacked.at;
  spent += unpacked.size;
  folder.reading++;
  const idBytes: usize = words * 4;
  if (folder.children === 1) {
    const mode = seekEntry(tree, unpacked.size, folder.lastChild.name, folder.lastChild.length, idBytes);
    if (mode > 0) takeEntry(folder.lastChild, words);
    return mode >= 0;
  }
  let previous: usize = 0;
  let previousMode: u32 = 0;
  for (let at = tree, end = tree + unpacked.size; at < end; at = treeEntry.id + idBytes) {
    if (inline.always(readTreeEntry(at, end, idBytes)) !== 0) return false;
    const length = treeEntry.id - 1 - treeEntry.name;
    if (previous !== 0 && compareEntries(previous, previousMode, treeEntry.name, treeEntry.mode, length) >= 0)
      return false;
    previous = treeEntry.name;
    previousMode = treeEntry.mode;
    const step = load<Step>(slotOf(set, folder, treeEntry.name, length));
    if (changetype<usize>(step) !== 0) takeEntry(step, words);
  }
  return true;
}

function follow(tables: usize, words: u32, set: PathSet, step: Step): i32 {
  const folder = step.parent;
  const above = folder === topOf(set) ? FOUND : follow(tables, words, set, folder);
  if (above !== FOUND) return above;
  if (folder.mode !== MODE_TREE) return ABSENT;
  if (folder.state === UNREAD) folder.state = readFolder(tables, words, set, folder) ? READ : ODD;
  return folder.state === ODD ? DEFERRED : step.foundIn === folder.reading ? FOUND : ABSENT;
}

/**
 * Answers queries from `from` on, and returns where it stopped. `roots` are rows. Each name gets its mode
 * in the chunk, and a holder also its id. After an error, the same call may be made again.
 */
export function followPaths(
  tables: usize,
  words: u32,
  set: PathSet,
  roots: usize,
  chunk: usize,
  queries: usize,
  from: u32,
  to: u32,
): u32 {
  const top = topOf(set);
  let number = from;
  for (spent = 0; number < to && spent < BYTES_FOR_A_CALL; number++) {
    const query = queries + number * QUERY_CELLS * 4;
    const root = roots + get(query, QUERY_ROOT) * words * 4;
    if (compareRows(root, idOf(top), words) !== 0) {
      copyRow(idOf(top), root, words);
      top.state = UNREAD;
    }
    const end: usize = get(set.ends, get(query, QUERY_PATH));
    const step = changetype<Step>(end & ~WANTS_TREE);
    const status = follow(tables, words, set, step);
    if (status !== FOUND || (end & WANTS_TREE && step.mode !== MODE_TREE)) {
      put(query, QUERY_HOLDER, status === DEFERRED ? LEFT_TO_HOST : NO_HOLDER);
      continue;
    }
    const name = get(query, QUERY_NAME);
    if (step.holder === NO_HOLDER) {
      step.holder = name;
      copyRow(chunk + NAME_IDS + name * words * 4, idOf(step), words);
      store<u8>(chunk + name, words * WORD_DIGITS, NAME_DIGITS);
    }
    put(chunk + NAME_MODES, name, step.mode);
    put(query, QUERY_HOLDER, step.holder);
  }
  return number;
}
