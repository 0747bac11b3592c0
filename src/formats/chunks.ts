import { CorruptError } from "../errors.js";
import type { ByteString } from "../text.js";
import { FANOUT_BYTES, IdTable, readFanout } from "./ids/id-table.js";
import { dataView, type Hash } from "./ids/oid.js";

export interface Span {
  at: number;
  length: number;
}

export function readUint64(view: DataView, at: number): number {
  return view.getUint32(at) * 2 ** 32 + view.getUint32(at + 4);
}

/**
 * The container of multi-pack indexes and commit-graphs.
 *
 *   magic, version, hash version, chunk count, ... | (id, 64-bit start)[count + 1] | chunks | checksum
 *
 * A chunk ends where the next one starts. Both kinds hold sorted ids in OIDF and OIDL.
 */
export class ChunkFile {
  readonly view: DataView;
  readonly version: number;
  readonly checksum: string;
  readonly table: IdTable;
  private readonly chunks = new Map<string, Span>();

  constructor(
    bytes: Buffer,
    magic: string,
    headerLength: number,
    hash: Hash,
    private readonly path: ByteString,
  ) {
    const end = bytes.length - hash.bytes;
    const tableEnd = headerLength + (bytes[6] + 1) * 12;
    if (!(tableEnd <= end)) throw new CorruptError(path, "the file is too small");
    if (bytes.toString("latin1", 0, 4) !== magic) throw new CorruptError(path, "its signature is wrong");
    if (bytes[5] !== hash.version) throw new CorruptError(path, `its hash version is ${bytes[5]}, not ${hash.version}`);
    this.view = dataView(bytes);
    this.version = bytes[4];
    this.checksum = bytes.toString("hex", end);
    for (let row = headerLength; row + 12 < tableEnd; row += 12) {
      const at = readUint64(this.view, row + 4);
      const next = readUint64(this.view, row + 16);
      if (at < tableEnd || next < at || next > end) throw new CorruptError(path, "a chunk lies outside the file");
      this.chunks.set(bytes.toString("latin1", row, row + 4), { at, length: next - at });
    }
    const fanout = readFanout(this.view, this.required("OIDF", FANOUT_BYTES).at, path);
    const ids = this.required("OIDL", fanout[256] * hash.bytes);
    this.table = new IdTable(this.view, fanout, ids.at, hash.bytes, hash.words);
  }

  optional(id: string, length?: number): Span | undefined {
    const chunk = this.chunks.get(id);
    if (chunk && length !== undefined && chunk.length !== length) {
      throw new CorruptError(this.path, `its ${id} chunk has the wrong size`);
    }
    return chunk;
  }

  required(id: string, length?: number): Span {
    const chunk = this.optional(id, length);
    if (!chunk) throw new CorruptError(this.path, `its ${id} chunk is missing`);
    return chunk;
  }
}

/** A chain file lists the checksums of its layers, oldest first, one on each line. */
export function parseChain(text: ByteString, hash: Hash, path: ByteString): string[] {
  const checksums = text.split("\n").filter((line) => line !== "");
  if (checksums.some((line) => line.length !== hash.digits || /[^0-9a-f]/.test(line))) {
    throw new CorruptError(path, "a line is not a checksum");
  }
  return checksums;
}
