import type { Column } from "../../cache/column.js";
import type { CacheFolder } from "../../cache/folder.js";
import { loadChecksum, PackColumns } from "../../cache/pack-columns.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import type { Catalog } from "../catalog/catalog.js";
import type { CatalogKeeper } from "../catalog/keeper.js";
import { warmPacks } from "../catalog/page-warmer.js";
import type { Host, Job } from "../job.js";
import type { Dispatcher } from "../schedule/dispatcher.js";
import { bucketWeights, COST, searchCost, typeCost } from "../schedule/estimate.js";
import type { Pacer } from "../schedule/pacer.js";
import { ABSENT, FOUND, type Question, UNITS } from "../schedule/work.js";
import type { Chunk } from "./chunk.js";

/** A chunk that is with the shards. One of the two methods must be awaited before its columns are touched. */
export interface Search {
  finish(pacer: Pacer): Promise<void>;
  cancel(): Promise<void>;
}

/** Opening the cache loads two libraries and checks what it uses, which this many names repay. */
const NAMES_THAT_REPAY_CACHE = 1024;
const OBJECTS_CHECKED_FOR_A_NAME = 1024;
const NO_COLUMNS: Map<Pack, Column> = new Map();

/** Puts the ids and prefixes of a chunk to the fanout shards, with the cache's columns beside them. */
export class Searcher {
  /** How many cache cells jobs have filled. */
  filled = 0;
  private columns: PackColumns | undefined = undefined;
  private typedNames = 0;
  private lastMerged: Catalog["merged"] = undefined;

  constructor(
    private readonly host: Host,
    private readonly dispatcher: Dispatcher,
    private readonly keeper: CatalogKeeper,
    private readonly cacheFolder: CacheFolder | undefined,
  ) {}

  /** A ref beats a prefix of the same spelling, so a name that may be one does not count as hex. */
  holdBackRefNames(chunk: Chunk, job: Job): void {
    const { refs, objects } = this.host;
    chunk.dropRefNames(refs.hexNames(), objects.hash.digits - (job.warnsOfFullIds ? 0 : 1));
  }

  /** `chunksAhead` is about how many more like this one are known to follow. */
  async launch(job: Job, chunk: Chunk, chunksAhead: number, pacer: Pacer): Promise<Search> {
    const { host } = this;
    const { store } = host.objects;
    const names = chunk.countHex();
    const ahead = names * chunksAhead;
    const hint = job.hint ?? (job.asStored ? undefined : host.settings().hint);
    const among = job.abbreviate?.among;
    const needsTypes = job.needsInfo === true || among !== undefined;
    const readsPacks = needsTypes || hint !== undefined;

    if (readsPacks) this.typedNames += names;
    const repaysCache =
      this.typedNames + ahead >= NAMES_THAT_REPAY_CACHE + store.packSet().objectCount / OBJECTS_CHECKED_FOR_A_NAME;
    if (this.cacheFolder && !this.columns && readsPacks && (repaysCache || job.buildsCache)) await this.openCache();
    pacer.check();

    chunk.groupByBucket();
    const starts = chunk.bucketStarts;
    const replaced = job.asStored ? [] : [...host.objects.replacements().keys()];
    const question: Question = {
      hint,
      needsInfo: job.needsInfo ?? false,
      needsLocation: job.needsLocation === true || job.needsPlacement === true,
      abbreviate: job.abbreviate && { least: host.shortIds.leastLength(job.abbreviate.minLength, among), among },
      hasReplacements: replaced.length > 0,
    };
    const sources = store.sources();
    const isDamaged = store.packSet().damage !== undefined;
    const columns = readsPacks ? (this.columns?.of(store.packSet().packs) ?? NO_COLUMNS) : undefined;
    for (const column of columns?.values() ?? []) column.verify((bucket) => starts[bucket] < starts[bucket + 1]);
    const catalog = this.keeper.catalog(sources, names, ahead, columns);

    const weights = bucketWeights(catalog);
    const typing = needsTypes ? typeCost(catalog, columns, weights[UNITS]) : 0;
    const each = searchCost(catalog) + typing;
    const merging = catalog.merged === this.lastMerged ? 0 : (catalog.merged?.table.count ?? 0) * COST.merge;
    this.lastMerged = catalog.merged;
    const work = { kind: "names", starts, question, columns: chunk.columns } as const;
    const running = this.dispatcher.launch(work, catalog, weights, names * each + merging, ahead * each);
    const unpin = host.regions.pin();
    return {
      cancel: () => running.cancel().finally(unpin),
      finish: async () => {
        pacer.check();
        // Ids that paths or steps led to lie close together, and those that the cache knows are not read at all.
        const unread = job.needsPlacement
          ? 1
          : chunk.plan || job.needsLocation
            ? 0
            : Math.min(1, typing / COST.uncached);
        if (unread > 0)
          await warmPacks(catalog.packs, (unread * names) / weights[UNITS], (unread * ahead) / weights[UNITS], pacer);
        await running.finish(pacer).finally(unpin);
        pacer.check();
        this.filled += chunk.columns.filled[0];
        chunk.deferObjects(replaced, FOUND | ABSENT);
        chunk.deferObjects([store.hash.emptyTree], ABSENT);
        if (job.abbreviate?.avoidRefs) chunk.deferHiddenAbbreviations(host.refs.hexNames());
        chunk.deferMisses(isDamaged);
      },
    };
  }

  /** The cache's columns for the present packs. Undefined when it is off. */
  async openCache(): Promise<PackColumns | undefined> {
    const checksum = this.cacheFolder && (await loadChecksum());
    this.host.checkOpen();
    if (this.cacheFolder && checksum) this.columns ??= new PackColumns(this.cacheFolder, checksum, this.host.regions);
    return this.columns;
  }

  saveCache(job: Job, filled: number): void {
    if (job.buildsCache) this.columns?.saveAll();
    else this.columns?.saveAfterJob(filled);
  }

  closeCache(): void {
    this.columns?.keepOnly([]);
    this.lastMerged = undefined;
  }

  keepOnly(set: PackSet): void {
    this.columns?.keepOnly(set.packs);
    this.lastMerged = undefined;
  }
}
