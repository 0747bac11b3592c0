import { isBytes } from "../../text.js";
import { decodeHead, encodeHead, IS_LITTLE_ENDIAN } from "./head.js";

/**
 * One pack's cache file.
 *
 *   head "OIDEXCOL" | cells[n]
 *
 * Cells are 32-bit, in the machine's byte order and the order of the pack's index, so the file is used
 * in place. A cell is `size << 3 | type`, and 0 where that is not known. The cells of one fanout bucket
 * make a segment, and each segment has a checksum.
 */
interface CacheHeader {
  version: number;
  /** The pack's real path. */
  pack: Uint8Array;
  /** The pack's checksum, in hex. */
  checksum: string;
  littleEndian: boolean;
  count: number;
  /** How many cells are not 0. */
  known: number;
  /** 256 xxhash64 values, in the machine's byte order. */
  segments: Uint8Array;
}

export const CACHE_VERSION = 1;
export const MAX_HEADER_BYTES = 2 ** 14;

const MAGIC = "OIDEXCOL";

/** The most that the file for a pack of `count` objects can take. */
export function cacheFileBound(count: number): number {
  return MAX_HEADER_BYTES + count * 4;
}

/** Everything before the cells. */
export function encodeCacheHead(header: CacheHeader): Buffer {
  return encodeHead(MAGIC, header);
}

/** Undefined unless this is a whole cache file that this version wrote on a machine of this byte order. */
export function decodeCacheHead(head: Buffer, fileSize: number): { header: CacheHeader; cellsAt: number } | undefined {
  const { header, bodyAt: cellsAt = 0 } = decodeHead<CacheHeader>(MAGIC, head) ?? {};
  const isWhole =
    header?.version === CACHE_VERSION &&
    header.littleEndian === IS_LITTLE_ENDIAN &&
    isBytes(header.pack) &&
    isBytes(header.segments) &&
    header.segments.length === 256 * 8 &&
    Number.isInteger(header.count) &&
    Number.isInteger(header.known) &&
    fileSize === cellsAt + header.count * 4;
  return isWhole ? { header, cellsAt } : undefined;
}
