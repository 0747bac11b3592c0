import { CorruptError } from "../../errors.js";
import { kernel } from "../../kernel/host/instance.js";
import type { ByteString } from "../../text.js";
import { typeCode } from "../ids/oid.js";

/** A loose object is one zlib stream of `<type> <size> NUL <content>`. */
export interface LooseHeader {
  type: number;
  size: number;
  /** The inflated length of the header, with its NUL. */
  length: number;
}

const MAX_HEADER = 32;

const PROBLEMS = {
  empty: "the file is empty",
  zlib: "its header cannot be inflated",
  length: "its header is too long",
  syntax: "its header is malformed",
  type: "invalid object type",
};

/** Git treats each of these in its own way, so the commands that stand in for git need to know which it was. */
export class LooseHeaderError extends CorruptError {
  constructor(
    path: ByteString,
    readonly problem: keyof typeof PROBLEMS,
  ) {
    super(path, PROBLEMS[problem]);
  }
}

/** `compressed` is the start of the file, in the kernel's memory. */
export function parseLooseHeader(compressed: Uint8Array, path: ByteString): LooseHeader {
  const instance = kernel();
  const length = instance.calls.inflateBytesHead(compressed.byteOffset, compressed.length, instance.textAt, MAX_HEADER);
  if (length < 0) throw new LooseHeaderError(path, compressed.length === 0 ? "empty" : "zlib");
  const text = instance.text(instance.textAt, length);
  const match = /^([^ \0]*) (0|[1-9][0-9]*)\0/.exec(text);
  if (!match || !Number.isSafeInteger(Number(match[2])))
    throw new LooseHeaderError(path, text.includes("\0") ? "syntax" : "length");
  const type = typeCode(match[1]);
  if (type === 0) throw new LooseHeaderError(path, "type");
  return { type, size: Number(match[2]), length: match[0].length };
}
