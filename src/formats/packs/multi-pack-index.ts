import { CorruptError } from "../../errors.js";
import type { KernelFile } from "../../kernel/host/files.js";
import type { RegionGroup } from "../../platform/memory/regions.js";
import type { ByteString } from "../../text.js";
import { ChunkFile } from "../chunks.js";
import { IdTable } from "../ids/id-table.js";
import type { Hash } from "../ids/oid.js";

/**
 * Multi-pack index, versions 1 and 2, or one layer of a chain of them. The 12-byte header ends with
 * the number of packs.
 *
 *   PNAM  index file names, each ended by NUL     OOFF  (pack number, offset)[n]
 *   LOFF  64-bit offsets; only if it is present does an offset's top bit mean a position in it
 *
 * Pack numbers count from the layer's own first pack.
 */
interface MultiPackIndex {
  table: IdTable;
  indexNames: ByteString[];
}

export function parseMultiPackIndex(file: KernelFile, hash: Hash, group: RegionGroup): MultiPackIndex {
  const chunks = new ChunkFile(file, "MIDX", 12, hash);
  if (chunks.version !== 1 && chunks.version !== 2)
    throw new CorruptError(file.path, `unknown version ${chunks.version}`);
  const packCount = chunks.header.readUInt32BE(8);
  const indexNames = chunks.text(chunks.required("PNAM"), "latin1").split("\0");
  if (indexNames.length <= packCount) throw new CorruptError(file.path, "its list of packs is cut short");
  const large = chunks.optional("LOFF");
  const offsets = {
    at: chunks.required("OOFF", chunks.count * 8).at + 4,
    stride: 8,
    largeAt: large?.at ?? 0,
    largeCount: Math.floor((large?.length ?? 0) / 8),
    packCount,
  };
  return { table: new IdTable(file.address, chunks.ids, group, offsets), indexNames: indexNames.slice(0, packCount) };
}
