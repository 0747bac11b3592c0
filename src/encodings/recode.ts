import { TextDecoder } from "node:util";
import { decode as decodeByTable } from "iconv-lite";
import { IoError } from "../errors.js";
import { loadModule } from "../platform/loading.js";
import { type ByteString, fromText, toBuffer } from "../text.js";

/** iconv-lite takes these for encodings, and git's iconv does not. */
const NO_CHARACTER_SET = /^(base64|hex|binary)$/i;

/** Throws if the encoding is unknown, or the bytes are not in it. */
function decode(encoding: string, bytes: Buffer): string {
  // iconv-lite lacks the encodings that have shift sequences.
  if (/^(cs)?iso-?2022-?jp$/i.test(encoding)) return new TextDecoder("iso-2022-jp", { fatal: true }).decode(bytes);
  // It loads its tables in the middle of a call, which the system may refuse.
  const text = loadModule("iconv-lite", () => decodeByTable(bytes, encoding));
  if (text.includes("\ufffd") || NO_CHARACTER_SET.test(encoding)) throw new TypeError(`the text is not in ${encoding}`);
  return text;
}

/** Git shows messages in UTF-8, whatever encoding the commit declares. Text that cannot be decoded stays as it is. */
export function recode(text: ByteString, encoding: ByteString | undefined): ByteString {
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) return text;
  try {
    return fromText(decode(encoding, toBuffer(text)));
  } catch (error) {
    // Failing to load a decoder says nothing about the text.
    if (error instanceof IoError) throw error;
    return text;
  }
}
