import { CorruptError } from "../../errors.js";
import type { KernelFile } from "../../kernel/host/files.js";
import type { RegionGroup } from "../../platform/memory/regions.js";
import { FANOUT_BYTES, IdTable, readFanout } from "../ids/id-table.js";
import type { Hash } from "../ids/oid.js";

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
  file: KernelFile;
  table: IdTable;
  packChecksum: string;
}

const MAGIC = 0xff744f63 | 0;

export function parsePackIndex(file: KernelFile, hash: Hash, group: RegionGroup): PackIndex {
  const { path, size } = file;
  const isVersion1 = size < 8 || file.int32(0) !== MAGIC;
  if (!isVersion1 && file.int32(4) !== 2) throw new CorruptError(path, `unknown index version ${file.int32(4) >>> 0}`);
  const fanout = readFanout(file, isVersion1 ? 0 : 8);
  const count = fanout[256];
  const entriesAt = FANOUT_BYTES + (isVersion1 ? 0 : 8);
  const entriesEnd = entriesAt + count * (hash.bytes + (isVersion1 ? 4 : 8));
  const checksumsAt = size - 2 * hash.bytes;
  const largeCount = (checksumsAt - entriesEnd) / 8;
  if (!Number.isInteger(largeCount) || largeCount < 0 || largeCount > (isVersion1 ? 0 : count))
    throw new CorruptError(path, `its size does not fit ${count} objects`);
  const packChecksum = file.borrow(checksumsAt, hash.bytes).toString("hex");
  const stride = hash.bytes + (isVersion1 ? 4 : 0);
  const ids = { fanout, idsAt: entriesAt + (isVersion1 ? 4 : 0), stride, words: hash.words };
  const offsets = isVersion1
    ? { at: entriesAt, stride, largeAt: 0 }
    : { at: entriesEnd - count * 4, stride: 4, largeAt: entriesEnd };
  return { file, table: new IdTable(file.address, ids, group, { ...offsets, largeCount, packCount: 0 }), packChecksum };
}
