import { TextDecoder } from "node:util";
import { decode as decodeByTable, encodingExists } from "iconv-lite";
import { type ByteString, fromText, toBuffer } from "../text.js";

/** iconv-lite takes these for encodings, and git's iconv does not. */
const NO_CHARACTER_SET = /^(base64|hex|binary)$/i;

const WIDE = /^(utf-?(16|32)|ucs-?[24])/i;
/** Such as `//TRANSLIT`, which matters only for the encoding that iconv converts to. */
const FALLBACKS = /\/\/.*/;

/** Undefined if the encoding is unknown. Bytes that are not in it become U+FFFD. */
function decode(bytes: Buffer, encoding: string): string | undefined {
  // iconv-lite would drop half a character at the end, for which git's iconv fails.
  if (WIDE.test(encoding) && bytes.length % (/32|4/.test(encoding) ? 4 : 2) !== 0) return undefined;
  // iconv-lite lacks the encodings that have shift sequences.
  if (/^(cs)?iso-?2022-?jp$/i.test(encoding)) return new TextDecoder("iso-2022-jp").decode(bytes);
  return !NO_CHARACTER_SET.test(encoding) && encodingExists(encoding) ? decodeByTable(bytes, encoding) : undefined;
}

/** Git shows messages in UTF-8, whatever encoding the commit declares. Text that cannot be decoded stays as it is. */
export function recode(text: ByteString, encoding: ByteString | undefined): ByteString {
  if (encoding === undefined || /^utf-?8$/i.test(encoding)) return text;
  const decoded = decode(toBuffer(text), encoding.replace(FALLBACKS, ""));
  return decoded === undefined || decoded.includes("\ufffd") ? text : fromText(decoded);
}
