import { type Column, viewCells } from "../../cache/column.js";
import { expected } from "../../errors.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import type { Source } from "../../objects/source.js";
import type { ObjectStore } from "../../objects/store.js";
import { newTypeMemo } from "../names/delta-chains.js";
import type { Catalog, PackNotes } from "./catalog.js";
import { MergedIndex } from "./merged-index.js";

const LEAST_SOURCES_TO_MERGE = 4;
/** A source with more than this share of all objects is cheaper to search on its own. */
const LARGEST_MERGED_SHARE = 1 / 4;
/** The type memos of all packs together have about this many slots, of four bytes each. */
const TYPE_MEMO_SLOTS = 2 ** 21;

let nextId = 1;

/** Keeps the catalog for the repository as it now is, and as much of the last one as still holds. */
export class CatalogKeeper {
  private current: { catalog: Catalog; sources: Source[]; columns: unknown } | undefined;
  private contents: Catalog | undefined;
  private merged: MergedIndex | undefined;

  private searchesSinceMerge = 0;
  private typeMemos = new WeakMap<Pack, Int32Array>();

  constructor(private readonly store: ObjectStore) {}

  /** Lets go of what belongs to packs that have gone. */
  forget(set: PackSet): void {
    this.current = undefined;
    if (this.contents?.packs !== set.packs) this.contents = undefined;
    const present = new Set(set.sources);
    if (this.merged?.sources.some((source) => !present.has(source))) this.merged = undefined;
  }

  /**
   * `names` is how many names are about to be looked up, and `ahead` how many are known to follow them.
   * `columns` is set when the packs' data will be read, and holds their cache columns, if any.
   */
  catalog(sources: Source[], names: number, ahead: number, columns: Map<Pack, Column> | undefined): Catalog {
    const set = this.store.packSet();
    const known = this.current;
    const isSame =
      known?.sources.length === sources.length && known.sources.every((source, index) => source === sources[index]);
    if (!isSame) this.forget(set);
    const merged = this.mergeIfWorthIt(set, names, ahead);
    if (isSame && known.catalog.merged === merged && known.columns === columns) return known.catalog;
    const inMerged = new Set(merged?.sources);
    const notes = new Map(columns ? set.packs.map((pack) => [pack, this.notesFor(pack, set, columns.get(pack))]) : []);
    const direct = sources.filter((source) => !inMerged.has(source));
    const catalog = { id: nextId++, hash: this.store.hash, packs: set.packs, direct, merged, notes };
    this.current = { catalog, sources, columns };
    return catalog;
  }

  /** Lets go of everything. */
  forgetAll(): void {
    this.current = this.contents = this.merged = undefined;
    this.typeMemos = new WeakMap();
  }

  /** Just the packs, opened, for contents and scouts. */
  ofPacks(): Catalog {
    const set = this.store.packSet();
    if (this.contents?.packs !== set.packs) {
      for (const pack of set.packs) openForWorkers(pack);
      this.contents = {
        id: nextId++,
        hash: this.store.hash,
        packs: set.packs,
        direct: set.sources,
        merged: undefined,
        notes: new Map(),
      };
    }
    return this.contents;
  }

  /** A pack that arrives later is searched beside the merged index, until enough have come to merge again. */
  private mergeIfWorthIt(set: PackSet, names: number, ahead: number): MergedIndex | undefined {
    const small = set.sources.filter(({ table }) => table.count <= set.objectCount * LARGEST_MERGED_SHARE);
    const unmerged = small.length - (this.merged?.sources.length ?? 0);
    if (unmerged < LEAST_SOURCES_TO_MERGE) return this.merged;
    // Merging costs about as much for each object as one search does, so it waits until searches have cost that.
    this.searchesSinceMerge += names * unmerged;
    if (this.searchesSinceMerge + ahead * unmerged < small.reduce((sum, { table }) => sum + table.count, 0))
      return this.merged;
    this.searchesSinceMerge = 0;
    this.merged = MergedIndex.over(small);
    return this.merged;
  }

  private notesFor(pack: Pack, set: PackSet, column: Column | undefined): PackNotes {
    if (openForWorkers(pack) && !this.typeMemos.has(pack)) {
      const share = Math.min(1, TYPE_MEMO_SLOTS / Math.max(1, set.objectCount));
      this.typeMemos.set(pack, newTypeMemo(pack.index.table.count * share));
    }
    return { shared: column?.shared, cells: column && viewCells(column.shared), typeMemo: this.typeMemos.get(pack) };
  }
}

/** A worker cannot map a file. A pack that fails here fails again, with a message, for the first name that needs it. */
function openForWorkers(pack: Pack): boolean {
  try {
    return pack.data.size > 0;
  } catch (error) {
    expected(error);
    return false;
  }
}
