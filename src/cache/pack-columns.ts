import { expected } from "../errors.js";
import type { Pack } from "../objects/packs/pack.js";
import { realPath } from "../platform/files.js";
import type { Regions } from "../platform/memory/regions.js";
import { type Checksum, Column } from "./column.js";
import type { CacheFolder } from "./folder.js";

/** A job saves a column only if it adds this share of it, so writing never costs much beside the job itself. */
const SHARE_WORTH_SAVING = 1 / 64;
const FILLS_WORTH_SAVING = 2048;

let hasher: Promise<Checksum | undefined> | undefined;

/** Undefined where WebAssembly cannot start, as under a tight limit on address space. The cache is then off. */
export function loadChecksum(): Promise<Checksum | undefined> {
  hasher ??= import("xxhash-wasm")
    .then(({ default: start }) => start())
    .then(
      ({ h64Raw }) => h64Raw,
      () => undefined,
    );
  return hasher;
}

/** The cache columns of the packs that a session has open. */
export class PackColumns {
  private columns = new Map<Pack, Column>();

  constructor(
    readonly folder: CacheFolder,
    private readonly checksum: Checksum,
    private readonly regions: Regions,
  ) {}

  /** Opens columns for new packs and retires those of packs that have gone. The map is new only if they changed. */
  of(packs: Pack[]): Map<Pack, Column> {
    const columns = new Map<Pack, Column>();
    let isSame = true;
    for (const pack of packs) {
      const known = this.columns.get(pack);
      const column = known?.isIntact() ? known : this.open(pack);
      if (column) columns.set(pack, column);
      isSame &&= column === known;
    }
    if (isSame && columns.size === this.columns.size) return this.columns;
    for (const [pack, column] of this.columns) if (columns.get(pack) !== column) column.group.retire();
    this.columns = columns;
    return columns;
  }

  /** Drops the columns of packs that have gone, and opens none. */
  keepOnly(packs: Pack[]): void {
    this.of(packs.filter((pack) => this.columns.has(pack)));
  }

  /** Saves what a job that filled `filled` cells has made worth saving. A cache that cannot be written is no error. */
  saveAfterJob(filled: number): void {
    if (filled < FILLS_WORTH_SAVING) return;
    try {
      this.save((column) => {
        const leastGain = Math.ceil(column.count * SHARE_WORTH_SAVING);
        return filled >= leastGain && column.save(Math.max(1, leastGain));
      });
    } catch (error) {
      expected(error);
    }
  }

  saveAll(): void {
    this.save((column) => column.save(1));
  }

  private save(saveOne: (column: Column) => boolean): void {
    const intact = [...this.columns.values()].filter((column) => column.isIntact());
    if (intact.filter(saveOne).length > 0) this.folder.evict();
  }

  private open(pack: Pack): Column | undefined {
    try {
      const key = {
        pack: realPath(pack.path) ?? pack.path,
        checksum: pack.index.packChecksum,
        fanout: pack.index.table.fanout,
      };
      return new Column(key, this.folder, this.checksum, this.regions);
    } catch (error) {
      expected(error);
      return undefined;
    }
  }
}
