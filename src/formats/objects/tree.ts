import type { ByteString } from "../../text.js";
import { DIGIT_VALUES, dataView } from "../ids/oid.js";
import type { Slice } from "../packs/delta.js";

export const MODE_TREE = 0o040000;
export const MODE_SYMLINK = 0o120000;
export const MODE_GITLINK = 0o160000;

const SPACE = 32;
const SLASH = 47;
/** The bytes of `100644 `, with which most entries start. */
const FILE_MODE_START = 0x31303036;
const FILE_MODE_END = 0x343420;

export interface TreeEntry {
  mode: number;
  name: ByteString;
  oid: string;
}

/** Git reports every stored mode as one of five. */
function canonicalMode(mode: number): number {
  const kind = mode & 0o170000;
  if (kind === 0o100000) return mode & 0o100 ? 0o100755 : 0o100644;
  return kind === MODE_TREE || kind === MODE_SYMLINK ? kind : MODE_GITLINK;
}

export function formatMode(mode: number): string {
  return mode.toString(8).padStart(6, "0");
}

/** Scratch for `TreeIndex`, which keeps a copy of just the part that it filled. */
let starts = new Int32Array(2048);

/** Marks the first NUL of a little-endian word, and no byte before it. */
function nulMarks(word: number): number {
  return (word - 0x01010101) & ~word & 0x80808080;
}

function firstMarked(marks: number): number {
  return (31 - Math.clz32(marks & -marks)) >> 3;
}

/** Where the next NUL is, or a place past `last`. An id follows `last`, so whole words can be read up to it. */
function findNul(view: DataView, from: number, last: number): number {
  let at = from;
  for (; at <= last; at += 4) {
    const marks = nulMarks(view.getInt32(at, true));
    if (marks !== 0) return at + firstMarked(marks);
  }
  return at;
}

/** Compares two names in git's order for trees, in which a tree's name ends in a slash. An id follows each. */
function inOrder(view: DataView, a: number, aIsTree: boolean, b: number, bIsTree: boolean): boolean {
  let same = 0;
  let stops = 0;
  for (; stops === 0; same += 4) {
    const word = view.getInt32(a + same, true);
    stops = (word ^ view.getInt32(b + same, true)) | nulMarks(word);
  }
  same += firstMarked(stops) - 4;
  return (view.getUint8(a + same) || (aIsTree ? SLASH : 0)) < (view.getUint8(b + same) || (bIsTree ? SLASH : 0));
}

/**
 * A tree is a run of `<octal mode> <name> NUL <binary id>`. This says where each entry starts. It does
 * not keep the bytes, which can so stay in the base cache and be passed in again wherever they now lie.
 */
export class TreeIndex {
  /** Why the entries stop short of the end, if they do. Those before the damage can still be found. */
  readonly problem: string | undefined = undefined;
  /** Where each entry starts, counted from the start of the tree, and one more for the end. */
  private readonly starts: Int32Array;
  private readonly isSorted: boolean;

  constructor(
    { bytes, at: base, size }: Slice,
    private readonly hashBytes: number,
  ) {
    if (starts.length < size / hashBytes + 1) starts = new Int32Array(Math.ceil(size / hashBytes) + 1);
    const last = base + size - hashBytes - 1;
    const view = dataView(bytes);
    let count = 0;
    let isSorted = true;
    let previous = -1;
    let wasTree = false;
    let entry = base;
    while (entry < base + size) {
      let at = entry;
      let mode = 0;
      if (
        entry + 8 <= last &&
        view.getInt32(entry) === FILE_MODE_START &&
        view.getInt32(entry + 4) >> 8 === FILE_MODE_END
      )
        at += 6;
      else for (; at < last && (bytes[at] & 0xf8) === 48; at++) mode = (mode << 3) | (bytes[at] & 7);
      const name = at + 1;
      const isModeWhole = at > entry && bytes[at] === SPACE;
      at = findNul(view, at, last);
      if (at > last || !isModeWhole || at === name) {
        this.problem =
          at > last
            ? "too-short tree object"
            : isModeWhole
              ? "empty filename in tree entry"
              : "malformed mode in tree entry";
        break;
      }
      const isTree = (mode & 0o170000) === MODE_TREE;
      if (previous >= 0 && !inOrder(view, previous, wasTree, name, isTree)) isSorted = false;
      previous = name;
      wasTree = isTree;
      starts[count++] = entry - base;
      entry = at + 1 + hashBytes;
    }
    starts[count] = entry - base;
    this.starts = starts.slice(0, count + 1);
    this.isSorted = isSorted;
  }

