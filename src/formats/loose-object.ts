import { CorruptError } from "../errors.js";
import type { ByteString } from "../text.js";
import { inflateHead } from "./deflate-head.js";
import { typeCode } from "./oid.js";

/** A loose object is one zlib stream of `<type> <size> NUL <content>`. */
export interface LooseHeader {
  type: number;
  size: number;
  /** The inflated length of the header, with its NUL. */
  length: number;
}

const MAX_HEADER = 32;
const head = Buffer.allocUnsafeSlow(MAX_HEADER);

export function parseLooseHeader(compressed: Uint8Array, path: ByteString): LooseHeader {
  const length = inflateHead(compressed, 0, head, MAX_HEADER);
  if (length < 0) throw new CorruptError(path, "its header cannot be inflated");
  const match = /^([^ \0]*) (0|[1-9][0-9]*)\0/.exec(head.toString("latin1", 0, length));
  if (!match || !Number.isSafeInteger(Number(match[2]))) throw new CorruptError(path, "its header is malformed");
  const type = typeCode(match[1]);
  if (type === 0) throw new CorruptError(path, "invalid object type");
  return { type, size: Number(match[2]), length: match[0].length };
}
