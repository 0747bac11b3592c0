import { give } from "../area";
import { SPACE } from "../ascii";
import { load32, put } from "../bytes";
import { readHex } from "../ids/hex";
import { MIN_PREFIX, STOPPED_AT } from "../layout";
import { nameId } from "./chunk";
import { CHUNK_NAMES, END_MARK, LINE_ENDS, NAME_DIGITS, NAME_ENDS, NAME_STARTS, TEXT } from "./layout";

/** Reads names from a chunk's text, which an END_MARK follows. Places count from the start of the text. */

/** Where the first blank, control or non-ASCII byte is, from `start` on. Four bytes are tested at once. */
function skipPlain(text: usize, start: u32): u32 {
  let at = start;
  let marks: u32 = 0;
  for (; marks === 0; at += 4) {
    const word = load32(text + at);
    marks = ((word - 0x21212121) | word) & 0x80808080;
  }
  return at - 4 + (ctz<u32>(marks) >> 3);
}

/** Where the next control character is. */
function skipRest(text: usize, start: u32): u32 {
  let at = skipPlain(text, start);
  while (load<u8>(text + at) >= SPACE && load<u8>(text + at) !== END_MARK) at = skipPlain(text, at + 1);
  return at;
}

function setDigits(chunk: usize, index: u32, digits: u32, length: u32): void {
  store<u8>(chunk + index, digits >= (MIN_PREFIX as u32) && digits === length ? digits : 0, NAME_DIGITS);
}

/** Reads name `index`, which some byte that is no digit follows. */
export function readName(chunk: usize, index: u32, start: u32, length: u32, words: u32): void {
  setDigits(chunk, index, readHex(chunk + TEXT + start, nameId(chunk, index, words), words), length);
}

/** Reads names that follow each other with a byte between. Their lengths are where their digits will be. */
export function readNames(chunk: usize, count: u32, words: u32): void {
  for (let index: u32 = 0, start: u32 = 0; index < count; index++) {
    const length = load<u8>(chunk + index, NAME_DIGITS);
    readName(chunk, index, start, length, words);
    start += length + 1;
  }
}

/**
 * Takes lines that need no trimming as the names from `first` on, until one is not such a line. Gives where that one
 * starts, and returns how many names there now are. A line may have a verb before its name, and a rest after it.
 */
export function takePlainLines(
  chunk: usize,
  first: u32,
  from: u32,
  end: u32,
  words: u32,
  terminator: u8,
  hasVerb: bool,
  hasRest: bool,
): u32 {
  const text = chunk + TEXT;
  let line = from;
  let index = first;
  for (; index < (CHUNK_NAMES as u32); index++) {
    const start = hasVerb ? skipPlain(text, line) + 1 : line;
    if (start >= end) break;
    const digits = readHex(text + start, nameId(chunk, index, words), words);
    const stop = load<u8>(text + start + digits) === terminator ? start + digits : skipPlain(text, start + digits);
    const lineEnd = hasRest && load<u8>(text + stop) === SPACE ? skipRest(text, stop) : stop;
    if (stop === start || lineEnd >= end || load<u8>(text + lineEnd) !== terminator) break;
    setDigits(chunk, index, digits, stop - start);
    put(chunk + NAME_STARTS, index, start);
    put(chunk + NAME_ENDS, index, stop);
    put(chunk + LINE_ENDS, index, lineEnd);
    line = lineEnd + 1;
  }
  give(STOPPED_AT, line);
  return index;
}
