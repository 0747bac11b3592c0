import type { CacheFolder } from "../../cache/folder.js";
import { expected } from "../../errors.js";
import { CHECKSUM_BYTES, newCommitsFile, parseCommitsFile } from "../../formats/cache/commits.js";
import { copyId } from "../../formats/ids/id-table.js";
import { MAX_WORDS } from "../../formats/ids/oid.js";
import { baseCache } from "../../objects/packs/base-cache.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { ObjectStore } from "../../objects/store.js";
import type { OpenFile } from "../../platform/files.js";
import { type Regions, viewRegion } from "../../platform/memory/mapping.js";
import type { Kernel } from "../../platform/wasm/kernel.js";
import { type ByteString, fromText, toBuffer } from "../../text.js";
import { ColumnLayer, writeColumns } from "./columns.js";
import type { SavedLayer } from "./layer.js";
import { PackedFinder } from "./reader.js";
import type { CommitTable } from "./table.js";

/** A pack is named for its contents. */
function nameOf({ path, facts }: Pack): string {
  return `${path.slice(path.lastIndexOf("/") + 1)} ${facts.size}`;
}

/** The file in which the cache keeps one repository's commit table. Its key is the object directory's real path. */
export class SavedTable {
  private readonly directory: ByteString;
  private readonly seed: bigint;
  private readonly path: ByteString;

  private constructor(
    private readonly folder: CacheFolder,
    private readonly store: ObjectStore,
    private readonly kernel: Kernel,
  ) {
    [this.directory] = store.packSet().directories;
    this.seed = kernel.checksum(toBuffer(`commits ${store.hash.name} ${this.directory}`), 0n);
    this.path = folder.pathOf(this.seed);
  }

  /** Undefined where the cache is off, or WebAssembly cannot start. */
  static of(folder: CacheFolder | undefined, store: ObjectStore): SavedTable | undefined {
    const { kernel } = baseCache();
    return folder && kernel && new SavedTable(folder, store, kernel);
  }

  /** Undefined if there is no file, or any byte of it is not as it was written. */
  open(regions: Regions): SavedLayer | undefined {
    try {
      return this.folder.read(this.path, (file) => this.load(file, regions));
    } catch (error) {
      expected(error);
      return undefined;
    }
  }

  /** `packs` are all in which the table's commits may have been found. A table past the cache's limit is not saved. */
  save(table: CommitTable, packs: Pack[]): void {
    const { words, size } = table;
    if (size * (16 + words * 8) > this.folder.limit) return;
    let bytes: Buffer = Buffer.alloc(0);
    writeColumns(table, (sizes) => {
      const file = newCommitsFile({ directory: toBuffer(this.directory), packs: packs.map(nameOf), words, ...sizes });
      bytes = file.bytes;
      return file.columns;
    });
    bytes.writeBigUInt64LE(this.checksumOf(bytes), bytes.length - CHECKSUM_BYTES);
    this.folder.write(this.path, [bytes]);
    this.folder.evict();
  }

  private checksumOf(bytes: Buffer): bigint {
    return this.kernel.checksum(bytes.subarray(0, -CHECKSUM_BYTES), this.seed);
  }

  private load(file: OpenFile, regions: Regions): SavedLayer | undefined {
    if (file.stats.size <= CHECKSUM_BYTES || file.stats.size >= 2 ** 31) return undefined;
    const region = regions.openPrivate(file);
    const bytes = viewRegion(region);
    const isRight =
      bytes.length === file.stats.size &&
      this.checksumOf(bytes) === bytes.readBigUInt64LE(bytes.length - CHECKSUM_BYTES);
    const parsed = isRight ? parseCommitsFile(bytes) : undefined;
    const release = (): void => regions.retire(region);
    if (!parsed || fromText(parsed.header.directory) !== this.directory) {
      release();
      return undefined;
    }
    const { header, columns } = parsed;
    const { packs, sources } = this.store.packSet();
    const present = new Set(packs.map(nameOf));
    const unknown = [...columns.unknown];
    const isOutdated = header.packs.some((name) => !present.has(name));
    const finder = new PackedFinder(sources);
    const id = new Int32Array(MAX_WORDS);
    for (let row = 0; isOutdated && row < header.count; row++) {
      copyId(columns.table, row, id, 0);
      if (!finder.find(id, 0)) unknown.push(row);
    }
    const isIntact = (): boolean => this.folder.isIntact(this.path, file.stats);
    return Object.assign(new ColumnLayer(columns), { unknown, isOutdated, isIntact, release });
  }
}
