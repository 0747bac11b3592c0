import { CorruptError, expected } from "../../errors.js";
import type { Hash } from "../../formats/ids/oid.js";
import { PACK_HEADER_BYTES, packObjectCount } from "../../formats/packs/pack-header.js";
import { type PackIndex, parsePackIndex } from "../../formats/packs/pack-index.js";
import type { Address } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import { KernelFile } from "../../kernel/host/files.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { HEADER_LENGTH, SIZE, TYPE } from "../../kernel/layout.js";
import { vanished } from "../../platform/memory/descriptors.js";
import { RegionGroup, type Regions } from "../../platform/memory/regions.js";
import type { ByteString } from "../../text.js";

/** An entry's header. For a delta, the size is that of the delta. */
export interface PackEntry {
  type: number;
  size: number;
  /** The offset of its zlib stream. */
  start: number;
}

let nextId = 1;

/** A pack and its index, each opened on first use. Opening throws if the file has gone or is damaged. */
export class Pack {
  /** Unique in the thread. */
  readonly id: number = nextId++;
  readonly path: ByteString;
  /** Holds the files, and whatever is worked out from them. */
  readonly group: RegionGroup;
  private indexFile: KernelFile | undefined = undefined;
  private dataFile: KernelFile | undefined = undefined;
  private parsedIndex: PackIndex | undefined = undefined;
  private struct: Block | undefined = undefined;

  /** `stem` is the path without its extension. */
  constructor(
    private readonly stem: ByteString,
    readonly size: number,
    readonly hash: Hash,
    regions: Regions,
  ) {
    this.path = `${stem}.pack`;
    this.group = new RegionGroup(regions);
  }

  get index(): PackIndex {
    this.indexFile ??= this.open(`${this.stem}.idx`, "index");
    this.parsedIndex ??= parsePackIndex(this.indexFile, this.hash, this.group);
    return this.parsedIndex;
  }

  get data(): KernelFile {
    this.dataFile ??= this.open(this.path, "pack");
    // A pack that was replaced after it was listed must not be taken for the old one.
    if (this.dataFile.size !== this.size) throw vanished(this.path);
    return this.dataFile;
  }

  /** The pack as the kernel knows it. */
  get address(): Address {
    this.struct ??= this.check();
    return this.struct.address;
  }

  /** `address`, or 0. A pack that fails here fails again, with a message, for the first name that needs it. */
  tryOpen(): Address {
    try {
      return this.address;
    } catch (error) {
      expected(error);
      return 0;
    }
  }

  /** The files that are open. */
  get files(): KernelFile[] {
    return [this.indexFile, this.dataFile].filter((file) => file !== undefined);
  }

  /** Where the entries end and the checksum starts. */
  get end(): number {
    return this.size - this.hash.bytes;
  }

  entry(offset: number): PackEntry {
    const { calls, numbers } = kernel();
    calls.describeEntry(this.address, offset);
    return { type: numbers[TYPE], size: numbers[SIZE], start: offset + numbers[HEADER_LENGTH] };
  }

  /** The type and size of an object, through its chain of deltas. */
  header(offset: number): { type: number; size: number } {
    const { calls, numbers } = kernel();
    calls.describeObject(this.address, offset);
    return { type: numbers[TYPE], size: numbers[SIZE] };
  }

  /** The offset of the base of a delta that is `depth` links down a chain. */
  baseOf(offset: number, depth: number): number {
    return kernel().calls.baseOf(this.address, offset, depth);
  }

  damaged(offset: number, problem: string): CorruptError {
    return new CorruptError(this.path, `${problem} at offset ${offset}`);
  }

  private open(path: ByteString, kind: "index" | "pack"): KernelFile {
    const file = KernelFile.open(path, kind, this.group);
    if (!file) throw vanished(path);
    return file;
  }

  private check(): Block {
    if (this.end < PACK_HEADER_BYTES) throw new CorruptError(this.path, "the file is too small");
    const { data } = this;
    const count = packObjectCount(data.borrow(0, PACK_HEADER_BYTES));
    if (count < 0) throw new CorruptError(this.path, "it is no pack of a known version");
    const { table, packChecksum, file } = this.index;
    if (count !== table.count || data.borrow(this.end, this.hash.bytes).toString("hex") !== packChecksum)
      throw new CorruptError(this.path, `it does not match its index ${file.path}`);
    const struct = this.group.hold(Block.take(SIZE_OF.Pack));
    kernel().calls.initPack(struct.address, data.address, table.address, this.id);
    return struct;
  }
}
