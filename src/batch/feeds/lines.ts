import { DIGIT_VALUES, dataView, MIN_PREFIX } from "../../formats/ids/oid.js";
import { checkLimit, LIMITS } from "../../limits.js";
import type { Input } from "../../platform/stdio.js";
import type { Feed } from "../job.js";
import type { Chunk } from "../names/chunk.js";

export interface LineSyntax {
  /** Newline or NUL. */
  terminator: number;
  /** Whether a name ends at a blank, with the rest of its line after it. */
  hasRest?: boolean;
  /** Whether each line starts with a word and a space, before its name. */
  hasVerb?: boolean;
  /** Narrows `chunk.starts[index]` and `chunk.ends[index]` from the line to its name. False drops the line. */
  trim(chunk: Chunk, index: number, isTerminated: boolean): boolean;
}

const NOTHING = Buffer.alloc(0);
/** A read of less than this is taken for one side of a dialogue, and is answered without asking whether more has come. */
const SHORT_READ = 256;
const READ_BYTES = 2 ** 18;
const TEXT_BYTES = LIMITS["name length"] + 2 * READ_BYTES;
/** The parser reads eight bytes at a time, and may look this far past the last line. */
const SLACK = 8;
/** What fills that slack. No text in UTF-8 has this byte. */
const END_MARK = 255;

/** The value of each pair of hex digits, by the two bytes as a little-endian number, and otherwise -1. */
const pairs = new Int16Array(2 ** 16).fill(-1);
const DIGIT_CODES = [...Buffer.from("0123456789abcdefABCDEF")];
for (const high of DIGIT_CODES)
  for (const low of DIGIT_CODES) pairs[(low << 8) | high] = (DIGIT_VALUES[high] << 4) | DIGIT_VALUES[low];

/** The value of four digits. Negative if one is no digit. */
function quad(view: DataView, at: number): number {
  const bytes = view.getInt32(at, true);
  return (pairs[bytes & 0xffff] << 8) | pairs[bytes >>> 16];
}

/** Writes the hex digits at `start` as a row, and returns how many there are. Some byte that is no digit must follow. */
function parseHex(view: DataView, start: number, ids: Int32Array, at: number, words: number): number {
  let word = 0;
  let position = start;
  for (; word < words; word++, position += 8) {
    const high = quad(view, position);
    const low = quad(view, position + 4);
    if ((high | low) < 0) break;
    ids[at + word] = (high << 16) | low;
  }
  if (word === words) return position - start;
  let value = 0;
  for (let shift = 28, digit = DIGIT_VALUES[view.getUint8(position)]; digit >= 0; shift -= 4) {
    value |= digit << shift;
    digit = DIGIT_VALUES[view.getUint8(++position)];
  }
  ids[at + word] = value;
  while (++word < words) ids[at + word] = 0;
  return position - start;
}

/** Where the first blank, control or non-ASCII byte is, from `start` on. Four bytes are tested at once. */
function skipPlain(view: DataView, start: number): number {
  for (let position = start; ; position += 4) {
    const word = view.getInt32(position, true);
    const marks = ((word - 0x21212121) | word) & 0x80808080;
    if (marks !== 0) return position + ((31 - Math.clz32(marks & -marks)) >> 3);
  }
}

/** Where the next control character is. */
function skipRest(view: DataView, start: number): number {
  let position = skipPlain(view, start);
  while (view.getUint8(position) >= 32 && view.getUint8(position) !== END_MARK)
    position = skipPlain(view, position + 1);
  return position;
}

/** Takes lines that need no trimming, until one is not such a line. Returns where that one starts. */
function takePlainLines(chunk: Chunk, from: number, end: number, { terminator, hasRest, hasVerb }: LineSyntax): number {
  const { view, ids, digits, starts, ends, lineEnds, words, capacity } = chunk;
  let line = from;
  for (let index = chunk.count; index < capacity; index++) {
    const start = hasVerb ? skipPlain(view, line) + 1 : line;
    if (start >= end) break;
    const hex = parseHex(view, start, ids, index * words, words);
    const stop = view.getUint8(start + hex) === terminator ? start + hex : skipPlain(view, start + hex);
    const lineEnd = hasRest && view.getUint8(stop) === 32 ? skipRest(view, stop) : stop;
    if (stop === start || lineEnd >= end || view.getUint8(lineEnd) !== terminator) break;
    digits[index] = hex >= MIN_PREFIX && stop === start + hex ? hex : 0;
    starts[index] = start;
    ends[index] = stop;
    lineEnds[index] = lineEnd;
    line = lineEnd + 1;
    chunk.count = index + 1;
  }
  return line;
}

