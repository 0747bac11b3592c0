import type { Stats } from "node:fs";
import { expected } from "../errors.js";
import {
  CACHE_VERSION,
  cacheFileBound,
  decodeCacheHead,
  encodeCacheHead,
  MAX_HEADER_BYTES,
} from "../formats/cache/column.js";
import { IS_LITTLE_ENDIAN } from "../formats/cache/head.js";
import type { Address } from "../kernel/host/calls.js";
import { privateCopy } from "../kernel/host/files.js";
import { Block } from "../kernel/host/heap.js";
import { type OpenFile, readAt } from "../platform/files.js";
import { RegionGroup, type Regions } from "../platform/memory/regions.js";
import { type ByteString, fromText, toBuffer } from "../text.js";
import type { CacheFolder } from "./folder.js";

export type Checksum = (bytes: Uint8Array, seed?: bigint) => bigint;

/** Which pack a column is for. The path is part of the key so that one repository cannot poison another. */
interface ColumnKey {
  pack: ByteString;
  checksum: string;
  fanout: Uint32Array;
}

function countKnown(cells: Int32Array): number {
  let known = 0;
  for (let position = 0; position < cells.length; position++) if (cells[position] !== 0) known++;
  return known;
}

const head = Buffer.allocUnsafeSlow(MAX_HEADER_BYTES);

/**
 * The types and sizes of one pack's objects. Saved cells are mapped copy-on-write, so every thread reads
 * and fills them in place while the file stays as it is. Threads that race write the same value.
 */
export class Column {
  readonly group: RegionGroup;
  /** How many cells the file holds. */
  saved = 0;
  private readonly seed: bigint;
  private readonly path: ByteString;
  private readonly cells: Int32Array;
  readonly count: number;
  private stamp: Stats | undefined;
  private expectedSums = new BigUint64Array(0);
  private readonly unchecked = new Set<number>();

  constructor(
    private readonly key: ColumnKey,
    private readonly folder: CacheFolder,
    private readonly checksum: Checksum,
    regions: Regions,
  ) {
    this.count = key.fanout[256];
    this.seed = checksum(toBuffer(`${key.checksum} ${key.pack}`));
    this.path = folder.pathOf(this.seed);
    this.group = new RegionGroup(regions);
    let loaded: Int32Array | undefined;
    try {
      loaded = folder.read(this.path, (file) => this.load(file));
    } catch (error) {
      expected(error);
    }
    this.cells = loaded ?? this.group.hold(Block.zeroed(this.count * 4)).column(Int32Array, 0, this.count);
  }

  /** Where the cells are in the kernel's memory. */
  get address(): Address {
    return this.cells.byteOffset;
  }

  isIntact(): boolean {
    return !this.stamp || this.folder.isIntact(this.path, this.stamp);
  }

  /** Checks each segment that `isUsed` names, on its first use, and empties one that is damaged. */
  verify(isUsed: (bucket: number) => boolean): void {
    for (const bucket of this.unchecked) {
      if (!isUsed(bucket)) continue;
      this.unchecked.delete(bucket);
      if (this.sumOf(this.cells, bucket) === this.expectedSums[bucket]) continue;
      this.cells.fill(0, this.key.fanout[bucket], this.key.fanout[bucket + 1]);
      this.saved = 0;
    }
  }

  /** Writes the file if that would add at least `leastGain` cells to it. */
  save(leastGain: number): boolean {
    if (this.count - this.saved < leastGain && this.unchecked.size === 0) return false;
    if (cacheFileBound(this.count) > this.folder.limit) return false;
    this.verify(() => true);
    if (countKnown(this.cells) - this.saved < leastGain) return false;
    // While another job may be filling cells, the checksums have to be taken from a copy.
    const cells = this.group.regions.isPinned ? new Int32Array(this.cells) : this.cells;
    const known = countKnown(cells);
    const sums = BigUint64Array.from({ length: 256 }, (_, bucket) => this.sumOf(cells, bucket));
    const header = encodeCacheHead({
      version: CACHE_VERSION,
      pack: toBuffer(this.key.pack),
      checksum: this.key.checksum,
      littleEndian: IS_LITTLE_ENDIAN,
      count: this.count,
      known,
      segments: Buffer.from(sums.buffer),
    });
    this.folder.write(this.path, [header, new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength)]);
    this.saved = known;
    return true;
  }

  /** How many cells the file holds, having checked them all. Zero if any segment is damaged. */
  knownOnDisk(): number {
    this.verify(() => true);
    return this.saved;
  }

  private load(file: OpenFile): Int32Array | undefined {
    const decoded = decodeCacheHead(readAt(file, head, 0), file.stats.size);
    if (!decoded) return undefined;
    const { header, cellsAt } = decoded;
    if (fromText(header.pack) !== this.key.pack || header.checksum !== this.key.checksum || header.count !== this.count)
      return undefined;
    const block = privateCopy(file, this.group);
    if (!block) return undefined;
    this.stamp = file.stats;
    this.saved = Math.min(header.known, this.count);
    this.expectedSums = new BigUint64Array(new Uint8Array(header.segments).buffer);
    for (let bucket = 0; bucket < 256; bucket++) this.unchecked.add(bucket);
    return block.column(Int32Array, cellsAt, this.count);
  }

  /** Seeded by key and bucket, so a segment from another file or another place in this one fails. */
  private sumOf(cells: Int32Array, bucket: number): bigint {
    const { fanout } = this.key;
    const bytes = new Uint8Array(
      cells.buffer,
      cells.byteOffset + fanout[bucket] * 4,
      (fanout[bucket + 1] - fanout[bucket]) * 4,
    );
    return this.checksum(bytes, this.seed ^ BigInt(bucket));
  }
}
