import type { CacheFolder } from "../../cache/folder.js";
import { expected } from "../../errors.js";
import { CHECKSUM_BYTES, commitsFileHead, parseCommitsFile } from "../../formats/cache/commits.js";
import { IdTable } from "../../formats/ids/id-table.js";
import { SAVED_MORE, SAVED_UNKNOWN } from "../../kernel/commits/layout.js";
import { chainedChecksum } from "../../kernel/host/checksum.js";
import { fileInMemory, privateCopy } from "../../kernel/host/files.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { isPacked } from "../../objects/packed.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { OpenFile } from "../../platform/files.js";
import { OwnGroup, type Regions } from "../../platform/memory/regions.js";
import { type ByteString, fromText, toBuffer } from "../../text.js";
import type { SavedLayer } from "./layer.js";
import type { CommitTable } from "./table.js";

const WORK_BYTES_FOR_A_NODE = 12;

/** A pack is named for its contents. */
function nameOf({ path, size }: Pack): string {
  return `${path.slice(path.lastIndexOf("/") + 1)} ${size}`;
}

/** The file in which the cache keeps one repository's commit table. Its key is the object directory's real path. */
export class SavedTable {
  private readonly directory: ByteString;
  private readonly seed: bigint;
  private readonly path: ByteString;

  constructor(
    private readonly folder: CacheFolder,
    private readonly objects: ObjectDatabase,
  ) {
    const { store } = objects;
    [this.directory] = store.packSet().directories;
    this.seed = chainedChecksum(toBuffer(`commits ${store.hash.name} ${this.directory}`), 0n);
    this.path = folder.pathOf(this.seed);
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
    const { calls, numbers } = kernel();
    const sizes = {
      count: calls.measureSaved(table.address),
      moreParents: numbers[SAVED_MORE],
      unknown: numbers[SAVED_UNKNOWN],
    };
    const { head, length } = commitsFileHead({
      directory: toBuffer(this.directory),
      packs: packs.map(nameOf),
      words,
      ...sizes,
    });
    // The kernel's room for sorting follows the file.
    const workAt = Math.ceil(length / 8) * 8;
    const block = Block.zeroed(workAt + size * WORK_BYTES_FOR_A_NODE);
    try {
      const bytes = block.bytes(0, length);
      bytes.set(head);
      calls.writeSaved(
        table.address,
        sizes.count,
        sizes.moreParents,
        block.address + head.length,
        block.address + workAt,
      );
      bytes.writeBigUInt64LE(this.checksumOf(bytes), length - CHECKSUM_BYTES);
      this.folder.write(this.path, [bytes]);
    } finally {
      block.release();
    }
    this.folder.evict();
  }

  private checksumOf(bytes: Buffer): bigint {
    return chainedChecksum(bytes.subarray(0, -CHECKSUM_BYTES), this.seed);
  }

  private load(file: OpenFile, regions: Regions): SavedLayer | undefined {
    if (file.stats.size <= CHECKSUM_BYTES || file.stats.size >= 2 ** 31) return undefined;
    const memory = new OwnGroup(regions);
    const { group } = memory;
    const bytes = privateCopy(file, group)?.bytes();
    const isRight = bytes && this.checksumOf(bytes) === bytes.readBigUInt64LE(bytes.length - CHECKSUM_BYTES);
    const parsed = isRight ? parseCommitsFile(bytes) : undefined;
    if (
      parsed?.header.words !== this.objects.store.hash.words ||
      fromText(parsed.header.directory) !== this.directory
    ) {
      memory.release();
      return undefined;
    }
    const { header, columns } = parsed;
    const { ids, fanout } = columns;
    const layout = { fanout, idsAt: 0, stride: header.words * 4, words: header.words };
    const table = new IdTable(fileInMemory(ids.byteOffset, ids.length, group), layout, group);
    const { packs } = this.objects.store.packSet();
    const present = new Set(packs.map(nameOf));
    const unknown = [...columns.unknown];
    const isOutdated = header.packs.some((name) => !present.has(name));
    const { calls } = kernel();
    const id = group.hold(Block.take(header.words * 4)).address;
    for (let row = 0; isOutdated && row < header.count; row++) {
      calls.copyId(table.address, row, id);
      if (!isPacked(this.objects, id)) unknown.push(row);
    }
    const isIntact = (): boolean => this.folder.isIntact(this.path, file.stats);
    return { table, columns, unknown, isOutdated, isIntact, memory, bytes: file.stats.size };
  }
}
