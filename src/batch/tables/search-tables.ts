import type { Column } from "../../cache/column.js";
import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import type { Pack } from "../../objects/packs/pack.js";
import { knownOrder } from "../../objects/packs/pack-order.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import type { Source } from "../../objects/source.js";
import type { ObjectStore } from "../../objects/store.js";
import { type PackNotes, TableSet } from "../../objects/table-set.js";
import type { Regions } from "../../platform/memory/regions.js";
import type { ByteString } from "../../text.js";
import { bucketWeights } from "../schedule/estimate.js";
import { type MergedBuckets, MergedIndex } from "./merged-index.js";

const LEAST_SOURCES_TO_MERGE = 4;
/** A source with more than this share of all objects is cheaper to search on its own. */
const LARGEST_MERGED_SHARE = 1 / 4;
/** The type memos of all packs together have at most this many slots of four bytes, before each is rounded up to a power of 2. */
const TYPE_MEMO_SLOTS = 2 ** 23;

/** Some tables, and their list. */
export interface Searched {
  tables: Address[];
  list: Address;
}

/** All that a shard searches, in a form that can go to a worker. */
export interface ShardTables {
  all: Searched;
  /** With a merged index in the place of the small sources. */
  fewer: (Searched & { merged: MergedBuckets }) | undefined;
  /** The object directory of each table of loose objects. */
  looseDirectories: Map<Address, ByteString>;
}

/** What a search will read beside the ids. */
export interface Reading {
  /** Set when types will be read, and holds the packs' cache columns, if any. */
  columns: Map<Pack, Column> | undefined;
  opensPacks: boolean;
  usesOrders: boolean;
}

export interface CurrentTables {
  set: TableSet;
  merged: MergedIndex | undefined;
  forShards: ShardTables;
  /** How many objects lie before each bucket. */
  weights: Float64Array;
}

function forShards(set: TableSet, merged: MergedIndex | undefined): ShardTables {
  const looseDirectories = new Map<Address, ByteString>();
  for (const [{ directory }, table] of set.tables) if (directory !== undefined) looseDirectories.set(table, directory);
  const all = { tables: [...set.tables.values()], list: set.list };
  if (!merged) return { all, fewer: undefined, looseDirectories };
  const table = set.copyMerged(merged.table, merged.sources);
  const members = new Set(merged.sources);
  const direct = set.sources.filter((source) => !members.has(source));
  const tables = [...direct.map((source) => set.tables.get(source) as Address), table];
  const fewer = { tables, list: set.listOf(direct, table), merged: { table, states: merged.states } };
  return { all, fewer, looseDirectories };
}

/** Keeps the table set for the repository as it now is, and as much of the last one as still holds. */
export class SearchTables {
  private current: (CurrentTables & Reading) | undefined;
  private merged: MergedIndex | undefined;
  private searchesSinceMerge = 0;
  private readonly typeMemos = new Map<Pack, Block>();

  constructor(
    private readonly store: ObjectStore,
    private readonly regions: Regions,
  ) {}

  /** Lets go of what belongs to packs that are not in `set`, or with none of everything. */
  keepOnly(set: PackSet | undefined): void {
    this.setCurrent(undefined);
    const present = new Set([...(set?.sources ?? []), ...(set?.packs ?? [])]);
    if (this.merged?.sources.some((source) => !present.has(source))) this.setMerged(undefined);
    for (const [pack, memo] of this.typeMemos) {
      if (present.has(pack)) continue;
      this.typeMemos.delete(pack);
      this.regions.retire(memo);
    }
  }

  /** `names` is how many names are about to be looked up, and `ahead` how many are known to follow them. */
  for(sources: Source[], names: number, ahead: number, reading: Reading): CurrentTables {
    const packs = this.store.packSet();
    const known = this.current?.set.sources;
    if (known?.length !== sources.length || known.some((source, index) => source !== sources[index]))
      this.keepOnly(packs);
    this.mergeIfWorthIt(packs, names, ahead);
    const { current, merged } = this;
    const { columns, opensPacks, usesOrders } = reading;
    const isEnough =
      current && current.merged === merged && current.columns === columns && current.opensPacks === opensPacks;
    if (isEnough && current.usesOrders === usesOrders) return current;
    const notesOf = (pack: Pack): PackNotes => ({
      cells: columns?.get(pack)?.address,
      order: usesOrders ? knownOrder(pack) : 0,
      memo: columns && this.typeMemoOf(pack, packs),
    });
    const set = new TableSet(sources, this.regions, opensPacks ? notesOf : undefined);
    const made = { set, merged, forShards: forShards(set, merged), weights: bucketWeights(sources), ...reading };
    this.setCurrent(made);
    return made;
  }

  private setCurrent(current: SearchTables["current"]): void {
    this.current?.set.retire();
    this.current = current;
  }

  private setMerged(merged: MergedIndex | undefined): void {
    this.merged?.group.retire();
    this.merged = merged;
  }

  /** A pack that arrives later is searched beside the merged index, until enough have come to merge again. */
  private mergeIfWorthIt(set: PackSet, names: number, ahead: number): void {
    const small = set.sources.filter(({ table }) => table.count <= set.objectCount * LARGEST_MERGED_SHARE);
    const unmerged = small.length - (this.merged?.sources.length ?? 0);
    if (unmerged < LEAST_SOURCES_TO_MERGE) return;
    // Merging costs about as much for each object as one search does, so it waits until searches have cost that.
    this.searchesSinceMerge += names * unmerged;
    if (this.searchesSinceMerge + ahead * unmerged < small.reduce((sum, { table }) => sum + table.count, 0)) return;
    this.searchesSinceMerge = 0;
    this.setMerged(MergedIndex.over(small, this.regions));
  }

  private typeMemoOf(pack: Pack, set: PackSet): PackNotes["memo"] {
    let memo = this.typeMemos.get(pack);
    if (!memo) {
      const slots = Math.floor(pack.index.table.count * Math.min(1, TYPE_MEMO_SLOTS / Math.max(1, set.objectCount)));
      memo = Block.zeroed(4 * 2 ** Math.ceil(Math.log2(Math.max(2, slots))));
      this.regions.hold(memo);
      this.typeMemos.set(pack, memo);
    }
    return { address: memo.address, bits: Math.log2(memo.length / 4) };
  }
}
