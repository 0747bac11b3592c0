import { CorruptError, expected, LimitError, type OidexError } from "../errors.js";
import { idAt } from "../formats/ids/id-table.js";
import { type Hash, MAX_WORDS, parseId, TAG, TREE } from "../formats/ids/oid.js";
import { PACK_HEADER_BYTES } from "../formats/packs/pack-header.js";
import { allowSystemPages } from "../kernel/host/heap.js";
import { copyOf } from "../kernel/host/memory.js";
import { closeFile, type OpenFile, stat } from "../platform/files.js";
import { type Clock, Fresh } from "../platform/fresh.js";
import type { ByteString } from "../text.js";
import { loosePath, readLoose, readLooseHeader } from "./loose.js";
import { LooseListing } from "./loose-listing.js";
import type { Unpacked } from "./packs/base-cache.js";
import { borrowedUntil, keptBytes } from "./packs/base-cache.js";
import type { Rescue } from "./packs/large-objects.js";
import type { Pack } from "./packs/pack.js";
import { entryAt } from "./packs/pack-order.js";
import { isSamePackSet, type PackScanner, type PackSet } from "./packs/pack-set.js";
import { unpack } from "./packs/unpack.js";
import { packAt, type Source } from "./source.js";

export interface Header {
  type: number;
  size: number;
}

export interface StoredObject {
  type: number;
  data: Buffer;
}

/** Reads one copy of an object, wherever it is. A loose file that is not there is `undefined`. */
export interface CopyReader<T> {
  packed(pack: Pack, offset: number): T;
  loose(path: ByteString): T | undefined;
}

const HEADER_READER: CopyReader<Header> = { packed: (pack, offset) => pack.header(offset), loose: readLooseHeader };

/** The error is returned, so that no other copy is tried: a type and size that go with it come from the same false offset. */
const DISK_SIZE_READER: CopyReader<number | CorruptError> = {
  packed(pack, offset) {
    const { position, next } = entryAt(pack, offset);
    // The entry's header says what is wrong with an offset outside the pack.
    if (position < 0 || offset < PACK_HEADER_BYTES) pack.entry(offset);
    return position < 0 ? pack.damaged(offset, "no entry starts") : next - offset;
  },
  loose: (path) => stat(path)?.size,
};

/** An empty string for an object that is no delta. */
const DELTA_BASE_READER: CopyReader<string> = {
  packed(pack, offset) {
    if (pack.entry(offset).type <= TAG) return "";
    const { position } = entryAt(pack, pack.baseOf(offset, 0));
    if (position < 0) throw pack.damaged(offset, "no entry starts at the base of the delta");
    return idAt(pack.index.table.address, position, pack.hash.words);
  },
  loose: (path) => stat(path) && "",
};

/**
 * The objects as they are stored, in packs, loose and in alternates. Replace refs are applied above it.
 *
 * A repack moves objects between packs and loose files, in both directions, and always writes the new
 * copy before it deletes the old. So whenever the loose side has been read from disk, the packs are
 * checked once more, and if they have changed everything is read again. No object can slip between.
 */
export class ObjectStore {
  /** The files that streams are reading. Each closes its own, unless the store is closed first. */
  readonly streamed = new Set<OpenFile>();
  private readonly packs: Fresh<PackSet>;
  private readonly listings = new Map<ByteString, LooseListing>();
  private readonly id = new Int32Array(MAX_WORDS);
  private readonly contentReader: CopyReader<Unpacked> = {
    packed: (pack, offset) => unpack(pack, offset, this.rescue),
    loose: readLoose,
  };

  constructor(
    readonly hash: Hash,
    private readonly clock: Clock,
    private readonly scanner: PackScanner,
  ) {
    if (scanner.regions.mode !== "off") allowSystemPages();
    this.packs = new Fresh(clock, (watch) => scanner.scan(watch), { isSame: isSamePackSet });
  }

  get isOpen(): boolean {
    return this.packs.isLoaded;
  }

  packSet(): PackSet {
    return this.packs.get();
  }

  /** `packSet` for the start of a request, which now and then also looks for files that changed in place. */
  auditedPackSet(): PackSet {
    if (this.scanner.audit.isDue(this.clock.watcher) || this.packSet().damage) this.audit();
    return this.packSet();
  }

  closeFiles(): void {
    for (const file of this.streamed) closeFile(file);
    this.streamed.clear();
  }

  listing(directory: ByteString): LooseListing {
    let listing = this.listings.get(directory);
    if (!listing) {
      listing = new LooseListing(directory, this.hash, this.clock, this.scanner.regions);
      this.listings.set(directory, listing);
    }
    return listing;
  }

  /** Everything that may hold ids of one bucket, or of every bucket. Packs come first. */
  sources(bucket?: number): Source[] {
    for (;;) {
      const set = this.packSet();
      let sources = set.sources;
      let hasListed = false;
      for (const directory of set.directories) {
        const listing = this.listing(directory);
        const before = listing.listings;
        const loose = bucket === undefined ? listing.all() : listing.bucket(bucket);
        if (loose) sources = [...sources, loose];
        hasListed ||= listing.listings !== before;
      }
      if (!hasListed || !this.hasChangedSince(set)) return sources;
    }
  }

