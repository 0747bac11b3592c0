import { CorruptError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import { ChunkFile } from "../chunks.js";
import type { Hash } from "../ids/oid.js";
import type { Offsets } from "./pack-index.js";

/**
 * Multi-pack index, versions 1 and 2, or one layer of a chain of them. The 12-byte header ends with
 * the number of packs.
 *
 *   PNAM  index file names, each ended by NUL     OOFF  (pack number, offset)[n]
 *   LOFF  64-bit offsets; only if it is present does an offset's top bit mean a position in it
 *
 * Pack numbers count from the layer's own first pack.
 */
export interface MultiPackIndex extends Offsets {
  indexNames: ByteString[];
}

export function parseMultiPackIndex(bytes: Buffer, hash: Hash, path: ByteString): MultiPackIndex {
  const file = new ChunkFile(bytes, "MIDX", 12, hash, path);
  if (file.version !== 1 && file.version !== 2) throw new CorruptError(path, `unknown version ${file.version}`);
  const names = file.required("PNAM");
  const packCount = file.view.getUint32(8);
  const indexNames = bytes.toString("latin1", names.at, names.at + names.length).split("\0");
  if (indexNames.length <= packCount) throw new CorruptError(path, "its list of packs is cut short");
  const large = file.optional("LOFF");
  return {
    path,
    table: file.table,
    offsetsAt: file.required("OOFF", file.table.count * 8).at + 4,
    offsetStride: 8,
    largeOffsetsAt: large?.at ?? 0,
    largeOffsetCount: Math.floor((large?.length ?? 0) / 8),
    indexNames: indexNames.slice(0, packCount),
  };
}

export function packNumberAt(index: MultiPackIndex, position: number): number {
  const number = index.table.view.getUint32(index.offsetsAt + position * 8 - 4);
  if (number >= index.indexNames.length) throw new CorruptError(index.path, `there is no pack ${number}`);
  return number;
}
