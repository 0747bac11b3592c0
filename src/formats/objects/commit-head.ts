import { grown } from "../../platform/memory/large-memory.js";
import { DIGIT_VALUES, MAX_WORDS } from "../ids/oid.js";
import type { Slice } from "../packs/delta.js";

const NEWLINE = 10;
const CLOSE = 62;
const MAX_DATE_DIGITS = 15;

function startsWith(bytes: Uint8Array, at: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** Reads the id and the newline at `from` into a row. */
function readId(bytes: Uint8Array, from: number, ids: Int32Array, to: number, words: number): boolean {
  let invalid = 0;
  let at = from;
  for (let word = 0; word < words; word++) {
    let value = 0;
    for (const end = at + 8; at < end; at += 2) {
      const pair = (DIGIT_VALUES[bytes[at]] << 4) | DIGIT_VALUES[bytes[at + 1]];
      invalid |= pair;
      value = (value << 8) | pair;
    }
    ids[to + word] = value;
  }
  return invalid >= 0 && bytes[at] === NEWLINE;
}

function lineEnd(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] !== NEWLINE) at++;
  return at;
}

/** The fast form of `parseCommit`, over a commit's first bytes and with no string. One is reused for every commit. */
export class CommitHead {
  /** The tree, and then each parent. */
  ids: Int32Array = new Int32Array(3 * MAX_WORDS);
  parents = 0;
  date = 0;

  /** False if the bytes end before the committer's line does, or hold anything out of the ordinary. */
  parse({ bytes, at: start, size }: Slice, words: number): boolean {
    const end = start + size;
    const line = words * 8 + 8;
    if (size < line || !startsWith(bytes, start, "tree ") || !readId(bytes, start + 5, this.ids, 0, words))
      return false;
    let at = start + line - 2;
    let count = 0;
    for (; at + line <= end && startsWith(bytes, at, "parent "); at += line) {
      if (!readId(bytes, at + 7, this.room(++count, words), count * words, words)) return false;
    }
    const committer = lineEnd(bytes, at, end) + 1;
    const last = lineEnd(bytes, committer, end);
    if (last >= end || !startsWith(bytes, at, "author ") || !startsWith(bytes, committer, "committer ")) return false;

    for (at = last; at > committer && bytes[at] !== CLOSE; ) at--;
    if (at === committer || bytes[at + 1] !== 32) return false;
    const first = at + 2;
    let date = 0;
    for (at = first; bytes[at] >= 48 && bytes[at] <= 57; at++) date = date * 10 + bytes[at] - 48;
    this.parents = count;
    this.date = date;
    return at > first && at - first <= MAX_DATE_DIGITS;
  }

  /** `ids`, with room for this many parents. */
  room(parents: number, words: number): Int32Array {
    if ((parents + 1) * words > this.ids.length) this.ids = grown(this.ids, (parents + 1) * words * 2);
    return this.ids;
  }
}
