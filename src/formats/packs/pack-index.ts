import { CorruptError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import { readUint64 } from "../chunks.js";
import { FANOUT_BYTES, IdTable, readFanout } from "../ids/id-table.js";
import { dataView, type Hash } from "../ids/oid.js";

/**
 * Pack index. Integers are big-endian.
 *
 *   version 1:  fanout[256] | (offset, id)[n] | checksums
 *   version 2:  magic, version | fanout[256] | ids[n] | crc[n] | offset[n] | largeOffset[] | checksums
 *
 * In version 2, an offset with its top bit set is a position in largeOffset. The checksums are the
 * pack's and then the index's own.
 */
export interface PackIndex {
  path: ByteString;
  table: IdTable;
  packChecksum: string;
  offsetsAt: number;
  offsetStride: number;
  /** Zero in version 1, where the top bit is part of the offset. */
  largeOffsetsAt: number;
  largeOffsetCount: number;
}

const MAGIC = 0xff744f63;

export function parsePackIndex(bytes: Buffer, hash: Hash, path: ByteString): PackIndex {
  const view = dataView(bytes);
  const isVersion1 = bytes.length < 8 || view.getUint32(0) !== MAGIC;
  if (!isVersion1 && view.getUint32(4) !== 2)
    throw new CorruptError(path, `unknown index version ${view.getUint32(4)}`);
  const fanout = readFanout(view, isVersion1 ? 0 : 8, path);
  const count = fanout[256];
  const entriesAt = FANOUT_BYTES + (isVersion1 ? 0 : 8);
  const entriesEnd = entriesAt + count * (hash.bytes + (isVersion1 ? 4 : 8));
  const checksumsAt = bytes.length - 2 * hash.bytes;
  const largeOffsetCount = (checksumsAt - entriesEnd) / 8;
  if (!Number.isInteger(largeOffsetCount) || largeOffsetCount < 0 || largeOffsetCount > (isVersion1 ? 0 : count)) {
    throw new CorruptError(path, `its size does not fit ${count} objects`);
  }
  return {
    path,
    table: isVersion1
      ? new IdTable(view, fanout, entriesAt + 4, hash.bytes + 4, hash.words)
      : new IdTable(view, fanout, entriesAt, hash.bytes, hash.words),
    packChecksum: bytes.toString("hex", checksumsAt, checksumsAt + hash.bytes),
    offsetsAt: isVersion1 ? entriesAt : entriesEnd - count * 4,
    offsetStride: isVersion1 ? hash.bytes + 4 : 4,
    largeOffsetsAt: isVersion1 ? 0 : entriesEnd,
    largeOffsetCount,
  };
}

/** The fields that locate offsets, which a multi-pack index stores in the same way. */
export type Offsets = Omit<PackIndex, "packChecksum">;

export function offsetAt(index: Offsets, position: number): number {
  const { view } = index.table;
  const offset = view.getInt32(index.offsetsAt + position * index.offsetStride);
  if (offset >= 0) return offset;
  if (index.largeOffsetsAt === 0) return offset >>> 0;
  const row = offset & 0x7fffffff;
  if (row >= index.largeOffsetCount) throw new CorruptError(index.path, "an offset points beyond the end of the index");
  return readUint64(view, index.largeOffsetsAt + row * 8);
}
