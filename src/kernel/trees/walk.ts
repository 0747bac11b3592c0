import { copyLoosely, get, put } from "../bytes";
import { writeHex } from "../ids/hex";
import { WORD_DIGITS } from "../ids/rows";
import { SLACK } from "../layout";
import { compareTrees, idOf, modeOf } from "./compare";
import {
  AFTER,
  BATCH_IS_FULL,
  BATCH_ROWS,
  BEFORE,
  DIGITS_AT,
  ENTERS_TREES,
  MALFORMED,
  MODE_TREE,
  MODES,
  PATH,
  PATH_END,
  PATH_LENGTH,
  PATHS_AT,
  PROBLEM,
  ROW_CELLS,
  ROWS_AT,
  SHOWS_TREES,
  STACK_IS_FULL,
  STRIDE,
  WALK_CURSOR,
  WALK_DEPTH,
  WALK_DIGITS,
  WALK_ENDED,
  WALK_IS_SHOWN,
  WALK_LEVELS,
  WALK_PARENT,
  WALK_ROWS,
  WALK_TEXT,
  WALK_TOP,
} from "./layout";

/**
 * Walks two trees in the order of `git diff-tree -r`. Reading a subtree may write over the trees above it, so each
 * comparison is made whole, on a stack. All state is in the walk's block and is whole whenever a tree is read, so a
 * walk goes on from where it returned or threw.
 *
 * The stack starts with the difference that names the top trees. In one that has been entered, two cells that the
 * output has no more use for keep what to go back to.
 */

const OUTER_PARENT = PATH_LENGTH;
const OUTER_TOP = MODES;

function advance(walk: usize, cell: u32, count: u32): u32 {
  const value = get(walk, cell);
  put(walk, cell, value + count);
  return value;
}

function show(walk: usize, difference: usize, words: u32): void {
  const row = walk + ROWS_AT + advance(walk, WALK_ROWS, 1) * ROW_CELLS * 4;
  const length = get(difference, PATH_LENGTH);
  copyLoosely(walk + PATHS_AT + advance(walk, WALK_TEXT, length), difference + PATH * 4, length);
  put(row, PATH_END, get(walk, WALK_TEXT));
  for (let side: u32 = 0; side < 2; side++) {
    put(row, side, modeOf(difference, side));
    if (modeOf(difference, side) !== 0)
      writeHex(walk + DIGITS_AT + advance(walk, WALK_DIGITS, words * WORD_DIGITS), idOf(difference, side), words);
  }
}

/** `room` is the size of the paths, and of the stack. */
export function walkTrees(tables: usize, words: u32, walk: usize, room: u32, trees: u32): i32 {
  const stack = walk + PATHS_AT + room;
  while (true) {
    const cursor = get(walk, WALK_CURSOR);
    const difference = stack + cursor;
    const levels = get(walk, WALK_LEVELS);
    const mode = modeOf(difference, BEFORE) | modeOf(difference, AFTER);
    if (mode === 0) {
      if (get(difference, PROBLEM) !== 0) return MALFORMED;
      if (levels === 1) return WALK_ENDED;
      const parent = stack + get(walk, WALK_PARENT);
      put(walk, WALK_CURSOR, get(walk, WALK_PARENT) + get(parent, STRIDE) * 4);
      put(walk, WALK_TOP, get(parent, OUTER_TOP));
      put(walk, WALK_PARENT, get(parent, OUTER_PARENT));
      put(walk, WALK_LEVELS, levels - 1);
      continue;
    }
    const isTree = mode === MODE_TREE;
    if (levels > 0 && get(walk, WALK_IS_SHOWN) === 0 && (!isTree || trees & SHOWS_TREES)) {
      const isFull = get(walk, WALK_TEXT) + get(difference, PATH_LENGTH) + SLACK > room;
      if (isFull || get(walk, WALK_ROWS) === BATCH_ROWS) return BATCH_IS_FULL;
      show(walk, difference, words);
    }
    if (levels > 0 && !(isTree && trees & ENTERS_TREES)) {
      advance(walk, WALK_CURSOR, get(difference, STRIDE) * 4);
      continue;
    }
    put(walk, WALK_IS_SHOWN, 1);
    const top = get(walk, WALK_TOP);
    const end = compareTrees(tables, words, difference, get(walk, WALK_DEPTH) + levels, stack + top, stack + room);
    if (end === 0) return STACK_IS_FULL;
    put(difference, OUTER_TOP, top);
    put(difference, OUTER_PARENT, get(walk, WALK_PARENT));
    put(walk, WALK_PARENT, cursor);
    put(walk, WALK_CURSOR, top);
    put(walk, WALK_TOP, (end - stack) as u32);
    put(walk, WALK_LEVELS, levels + 1);
    put(walk, WALK_IS_SHOWN, 0);
  }
}
