import { CorruptError } from "../errors.js";
import { couldInflateTo } from "../formats/deflate.js";
import { type LooseHeader, parseLooseHeader } from "../formats/objects/loose-object.js";
import { kernel } from "../kernel/host/instance.js";
import { SCRATCH_AT, SCRATCH_BYTES } from "../kernel/layout.js";
import { checkLimit } from "../limits.js";
import { type OpenFile, readAt, withFile } from "../platform/files.js";
import { checkRoomFor } from "../platform/memory/address-space.js";
import type { ByteString } from "../text.js";
import { inflate } from "./inflate.js";
import type { Unpacked } from "./packs/base-cache.js";
import { inflateWithZlib } from "./zlib.js";

/** Room for the largest table of Huffman codes and the header after it. */
const HEAD_BYTES = 1024;

export function loosePath(directory: ByteString, oid: string): ByteString {
  return `${directory}/${oid.slice(0, 2)}/${oid.slice(2)}`;
}

export function looseHeaderOf(file: OpenFile): LooseHeader {
  return parseLooseHeader(readAt(file, kernel().bytes.subarray(SCRATCH_AT, SCRATCH_AT + HEAD_BYTES), 0), file.path);
}

export function readLooseHeader(path: ByteString): LooseHeader | undefined {
  return withFile(path, looseHeaderOf);
}

/** A large object is left in the buffer that zlib has made, which spares a copy. */
function inflateWhole(compressed: Buffer, size: number): ReturnType<typeof inflateWithZlib> | number {
  if (size >= SCRATCH_BYTES) return inflateWithZlib(compressed, size);
  const bytes = Buffer.allocUnsafe(size);
  const used = inflate(compressed, 0, bytes, 0, size);
  return used < 0 ? used : { bytes, used };
}

export function readLoose(path: ByteString): Unpacked | undefined {
  return withFile(path, (file) => {
    const { type, size, length } = looseHeaderOf(file);
    if (!couldInflateTo(file.stats.size, size))
      throw new CorruptError(path, "it is too short for the size that it claims");
    checkLimit("in-memory object size", Math.max(length + size, file.stats.size), path);
    checkRoomFor(file.stats.size + size, path);
    const compressed = readAt(file, Buffer.allocUnsafe(file.stats.size), 0);
    const inflated = inflateWhole(compressed, length + size);
    if (typeof inflated === "number") throw new CorruptError(path, "it cannot be inflated");
    if (inflated.used !== compressed.length) throw new CorruptError(path, "garbage follows its end");
    return { bytes: inflated.bytes, at: length, size, type };
  });
}