  get count(): number {
    return this.starts.length - 1;
  }

  /**
   * The number of the entry with this name, or -1. Git reads from the top and stops at the first name
   * that is past it. In a sorted tree a bisection skips the entries that could not stop that search.
   * It starts on either side of `near`, since an entry seldom moves between versions of a tree.
   */
  find(tree: Slice, name: ByteString, near: number): number {
    const { bytes } = tree;
    let index = 0;
    for (let high = this.isSorted ? this.count : 0, tries = 0; index < high; tries++) {
      const halfway = (index + high) >> 1;
      const middle = tries < 2 ? Math.max(index, Math.min(high - 1, near - tries)) : halfway;
      const start = this.nameStart(tree, middle);
      const same = sharedLength(bytes, start, name);
      const isEnd = bytes[start + same] === 0;
      const byte = isEnd && this.modeAt(tree, middle) === MODE_TREE ? SLASH : bytes[start + same];
      if (same < name.length && byte < name.charCodeAt(same)) index = middle + 1;
      else high = middle;
    }
    for (; index < this.count; index++) {
      const start = this.nameStart(tree, index);
      const length = tree.at + this.starts[index + 1] - this.hashBytes - 1 - start;
      const same = sharedLength(bytes, start, name);
      if (same === name.length && same === length) return index;
      const isPast = same < Math.min(length, name.length) && bytes[start + same] > name.charCodeAt(same);
      if (isPast && (this.isSorted || length <= name.length)) return -1;
    }
    return -1;
  }

  /** Whether `other` differs in nothing but ids from `tree`, which this indexes. It then has the same index. */
  serves(tree: Slice, other: Slice): boolean {
    const { starts } = this;
    if (this.problem || other.size !== tree.size) return false;
    const [view, otherView] = [dataView(tree.bytes), dataView(other.bytes)];
    for (let next = 0; ; ) {
      const at = firstDifference(view, tree.at, otherView, other.at, starts[next], tree.size);
      if (at === tree.size) return true;
      while (starts[next] <= at) next++;
      if (at < starts[next] - this.hashBytes) return false;
    }
  }

  /** Where an entry's id starts, counted from the start of the tree. */
  idAt(index: number): number {
    return this.starts[index + 1] - this.hashBytes;
  }

  /** Whether an entry has this mode and id. It makes no string, which `entry` does. */
  holds(tree: Slice, index: number, { mode, oid }: TreeEntry): boolean {
    const idAt = tree.at + this.starts[index + 1] - this.hashBytes;
    for (let byte = 0; byte < this.hashBytes; byte++) {
      const value = (DIGIT_VALUES[oid.charCodeAt(byte * 2)] << 4) | DIGIT_VALUES[oid.charCodeAt(byte * 2 + 1)];
      if (tree.bytes[idAt + byte] !== value) return false;
    }
    return this.modeAt(tree, index) === mode;
  }

  entry(tree: Slice, index: number): TreeEntry {
    const idAt = tree.at + this.starts[index + 1] - this.hashBytes;
    return {
      mode: this.modeAt(tree, index),
      name: tree.bytes.toString("latin1", this.nameStart(tree, index), idAt - 1),
      oid: tree.bytes.toString("hex", idAt, idAt + this.hashBytes),
    };
  }

  private nameStart({ bytes, at: base }: Slice, index: number): number {
    let at = base + this.starts[index];
    while (bytes[at] !== SPACE) at++;
    return at + 1;
  }

  private modeAt({ bytes, at: base }: Slice, index: number): number {
    let mode = 0;
    for (let at = base + this.starts[index]; bytes[at] !== SPACE; at++) mode = (mode << 3) | (bytes[at] & 7);
    return canonicalMode(mode);
  }
}

/** How much of `name` the NUL-ended name at `start` matches. */
function sharedLength(bytes: Uint8Array, start: number, name: ByteString): number {
  let same = 0;
  while (same < name.length && bytes[start + same] !== 0 && bytes[start + same] === name.charCodeAt(same)) same++;
  return same;
}

/** The first place from `from` on at which two runs of `size` bytes differ, or `size`. */
function firstDifference(a: DataView, aAt: number, b: DataView, bAt: number, from: number, size: number): number {
  let at = from;
  while (at + 4 <= size && a.getInt32(aAt + at, true) === b.getInt32(bAt + at, true)) at += 4;
  while (at < size && a.getUint8(aAt + at) === b.getUint8(bAt + at)) at++;
  return at;
}
