import { isUtf8 } from "node:buffer";

/**
 * A string with one character (0 to 255) for each byte. Names, paths and messages take this form
 * everywhere inside oidex: they need not be UTF-8, yet they sort, match and key maps as git's do.
 */
export type ByteString = string;

const NOT_ASCII = /[^\x00-\x7f]/;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;
const ESCAPE_BASE = 0xdc00;

export function isAscii(text: string): boolean {
  return !NOT_ASCII.test(text);
}

export function toBuffer(bytes: ByteString): Buffer {
  return Buffer.from(bytes, "latin1");
}

/** The inverse of `toText`. */
export function fromText(text: string | Uint8Array): ByteString {
  if (typeof text !== "string") return Buffer.from(text.buffer, text.byteOffset, text.length).toString("latin1");
  if (isAscii(text)) return text;
  return text
    .split(ESCAPED_BYTE)
    .map((part, index) =>
      index % 2 ? String.fromCharCode(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part).toString("latin1"),
    )
    .join("");
}

/** Decodes UTF-8. Any other byte becomes a lone surrogate, U+DC80 to U+DCFF, so that nothing is lost. */
export function toText(bytes: ByteString): string {
  if (isAscii(bytes)) return bytes;
  return bytes.replace(
    /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g,
    (run) => {
      const buffer = toBuffer(run);
      return isUtf8(buffer) ? buffer.toString() : String.fromCharCode(...[...buffer].map((byte) => ESCAPE_BASE + byte));
    },
  );
}

/** Lowers A to Z alone; `toLowerCase` would also change bytes above 127. */
export function lowerAscii(bytes: ByteString): ByteString {
  return isAscii(bytes) ? bytes.toLowerCase() : bytes.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

/** Drops trailing characters in linear time, which a pattern such as `/\s+$/` does not. */
export function trimEnd(bytes: ByteString, characters = " \t\r\n"): ByteString {
  let end = bytes.length;
  while (end > 0 && characters.includes(bytes[end - 1])) end--;
  return bytes.slice(0, end);
}

export function compareBytes(a: ByteString, b: ByteString): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** A copy of part of a string. V8 would otherwise keep the whole string alive for as long as the part. */
export function detached(part: string): string {
  return part.length < 13 ? part : ` ${part}`.slice(1);
}

/** Unlike `instanceof`, this also knows the bytes of another realm, such as a test runner's. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}
