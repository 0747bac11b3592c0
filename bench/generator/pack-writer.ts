import { createHash, type Hash } from "node:crypto";
import { closeSync, openSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { deflate } from "./deflate.js";
import { encodePackIndex, ID_SIZE, type PackEntries } from "./pack-index.js";

export type ObjectType = "commit" | "tree" | "blob" | "tag";

const TYPE_CODES: Record<ObjectType, number> = { commit: 1, tree: 2, blob: 3, tag: 4 };
const OFS_DELTA = 6;
const UNFINISHED = "tmp_pack";
const BUFFER_SIZE = 1 << 20;
const MAX_ENTRY_HEADER = 16;

/**
 * Streams one pack to disk and keeps 32 bytes an object for its index.
 *
 *   "PACK", version, count | entry[count] | checksum
 *
 *   entry:  type and size | distance back to the base, for a delta | zlib stream
 */
export class PackWriter {
  private readonly dir: string;
  private readonly file: number;
  private readonly entries: PackEntries;
  private readonly checksum: Hash = createHash("sha1");
  private readonly buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private buffered = 0;
  private flushed = 0;
  private count = 0;

  /** The count is in the header, so knowing it first lets the checksum be computed on the way. */
  constructor(dir: string, count: number) {
    this.dir = dir;
    this.file = openSync(join(dir, UNFINISHED), "wx", 0o444);
    this.entries = {
      ids: Buffer.alloc(count * ID_SIZE),
      crcs: new Uint32Array(count),
      offsets: new Float64Array(count),
    };
    this.buffer.write("PACK\0\0\0\x02", "latin1");
    this.buffered = this.buffer.writeUInt32BE(count, 8);
  }

  get full(): boolean {
    return this.count === this.entries.offsets.length;
  }

  /** Returns the offset of the entry. */
  addWhole(id: Buffer, type: ObjectType, content: Buffer): number {
    return this.add(id, TYPE_CODES[type], content, 0);
  }

  /** Returns the offset of the entry. */
  addDelta(id: Buffer, delta: Buffer, baseOffset: number): number {
    return this.add(id, OFS_DELTA, delta, baseOffset);
  }

  finish(): void {
    this.flush();
    const checksum = this.checksum.digest();
    writeFileSync(this.file, checksum);
    closeSync(this.file);
    const stem = join(this.dir, `pack-${checksum.toString("hex")}`);
    renameSync(join(this.dir, UNFINISHED), `${stem}.pack`);
    writeFileSync(`${stem}.idx`, encodePackIndex(this.entries, checksum), { mode: 0o444 });
  }

  private add(id: Buffer, typeCode: number, data: Buffer, baseOffset: number): number {
    const stream = deflate(data);
    if (this.buffered + MAX_ENTRY_HEADER + stream.length > BUFFER_SIZE) this.flush();
    const start = this.buffered;
    const offset = this.flushed + start;
    this.putTypeAndSize(typeCode, data.length);
    if (typeCode === OFS_DELTA) this.putDistance(offset - baseOffset, 0);
    this.buffer.set(stream, this.buffered);
    this.buffered += stream.length;

    this.entries.ids.set(id, this.count * ID_SIZE);
    this.entries.crcs[this.count] = crc32(this.buffer.subarray(start, this.buffered));
    this.entries.offsets[this.count++] = offset;
    return offset;
  }

  private putTypeAndSize(typeCode: number, size: number): void {
    let byte = (typeCode << 4) | (size & 0x0f);
    for (let rest = size >>> 4; rest > 0; rest >>>= 7) {
      this.buffer[this.buffered++] = 0x80 | byte;
      byte = rest & 0x7f;
    }
    this.buffer[this.buffered++] = byte;
  }

  /** Highest group first, each but the last less one. It divides because a distance can pass 32 bits. */
  private putDistance(distance: number, continuation: number): void {
    if (distance > 0x7f) this.putDistance(Math.floor(distance / 0x80) - 1, 0x80);
    this.buffer[this.buffered++] = continuation | (distance % 0x80);
  }

  private flush(): void {
    const chunk = this.buffer.subarray(0, this.buffered);
    this.checksum.update(chunk);
    writeFileSync(this.file, chunk);
    this.flushed += this.buffered;
    this.buffered = 0;
  }
}
