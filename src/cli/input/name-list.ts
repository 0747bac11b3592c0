import { TextDecoder } from "node:util";
import { LineFeed, type LineSyntax } from "../../batch/feeds/lines.js";
import type { Input } from "../../platform/stdio.js";
import { memoryInput } from "./lines.js";

/** Lists of names as people save them: with a byte-order mark, in UTF-16, with any line ending and stray spaces. */

const HEAD_BYTES = 2 ** 16;
const [LF, CR] = [10, 13];

/** A UTF-8 byte-order mark, which joining files leaves in the middle too, and a no-break space from a web page. */
const WIDE_BLANKS = [Buffer.from("\ufeff"), Buffer.from("\u00a0")];

function isBlank(byte: number): boolean {
  return byte === 32 || (byte >= 9 && byte <= 13);
}

function blankAt(text: Buffer, at: number, end: number, isBackward: boolean): number {
  if (at >= end) return 0;
  if (isBlank(text[isBackward ? end - 1 : at])) return 1;
  if (text[isBackward ? end - 1 : at] < 128) return 0;
  const wide = WIDE_BLANKS.find(({ length }, index) => {
    const start = isBackward ? end - length : at;
    return length <= end - at && WIDE_BLANKS[index].equals(text.subarray(start, start + length));
  });
  return wide?.length ?? 0;
}

const LENIENT: LineSyntax = {
  terminator: LF,
  trim({ text, starts, ends }, index) {
    for (let length = 1; length > 0; starts[index] += length) length = blankAt(text, starts[index], ends[index], false);
    for (let length = 1; length > 0; ends[index] -= length) length = blankAt(text, starts[index], ends[index], true);
    return ends[index] > starts[index];
  },
};

/** No name has a NUL in it, so one in the first two bytes shows UTF-16 even where there is no mark. */
function wideEncoding([first, second]: Buffer): "utf-16le" | "utf-16be" | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : undefined;
}

function transcoded(input: Input, encoding: string): Input {
  const decoder = new TextDecoder(encoding);
  const raw = Buffer.allocUnsafeSlow(HEAD_BYTES);
  return {
    ...input,
    read(target, at, length) {
      for (;;) {
        // Two bytes of UTF-16 are at most three of UTF-8.
        const count = input.read(raw, 0, Math.min(raw.length, Math.floor(length / 2)));
        const written = target.write(decoder.decode(raw.subarray(0, count), { stream: count > 0 }), at);
        if (written > 0 || count === 0) return written;
      }
    },
  };
}

/** A CR ends a line too. The blank line that this makes of a CRLF is dropped later. */
function withNewlines(input: Input): Input {
  return {
    ...input,
    read(target, at, length) {
      const count = input.read(target, at, length);
      const piece = target.subarray(at, at + count);
      for (let cr = piece.indexOf(CR); cr >= 0; cr = piece.indexOf(CR, cr)) piece[cr] = LF;
      return count;
    },
  };
}

/** Waits for the first two bytes, which tell the encoding. */
export function nameListFeed(input: Input): LineFeed {
  const head = Buffer.allocUnsafeSlow(HEAD_BYTES);
  let length = 0;
  let count = 1;
  while (length < 2 && count > 0) {
    count = input.read(head, length, HEAD_BYTES - length);
    length += count;
  }
  const whole = memoryInput(head.subarray(0, length), count > 0 ? input : undefined);
  const encoding = length < 2 ? undefined : wideEncoding(head);
  return new LineFeed(withNewlines(encoding ? transcoded(whole, encoding) : whole), LENIENT);
}