  has(oid: string): boolean {
    return this.find(oid, { packed: () => true, loose: (path) => stat(path) && true }) ?? oid === this.hash.emptyTree;
  }

  header(oid: string): Header | undefined {
    if (oid === this.hash.emptyTree) return { type: TREE, size: 0 };
    try {
      return this.find(oid, HEADER_READER);
    } catch (error) {
      // The chain that leads to the type may be damaged only at a base that has a good copy elsewhere.
      const object = error instanceof CorruptError ? this.read(oid) : undefined;
      if (!object) throw error;
      return { type: object.type, size: object.data.length };
    }
  }

  /** The bytes may last only until the next object is read. */
  borrow(oid: string): Unpacked | undefined {
    return oid === this.hash.emptyTree
      ? { bytes: Buffer.alloc(0), at: 0, size: 0, type: TREE }
      : this.find(oid, this.contentReader);
  }

  /** The caller owns the bytes. */
  read(oid: string): StoredObject | undefined {
    const object = this.borrow(oid);
    return object && { type: object.type, data: ownBytes(object) };
  }

  diskSize(oid: string): number {
    // Git has the empty tree in memory, and never looks for a stored copy.
    if (oid === this.hash.emptyTree) return 0;
    const size = this.find(oid, DISK_SIZE_READER) ?? 0;
    if (size instanceof CorruptError) throw Object.assign(size, { oid });
    return size;
  }

  deltaBase(oid: string): string | undefined {
    return this.find(oid, DELTA_BASE_READER) || undefined;
  }

  /** The file that holds an object, for messages about damage. */
  fileOf(oid: string): ByteString {
    return this.find(oid, { packed: (pack) => pack.path, loose: (path) => stat(path) && path }) ?? oid;
  }

  /** Tries each copy until one can be read. Throws the first failure only if none can. */
  find<T>(oid: string, reader: CopyReader<T>): T | undefined {
    for (;;) {
      const set = this.packSet();
      let failure: OidexError | undefined;
      for (let index = 0; index < set.sources.length + set.directories.length; index++) {
        try {
          const found = this.tryCopy(oid, reader, set, index, index === 0 || failure !== undefined);
          if (found !== undefined) return found;
        } catch (error) {
          if (error instanceof LimitError && error.limit !== "delta depth") throw error;
          failure ??= expected(error);
        }
      }
      if (failure) this.audit();
      if (this.hasChangedSince(set)) continue;
      const hidden = failure && this.findBehindMultiPackIndex(oid, reader, set);
      if (failure instanceof CorruptError) failure.oid = oid;
      if (failure && hidden === undefined) throw failure;
      return hidden;
    }
  }

  private tryCopy<T>(
    oid: string,
    reader: CopyReader<T>,
    set: PackSet,
    index: number,
    needsParsing: boolean,
  ): T | undefined {
    const source = set.sources[index];
    if (!source) {
      const path = loosePath(set.directories[index - set.sources.length], oid);
      // Failing to open a file throws, which costs several times a `stat`.
      return stat(path) && reader.loose(path);
    }
    if (needsParsing) parseId(oid, this.id, 0, this.hash.words);
    const position = source.table.find(this.id, 0);
    return position < 0 ? undefined : reader.packed(packAt(source, position), source.table.offsetAt(position));
  }

  /** A multi-pack index names one copy of each object. Others are known only to their packs' indexes. */
  private findBehindMultiPackIndex<T>(oid: string, reader: CopyReader<T>, set: PackSet): T | undefined {
    for (const pack of set.sources.flatMap((source) => (source.multi ? source.packs : []))) {
      try {
        parseId(oid, this.id, 0, this.hash.words);
        const position = pack.index.table.find(this.id, 0);
        if (position >= 0) return reader.packed(pack, pack.index.table.offsetAt(position));
      } catch (error) {
        expected(error);
      }
    }
    return undefined;
  }

  private audit(): void {
    if (!this.scanner.audit.findsChange(this.clock.watcher)) return;
    this.packs.distrust();
    this.clock.tick++;
  }

  private hasChangedSince(set: PackSet): boolean {
    if (this.packs.recheck() === set) return false;
    this.clock.tick++;
    return true;
  }

  /** A good copy of a damaged base, from any other file. That copy's own bases get no such help. */
  private readonly rescue: Rescue = (damaged, offset) => {
    const { position } = entryAt(damaged, offset);
    if (position < 0) return undefined;
    try {
      const copy = this.find(idAt(damaged.index.table.address, position, this.hash.words), {
        packed: (pack, at) => {
          if (pack === damaged) throw pack.damaged(at, "bad base");
          return unpack(pack, at);
        },
        loose: readLoose,
      });
      return copy && { bytes: ownBytes(copy), at: 0, size: copy.size, type: copy.type };
    } catch (error) {
      expected(error);
      return undefined;
    }
  };
}

function ownBytes(object: Unpacked): Buffer {
  const bytes = object.bytes.subarray(object.at, object.at + object.size);
  return borrowedUntil(object) < Infinity || keptBytes.has(object.bytes) ? copyOf(bytes) : bytes;
}
