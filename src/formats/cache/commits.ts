import { isBytes } from "../../text.js";
import { decodeHead, encodeHead, IS_LITTLE_ENDIAN } from "./head.js";

/**
 * One repository's saved commit table. A commit's row is its place among the sorted ids.
 *
 *   head "OIDEXCOM" | dates[n]:f64 | fanout[257] | ids[n] | trees[n] | links[2n] | moreParents[] | unknown[] | checksum:64
 *
 * Ids are bytes, and all else is in the machine's byte order, so the file is used in place. A row's links are its
 * first parent and its second, or -1. For more parents the second link is minus two minus a place in `moreParents`,
 * where a count and the rest follow. The rows in `unknown` are only ids. The checksum covers all before it.
 */
export interface CommitsHeader {
  version: number;
  littleEndian: boolean;
  /** The real path of the object directory. */
  directory: Uint8Array;
  /** The packs that the repository had. While it has them all, it has every commit. */
  packs: string[];
  words: number;
  count: number;
  moreParents: number;
  unknown: number;
}

export interface CommitColumns {
  dates: Float64Array;
  fanout: Uint32Array;
  ids: Buffer;
  trees: Int32Array;
  links: Int32Array;
  moreParents: Int32Array;
  unknown: Int32Array;
}

const MAGIC = "OIDEXCOM";
const VERSION = 1;
export const CHECKSUM_BYTES = 8;

function bodyLength({ words, count, moreParents, unknown }: CommitsHeader): number {
  return count * (16 + words * 8) + (257 + moreParents + unknown) * 4;
}

function columnsOf(bytes: Buffer, bodyAt: number, header: CommitsHeader): CommitColumns {
  const { words, count } = header;
  let at = bytes.byteOffset + bodyAt + count * 8;
  const take = (length: number): Int32Array => {
    at += length * 4;
    return new Int32Array(bytes.buffer, at - length * 4, length);
  };
  const fanout = new Uint32Array(bytes.buffer, take(257).byteOffset, 257);
  const idsAt = take(count * words).byteOffset;
  return {
    dates: new Float64Array(bytes.buffer, bytes.byteOffset + bodyAt, count),
    fanout,
    ids: Buffer.from(bytes.buffer, idsAt, count * words * 4),
    trees: take(count * words),
    links: take(count * 2),
    moreParents: take(header.moreParents),
    unknown: take(header.unknown),
  };
}

/** The head of a file, and its whole length. */
export function commitsFileHead(facts: Omit<CommitsHeader, "version" | "littleEndian">): {
  head: Buffer;
  length: number;
} {
  const header = { version: VERSION, littleEndian: IS_LITTLE_ENDIAN, ...facts };
  const head = encodeHead(MAGIC, header);
  return { head, length: head.length + bodyLength(header) + CHECKSUM_BYTES };
}

/** Whether the fanout and the unknown rows lead only to rows that there are. The kernel checks each link as it follows it. */
function isSound({ fanout, unknown }: CommitColumns, count: number): boolean {
  const rises = fanout.every((start, bucket) => start <= (bucket < 256 ? fanout[bucket + 1] : count));
  return rises && fanout[256] === count && unknown.every((row) => row >= 0 && row < count);
}

/** For a file whose checksum is right. Undefined unless this version wrote it on a machine of this byte order. */
export function parseCommitsFile(bytes: Buffer): { header: CommitsHeader; columns: CommitColumns } | undefined {
  const { header, bodyAt = 0 } = decodeHead<CommitsHeader>(MAGIC, bytes) ?? {};
  const isWhole =
    header?.version === VERSION &&
    header.littleEndian === IS_LITTLE_ENDIAN &&
    isBytes(header.directory) &&
    bytes.length === bodyAt + bodyLength(header) + CHECKSUM_BYTES;
  if (!isWhole) return undefined;
  const columns = columnsOf(bytes, bodyAt, header);
  return isSound(columns, header.count) ? { header, columns } : undefined;
}
