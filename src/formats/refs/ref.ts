import { type ByteString, trimEnd } from "../../text.js";
import { type Hash, isFullId } from "../ids/oid.js";

/** What a ref store holds under one name. */
export type RefValue =
  /** `peeled` is what lies beneath a tag, or the id itself, where the store knows. */
  | { kind: "id"; oid: string; peeled?: string }
  | { kind: "symbolic"; target: ByteString }
  | { kind: "broken"; path: ByteString };

export type RefRecord = [name: ByteString, value: RefValue];

/** Among sorted records, the position of the first whose name is not below `key`. */
export function seekRecord(records: RefRecord[], key: ByteString): number {
  let low = 0;
  for (let high = records.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (records[middle][0] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

export interface ReflogEntry {
  before: string;
  after: string;
  seconds: number;
  /** As written: -700 for `-0700`. */
  zone: number;
  message: ByteString;
}

/** A loose ref is `ref: <name>`, or an id that white space and anything at all may follow. */
export function parseLooseRef(text: ByteString, hash: Hash, path: ByteString): RefValue {
  if (text.startsWith("ref:")) return { kind: "symbolic", target: trimEnd(text.slice(4)).replace(/^[ \t\r\n]+/, "") };
  const oid = text.slice(0, hash.digits);
  const isWhole = isFullId(oid, hash) && " \t\r\n\0".includes(text.charAt(hash.digits));
  return isWhole ? { kind: "id", oid: oid.toLowerCase() } : { kind: "broken", path };
}

/** `<old id> <new id> <name> <<email>> <seconds> <zone> TAB <message>`. Git skips any other line. */
export function parseReflogLine(line: ByteString, hash: Hash): ReflogEntry | undefined {
  const match = /^([0-9a-fA-F]+) ([0-9a-fA-F]+) [^>]*> (\d+) ([+-]\d{4})\t?/.exec(line);
  if (!match || match[1].length !== hash.digits || match[2].length !== hash.digits || Number(match[3]) === 0)
    return undefined;
  return {
    before: match[1].toLowerCase(),
    after: match[2].toLowerCase(),
    seconds: Number(match[3]),
    zone: Number(match[4]),
    message: line.slice(match[0].length),
  };
}
