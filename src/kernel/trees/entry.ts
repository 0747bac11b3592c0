import { reserve } from "../area";
import { SLASH, SPACE } from "../ascii";
import { findByte, load32, sameBytes } from "../bytes";
import { copySwapped } from "../ids/rows";
import { BAD_MODE, EMPTY_NAME, MODE_GITLINK, MODE_SYMLINK, MODE_TREE, TOO_SHORT } from "./layout";

/**
 * A tree is a run of entries, in order of name, where a tree's name counts as ending in a slash.
 *
 *   octal mode | space | name | NUL | id
 */

const FILE_TYPE: u32 = 0o170000;
const MODE_REGULAR: u32 = 0o100000;
const MODE_FILE: u32 = 0o100644;
const MODE_EXECUTABLE: u32 = 0o100755;
const OWNER_EXECUTES: u32 = 0o100;
/** `1006` and `644 `, which overlap in the `100644 ` that most entries start with. */
const FILE_START: u32 = 0x36303031;
const FILE_END: u32 = 0x20343436;

@unmanaged
class TreeEntry {
  mode: u32;
  /** The name ends at the NUL before the id. */
  name: usize;
  id: usize;
}

/** The entry that `readTreeEntry` read last. */
export const treeEntry = changetype<TreeEntry>(reserve(offsetof<TreeEntry>()));

/** Git reports every stored mode as one of five. */
function canonicalMode(mode: u32): u32 {
  const kind = mode & FILE_TYPE;
  if (kind === MODE_REGULAR) return mode & OWNER_EXECUTES ? MODE_EXECUTABLE : MODE_FILE;
  return kind === MODE_TREE || kind === MODE_SYMLINK ? kind : MODE_GITLINK;
}

/** Reads the entry at `start` of a tree that goes on to `end`. Returns its problem, or 0. */
export function readTreeEntry(start: usize, end: usize, idBytes: usize): i32 {
  const last = end - idBytes - 1;
  let at = start;
  let mode: u32 = 0;
  if (load32(at) === FILE_START && load32(at + 3) === FILE_END) {
    at += 6;
    mode = MODE_FILE;
  } else {
    for (; at < last && (load<u8>(at) & 0xf8) === 48; at++) mode = (mode << 3) | (load<u8>(at) & 7);
    mode = canonicalMode(mode);
  }
  const nul = inline.always(findByte(at, last + 1, 0));
  if (nul > last) return TOO_SHORT;
  if (at === start || load<u8>(at) !== SPACE) return BAD_MODE;
  treeEntry.mode = mode;
  treeEntry.name = at + 1;
  treeEntry.id = nul + 1;
  return nul === at + 1 ? EMPTY_NAME : 0;
}

/** Git's order for two entries, each given by its name and mode. `length` is that of either name. */
export function compareEntries(a: usize, aMode: u32, b: usize, bMode: u32, length: usize): i32 {
  const same = inline.always(sameBytes(a, b, length));
  const ours: u32 = load<u8>(a + same);
  const theirs: u32 = load<u8>(b + same);
  return (ours === 0 && aMode === MODE_TREE ? SLASH : ours) - (theirs === 0 && bMode === MODE_TREE ? SLASH : theirs);
}

/**
 * Reads a tree up to the entry with a name. Returns its mode, or 0 if there is none, or less than that by the
 * problem that the tree has. Git finds nothing after a name that is past the one it seeks, and no longer.
 */
export function seekEntry(tree: usize, size: usize, name: usize, length: usize, idBytes: usize): i32 {
  let isPast = false;
  for (let at = tree; at < tree + size; at = treeEntry.id + idBytes) {
    const problem = inline.always(readTreeEntry(at, tree + size, idBytes));
    if (problem !== 0) return -problem;
    const ownName = treeEntry.name;
    const own = treeEntry.id - 1 - ownName;
    if (isPast || own > length) continue;
    const same = inline.always(sameBytes(ownName, name, own));
    if (same === length) return treeEntry.mode;
    isPast = same < own && load<u8>(ownName + same) > load<u8>(name + same);
  }
  return 0;
}

/** `seekEntry`, which also writes the id as a row. */
export function findEntry(tree: usize, size: usize, name: usize, length: usize, words: u32, row: usize): i32 {
  const mode = seekEntry(tree, size, name, length, words * 4);
  if (mode > 0) copySwapped(row, treeEntry.id, words);
  return mode;
}
