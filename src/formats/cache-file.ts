import { pack } from "msgpackr/index-no-eval";
// This build of the decoder loads in a fifth of the time of the default one.
import { unpack } from "msgpackr/unpack-no-eval";

/**
 * One pack's cache file.
 *
 *   "OIDEXCOL" | header length:32, little-endian | header, as MessagePack | zeros to a multiple of 8 | cells[n]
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
export const IS_LITTLE_ENDIAN: boolean = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

const MAGIC = "OIDEXCOL";
const HEADER_AT = 12;

/** Larger sizes do not fit a cell, and are looked up each time. */
const MAX_CELL_SIZE = 2 ** 28 - 1;

export function toCell(type: number, size: number): number {
  return size <= MAX_CELL_SIZE ? (size << 3) | type : 0;
}

export function cellType(cell: number): number {
  return cell & 7;
}

export function cellSize(cell: number): number {
  return cell >> 3;
}

/** The most that the file for a pack of `count` objects can take. */
export function cacheFileBound(count: number): number {
  return MAX_HEADER_BYTES + count * 4;
}

function cellsStart(headerLength: number): number {
  return Math.ceil((HEADER_AT + headerLength) / 8) * 8;
}

/** Everything before the cells. */
export function encodeCacheHead(header: CacheHeader): Buffer {
  const packed = pack(header);
  const head = Buffer.alloc(cellsStart(packed.length));
  head.write(MAGIC, "latin1");
  head.writeUInt32LE(packed.length, MAGIC.length);
  head.set(packed, HEADER_AT);
  return head;
}

/** Undefined unless this is a whole cache file that this version wrote on a machine of this byte order. */
export function decodeCacheHead(head: Buffer, fileSize: number): { header: CacheHeader; cellsAt: number } | undefined {
  if (head.length < HEADER_AT || head.toString("latin1", 0, MAGIC.length) !== MAGIC) return undefined;
  const length = head.readUInt32LE(MAGIC.length);

  let header: CacheHeader;
  try {
    header = { ...unpack(head.subarray(HEADER_AT, HEADER_AT + length)) };
  } catch {
    return undefined;
  }
  const cellsAt = cellsStart(length);
  const isWhole =
    header.version === CACHE_VERSION &&
    header.littleEndian === IS_LITTLE_ENDIAN &&
    header.pack instanceof Uint8Array &&
    header.segments instanceof Uint8Array &&
    header.segments.length === 256 * 8 &&
    Number.isInteger(header.count) &&
    Number.isInteger(header.known) &&
    fileSize === cellsAt + header.count * 4;
  return isWhole ? { header, cellsAt } : undefined;
}
