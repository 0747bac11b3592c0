import { CorruptError } from "../errors.js";
import type { KernelFile } from "../kernel/host/files.js";
import type { ByteString } from "../text.js";
import { FANOUT_BYTES, type IdLayout, readFanout } from "./ids/id-table.js";
import type { Hash } from "./ids/oid.js";

export interface Span {
  at: number;
  length: number;
}

const ROW_BYTES = 12;
const LAST_ID = "\0\0\0\0";

/**
 * The container of multi-pack indexes and commit-graphs.
 *
 *   magic, version, hash version, chunk count, ... | (id, 64-bit start)[count + 1] | chunks | checksum
 *
 * A chunk ends where the next one starts. Both kinds hold sorted ids in OIDF and OIDL.
 */
export class ChunkFile {
  /** Before the table of chunks. */
  readonly header: Buffer;
  readonly version: number;
  readonly checksum: string;
  readonly ids: IdLayout;
  readonly count: number;
  private readonly chunks = new Map<string, Span>();

  constructor(
    readonly file: KernelFile,
    magic: string,
    headerLength: number,
    hash: Hash,
  ) {
    const { path } = file;
    const end = file.size - hash.bytes;
    const header = file.borrow(0, headerLength);
    const tableEnd = headerLength + (header[6] + 1) * ROW_BYTES;
    if (!(tableEnd <= end)) throw new CorruptError(path, "the file is too small");
    if (header.toString("latin1", 0, 4) !== magic) throw new CorruptError(path, "its signature is wrong");
    if (header[5] !== hash.version)
      throw new CorruptError(path, `its hash version is ${header[5]}, not ${hash.version}`);
    this.header = header;
    this.version = header[4];
    const rows = file.borrow(headerLength, tableEnd - headerLength);
    const startAt = (row: number): number => rows.readUInt32BE(row + 4) * 2 ** 32 + rows.readUInt32BE(row + 8);
    for (let row = 0; row + ROW_BYTES < rows.length; row += ROW_BYTES) {
      const [at, next] = [startAt(row), startAt(row + ROW_BYTES)];
      if (at < tableEnd || next < at || next > end) throw new CorruptError(path, "a chunk lies outside the file");
      const id = rows.toString("latin1", row, row + 4);
      if (id === LAST_ID || this.chunks.has(id)) throw new CorruptError(path, "a chunk has no id of its own");
      this.chunks.set(id, { at, length: next - at });
    }
    if (rows.readUInt32BE(rows.length - ROW_BYTES) !== 0)
      throw new CorruptError(path, "its table of chunks has no end");
    this.checksum = file.borrow(end, hash.bytes).toString("hex");
    const fanout = readFanout(file, this.required("OIDF", FANOUT_BYTES).at);
    this.count = fanout[256];
    this.ids = {
      fanout,
      idsAt: this.required("OIDL", this.count * hash.bytes).at,
      stride: hash.bytes,
      words: hash.words,
    };
  }

  text({ at, length }: Span, encoding: "latin1" | "hex"): string {
    return this.file.borrow(at, length).toString(encoding);
  }

  optional(id: string, length?: number): Span | undefined {
    const chunk = this.chunks.get(id);
    if (chunk && length !== undefined && chunk.length !== length) {
      throw new CorruptError(this.file.path, `its ${id} chunk has the wrong size`);
    }
    return chunk;
  }

  required(id: string, length?: number): Span {
    const chunk = this.optional(id, length);
    if (!chunk) throw new CorruptError(this.file.path, `its ${id} chunk is missing`);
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
