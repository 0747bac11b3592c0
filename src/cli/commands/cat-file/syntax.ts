import type { LineSyntax } from "../../../batch/feeds/lines.js";
import type { Chunk } from "../../../batch/names/chunk.js";
import type { ByteString } from "../../../text.js";

const [NUL, TAB, CR, SPACE, S] = [0, 9, 13, 32, 115];

/** Git drops the CR of a CRLF, stops at a NUL, and for `%(rest)` stops at the first blank. A verb has been checked already. */
export function gitSyntax(terminator: string, hasRest: boolean, hasVerb: boolean): LineSyntax {
  return {
    terminator: terminator.charCodeAt(0),
    hasRest,
    hasVerb,
    trim({ text, starts, ends, lineEnds }, index, isTerminated) {
      let end = ends[index];
      if (isTerminated && terminator === "\n" && end > starts[index] && text[end - 1] === CR) end--;
      if (hasVerb) starts[index] = text.indexOf(SPACE, starts[index]) + 1;
      let at = starts[index];
      while (at < end && text[at] !== NUL && !(hasRest && (text[at] === SPACE || text[at] === TAB))) at++;
      ends[index] = at;
      while (at < end && text[at] !== NUL) at++;
      lineEnds[index] = at;
      return true;
    },
  };
}

/** What follows the name and the blanks after it. */
export function restAt({ text, ends, lineEnds }: Chunk, index: number): ByteString {
  return text.toString("latin1", ends[index], lineEnds[index]).replace(/^[ \t]+/, "");
}

/** Whether the verb before a name is `contents` and not `info`. */
export function asksForContents({ text, starts }: Chunk, index: number): boolean {
  return text[starts[index] - 2] === S;
}
