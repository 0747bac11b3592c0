import { TextDecoder } from "node:util";
import { decodeCodePage } from "./code-pages.js";
import { decodeKorean } from "./korean.js";

/** Names that iconv knows and TextDecoder does not. */
const LABELS = new Map([
  ["cp874", "windows-874"],
  ["ibm874", "windows-874"],
  ["874", "windows-874"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["ms936", "gbk"],
  ["windows-936", "gbk"],
  ["cp950", "big5"],
  ["eucjp", "euc-jp"],
  ["euckr", "euc-kr"],
  ["latin-9", "iso-8859-15"],
]);

const WINDOWS_PAGE = /^(cp|ibm|windows-)?(874|125\d)$/;
/** What TextDecoder makes of the bytes that such a page leaves unassigned, and iconv refuses. */
const UNASSIGNED = /[\x80-\x9f\p{Private_Use}]/u;
const ASCII = /^(ascii|us-ascii|ansi_x3\.4-1968)$/;

/** `bytes` has a character for each byte. Throws if the encoding is unknown, or the bytes are not in it. */
export function decode(encoding: string, bytes: string): string {
  const name = encoding.toLowerCase();
  if (/^(iso-?8859-1|latin-?1)$/.test(name)) return bytes;
  if (/^(cp949|mscp949|uhc)$/.test(name)) return decodeKorean(bytes);
  const page = /^(?:cp|ibm|csibm)?(\d{3})$/.exec(name)?.[1];
  const text = page === undefined ? undefined : decodeCodePage(page, bytes);
  if (text !== undefined) return text;
  if (ASCII.test(name) && /[\x80-\xff]/.test(bytes)) throw new TypeError(`the text is not in ${encoding}`);
  const decoder = new TextDecoder(LABELS.get(name) ?? name, { fatal: true });
  // In one piece, some versions of Node take windows-1252 for Latin-1.
  const convert = (part: string): string =>
    decoder.decode(Buffer.from(part, "latin1"), { stream: true }) + decoder.decode();
  const isWindowsPage = WINDOWS_PAGE.test(name);
  // TextDecoder takes ISO 8859-1, -9 and -11 for Windows pages, which have letters where those have control characters.
  const standsIn = !isWindowsPage && decoder.encoding.startsWith("windows-");
  const decoded = standsIn ? bytes.replace(/[\xa0-\xff]+/g, convert) : convert(bytes);
  if (isWindowsPage && UNASSIGNED.test(decoded)) throw new TypeError(`the text is not in ${encoding}`);
  return decoded;
}
