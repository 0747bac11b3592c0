import { type ByteString, trimEnd } from "../../text.js";

/** The message of a commit or a tag: a paragraph that is its subject, and then its body. Blank lines may precede each. */

const NEWLINE = 10;

/** Undefined where there is no blank line. Git handles messages as C strings, so a NUL ends one. */
export function messageOf(data: Buffer): ByteString | undefined {
  const blank = data.indexOf("\n\n");
  const nul = data.indexOf(0);
  return blank < 0 || (nul >= 0 && nul < blank)
    ? undefined
    : data.toString("latin1", blank + 2, nul < 0 ? data.length : nul);
}

/** Where the first line from `start` on begins that has more than white space, or the end of the message. */
function pastBlankLines(message: string, start: number): number {
  for (let line = start, at = start; at < message.length; at++) {
    const code = message.charCodeAt(at);
    if (code === NEWLINE) line = at + 1;
    else if (code !== 32 && code !== 9 && code !== 13) return line;
  }
  return message.length;
}

/** Where the paragraph that starts at `start` ends, before its last newline. */
function paragraphEnd(message: string, start: number): number {
  for (let end = message.indexOf("\n", start); end >= 0; end = message.indexOf("\n", end + 1))
    if (pastBlankLines(message, end + 1) > end + 1 || end + 1 === message.length) return end;
  return message.length;
}

/** The first paragraph, joined into one line: git's `%s`. */
export function subjectOf(message: string): string {
  const start = pastBlankLines(message, 0);
  const lines = message.slice(start, paragraphEnd(message, start));
  // Nearly every subject is one line.
  if (!lines.includes("\n")) return trimEnd(lines);
  return lines
    .split("\n")
    .map((line) => trimEnd(line))
    .join(" ");
}

/** What follows the subject and the blank lines after it: git's `%b`. `subjectEnd` is for a caller that knows it. */
export function bodyOf(message: string, subjectEnd = paragraphEnd(message, pastBlankLines(message, 0))): string {
  return message.slice(pastBlankLines(message, subjectEnd));
}
