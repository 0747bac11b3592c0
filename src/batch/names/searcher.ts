import type { Column } from "../../cache/column.js";
import type { CacheFolder } from "../../cache/folder.js";
import { loadChecksum, PackColumns } from "../../cache/pack-columns.js";
import { expected } from "../../errors.js";
import { ABSENT, FOUND, UNITS } from "../../kernel/layout.js";
import {
  ASKS_OF_NEIGHBOURS,
  TRUSTS_FULL_IDS,
  WANTS_CELL,
  WANTS_DELTA_BASE,
  WANTS_DISK_SIZE,
  WANTS_LENGTH,
  WANTS_LOCATION,
} from "../../kernel/names/layout.js";
import type { Pack } from "../../objects/packs/pack.js";
import { buildOrderFurther } from "../../objects/packs/pack-order.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { NO_REPLACEMENTS } from "../../objects/replacements.js";
import type { Host, Job } from "../job.js";
import type { Dispatcher } from "../schedule/dispatcher.js";
import { COST, typeCost } from "../schedule/estimate.js";
import type { Pacer } from "../schedule/pacer.js";
import type { Question } from "../schedule/work.js";
import type { MergedIndex } from "../tables/merged-index.js";
import { SearchTables } from "../tables/search-tables.js";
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

/** With this many names, reading files a page at a time would soon cost more than bringing them in. */
const NAMES_THAT_REPAY_WINDOWS = 256;

/** With many more units to a chunk, V8 would spend longer on compiling the code that deals them out than it saves. */
const LEAST_UNITS = 16;
const UNITS_FOR_A_THREAD = 2;

function wantsOf({ needsInfo, needsLocation, needsDiskSize, needsDeltaBase, abbreviate, needsPresence }: Job): number {
  return (
    (needsInfo ? WANTS_CELL : 0) |
    (needsLocation ? WANTS_LOCATION : 0) |
    (needsDiskSize ? WANTS_DISK_SIZE : 0) |
    (needsDeltaBase ? WANTS_DELTA_BASE : 0) |
    (abbreviate ? WANTS_LENGTH : 0) |
    // Like git, plain abbreviation does not ask whether a full id exists.
    (abbreviate?.among ? ASKS_OF_NEIGHBOURS : abbreviate && !needsPresence ? TRUSTS_FULL_IDS : 0)
  );
}

/** Puts the ids and prefixes of a chunk to the fanout shards, with the cache's columns beside them. */
export class Searcher {
  /** How many cache cells jobs have filled. */
  filled = 0;
  private columns: PackColumns | undefined = undefined;
  private typedNames = 0;
  private lastMerged: MergedIndex | undefined = undefined;
  private readonly tables: SearchTables;

  constructor(
    private readonly host: Host,
    private readonly dispatcher: Dispatcher,
    private readonly cacheFolder: CacheFolder | undefined,
  ) {
    this.tables = new SearchTables(host.objects.store, host.regions);
  }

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
    const usesOrders = job.needsDiskSize === true || job.needsDeltaBase === true;
    if (usesOrders) await this.orderPacks(pacer);
    pacer.check();

    chunk.groupByBucket();
    const starts = chunk.bucketStarts;
    const replaced = (job.asStored ? NO_REPLACEMENTS : host.objects.replacements()).firstWords;
    const question: Question = {
      wants: wantsOf(job),
      hint,
      least: job.abbreviate ? host.shortIds.leastLength(job.abbreviate.minLength, among) : 0,
      among,
      hasReplacements: (among ? host.objects.replacements().refs.size : replaced.size) > 0,
    };
    const sources = store.sources();
    const isDamaged = store.packSet().damage !== undefined;
    const columns = readsPacks ? (this.columns?.of(store.packSet().packs) ?? NO_COLUMNS) : undefined;
    for (const column of columns?.values() ?? []) column.verify((bucket) => starts[bucket] < starts[bucket + 1]);
    const opensPacks = readsPacks || usesOrders || job.needsLocation === true;
    const { set, merged, forShards, weights } = this.tables.for(sources, names, ahead, {
      columns,
      opensPacks,
      usesOrders,
    });
    if (names + ahead >= NAMES_THAT_REPAY_WINDOWS) for (const file of set.files) file.mapIfPossible();

    const typing = needsTypes ? typeCost(sources, columns, weights[UNITS]) : 0;
    const each =
      COST.search * (forShards.fewer ?? forShards.all).tables.length + typing + (usesOrders ? COST.placement : 0);
    const merging = merged === this.lastMerged ? 0 : (merged?.table.count ?? 0) * COST.merge;
    this.lastMerged = merged;
    const { address, words } = chunk;
    const units = chunk.units(Math.max(LEAST_UNITS, UNITS_FOR_A_THREAD * (this.dispatcher.threads ?? 0)), weights);
    const work = { kind: "names", starts: units.starts, chunk: address, words, question, tables: forShards } as const;
    const running = this.dispatcher.launch(work, set.files, units.weights, names * each + merging, ahead * each);
    const unpin = host.regions.pin();
    return {
      cancel: () => running.cancel().finally(unpin),
      finish: async () => {
        await running.finish(pacer).finally(unpin);
        pacer.check();
        this.filled += chunk.columns.filled[0];
        chunk.deferObjects(replaced, FOUND | ABSENT);
        const emptyTree = new Set([Number.parseInt(store.hash.emptyTree.slice(0, 8), 16)]);
        chunk.deferObjects(emptyTree, job.needsDiskSize ? FOUND | ABSENT : ABSENT);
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

  /** Lets go of what was built for packs that are not in `set`, or with none of everything. */
  keepOnly(set: PackSet | undefined): void {
    this.tables.keepOnly(set);
    this.columns?.keepOnly(set?.packs ?? []);
    this.lastMerged = undefined;
  }

  /** The rows of a pack that is left with no order are deferred. */
  private async orderPacks(pacer: Pacer): Promise<void> {
    const { store } = this.host.objects;
    for (const pack of store.packSet().packs) {
      try {
        while (buildOrderFurther(pack) === 0) {
          if (!pacer.isDue) continue;
          await pacer.pause();
          if (!store.packSet().packs.includes(pack)) return await this.orderPacks(pacer);
        }
      } catch (error) {
        expected(error);
        pacer.check();
      }
    }
  }
}
