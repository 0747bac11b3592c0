import { NEWLINE } from "../ascii";
import { findByte } from "../bytes";
import { WORD_DIGITS } from "../ids/rows";
import { COMMIT, LEAST_TAG_TEXT, TAG } from "../layout";
import { readIdLine, startsWith } from "./head";

/**
 * The first lines of a tag. Anything out of the ordinary is left to the host's `parseTag`, which is the rule.
 *
 *   object <id> | type <type> | tag <name>
 */

const ID_KEY = "object ";
const OF_A_COMMIT = "type commit\ntag ";
const OF_A_TAG = "type tag\ntag ";

/** Makes a row of the id that a tag names. Returns the type that it promises, or 0 unless that is a commit or a tag. */
export function parseTag(start: usize, size: u32, row: usize, words: u32): u32 {
  const end = start + size;
  const id = start + ID_KEY.length;
  const second = id + words * WORD_DIGITS + 1;
  if (size < words * WORD_DIGITS + LEAST_TAG_TEXT || !startsWith(start, ID_KEY)) return 0;
  if (!readIdLine(id, row, words)) return 0;
  if (findByte(findByte(second, end, NEWLINE) + 1, end, NEWLINE) >= end) return 0;
  return startsWith(second, OF_A_COMMIT) ? COMMIT : startsWith(second, OF_A_TAG) ? TAG : 0;
}
