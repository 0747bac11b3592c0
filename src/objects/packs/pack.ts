import { CorruptError } from "../../errors.js";
import type { Hash } from "../../formats/ids/oid.js";
import { PACK_HEADER_BYTES, packObjectCount } from "../../formats/packs/pack-entry.js";
import { type PackIndex, parsePackIndex } from "../../formats/packs/pack-index.js";
import { type Region, viewRegion } from "../../platform/memory/mapping.js";
import { FileWindow } from "../../platform/memory/window.js";
import type { ByteString } from "../../text.js";

/** All that a worker needs to know of a pack. */
export interface PackFacts {
  /** Unique in the process. It keys the caches that all packs share. */
  id: number;
  /** Without the extension. */
  stem: ByteString;
  size: number;
  index?: Region;
  /** Null where the pack is not mapped, and has to be read by position. */
  data?: Region | null;
}

/** Opens a pack's files. Both methods throw if the file has gone. */
export interface PackOpener {
  index(path: ByteString): Region;
  data(path: ByteString): Region | null;
}

/** A pack and its index, each opened on first use. */
export class Pack {
  readonly path: ByteString;
  private parsedIndex: PackIndex | undefined = undefined;
  private window: FileWindow | undefined = undefined;

  constructor(
    readonly facts: PackFacts,
    readonly hash: Hash,
    private readonly opener: PackOpener,
  ) {
    this.path = `${facts.stem}.pack`;
  }

  get index(): PackIndex {
    if (!this.parsedIndex) {
      const path = `${this.facts.stem}.idx`;
      this.facts.index ??= this.opener.index(path);
      this.parsedIndex = parsePackIndex(viewRegion(this.facts.index), this.hash, path);
    }
    return this.parsedIndex;
  }

  get data(): FileWindow {
    this.window ??= this.openData();
    return this.window;
  }

  /** Where the entries end and the checksum starts. */
  get end(): number {
    return this.facts.size - this.hash.bytes;
  }

  damaged(offset: number, problem: string): CorruptError {
    return new CorruptError(this.path, `${problem} at offset ${offset}`);
  }

  closeDescriptor(): void {
    this.window?.close();
  }

  private openData(): FileWindow {
    if (this.end < PACK_HEADER_BYTES) throw new CorruptError(this.path, "the file is too small");
    if (this.facts.data === undefined) this.facts.data = this.opener.data(this.path);
    const window = new FileWindow(this.path, this.facts.size, this.facts.data ?? undefined);
    const read = (offset: number, length: number): Buffer => {
      const at = window.seek(offset, length);
      return window.bytes.subarray(at, at + length);
    };
    try {
      const count = packObjectCount(read(0, PACK_HEADER_BYTES));
      if (count < 0) throw new CorruptError(this.path, "it is no pack of a known version");
      if (
        count !== this.index.table.count ||
        read(this.end, this.hash.bytes).toString("hex") !== this.index.packChecksum
      ) {
        throw new CorruptError(this.path, `it does not match its index ${this.index.path}`);
      }
    } finally {
      window.close();
    }
    return window;
  }
}