/** Names from a stream, one on each line. A chunk takes all that has arrived, and never waits for more. */
export class LineFeed implements Feed {
  readonly isStream = true;
  /** What was read beyond the last chunk's lines. */
  private carried: Buffer = NOTHING;
  private store: Buffer | undefined = undefined;
  private hasWholeLine = false;
  private isOver = false;
  private names = 0;
  private bytes = 0;

  constructor(
    private readonly input: Input,
    private readonly syntax: LineSyntax,
  ) {}

  /** For an input that has more after it has run out. */
  resume(): this {
    this.isOver = false;
    return this;
  }

  isReady(): boolean {
    return this.hasWholeLine || this.isOver || this.input.remaining() > 0;
  }

  /** A stream that has kept whole chunks coming is taken to go on for as long again. */
  remaining(): number {
    const known = ((this.input.remaining() + this.carried.length) * this.names) / Math.max(1, this.bytes);
    return this.isOver || this.input.remaining() > 0 || !this.input.isReady() ? known : Math.max(known, this.names);
  }

  fill(chunk: Chunk): boolean {
    if (chunk.text.length === 0) {
      chunk.text = Buffer.allocUnsafeSlow(TEXT_BYTES + SLACK);
      chunk.view = dataView(chunk.text);
    }
    let end = this.carried.copy(chunk.text);
    let start = 0;
    let lastRead = Infinity;
    chunk.count = 0;
    for (;;) {
      start = this.takeLines(chunk, start, end);
      if (chunk.count === chunk.capacity || this.isOver) break;
      if (chunk.count > 0 && (end + READ_BYTES > TEXT_BYTES || lastRead < SHORT_READ || !this.input.isReady())) break;
      if (chunk.count === 0) {
        end = chunk.text.copy(chunk.text, 0, start, end);
        start = 0;
        checkLimit("name length", end, "a line of input");
      }
      const count = this.input.read(chunk.text, end, READ_BYTES);
      lastRead = count;
      this.isOver = count === 0;
      end += count;
    }
    this.store ??= Buffer.allocUnsafeSlow(TEXT_BYTES);
    this.carried = start === end ? NOTHING : this.store.subarray(0, chunk.text.copy(this.store, 0, start, end));
    // A line of blanks may be dropped, so only one with a visible character is sure to be a name.
    const visible = this.carried.findIndex((byte) => byte > 32 && byte < 127);
    this.hasWholeLine = visible >= 0 && this.carried.includes(this.syntax.terminator, visible);
    this.names += chunk.count;
    this.bytes += start;
    return chunk.count > 0;
  }

  private takeLines(chunk: Chunk, from: number, end: number): number {
    const { terminator } = this.syntax;
    const text = chunk.text.fill(END_MARK, end, end + SLACK).subarray(0, end);
    let start = from;
    while (start < end) {
      start = takePlainLines(chunk, start, end, this.syntax);
      const found = chunk.count < chunk.capacity && start < end ? text.indexOf(terminator, start) : undefined;
      if (found === undefined || (found < 0 && !this.isOver)) break;
      const index = chunk.count;
      chunk.starts[index] = start;
      chunk.ends[index] = found < 0 ? end : found;
      start = found < 0 ? end : found + 1;
      if (!this.syntax.trim(chunk, index, found >= 0)) continue;
      const length = parseHex(chunk.view, chunk.starts[index], chunk.ids, index * chunk.words, chunk.words);
      chunk.digits[index] = length >= MIN_PREFIX && length === chunk.ends[index] - chunk.starts[index] ? length : 0;
      chunk.count++;
    }
    return start;
  }
}
