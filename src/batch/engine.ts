import type { Column } from "../cache/column.js";
import type { CacheFolder } from "../cache/folder.js";
import { loadChecksum, PackColumns } from "../cache/pack-columns.js";
import { OidexError } from "../errors.js";
import type { Pack } from "../objects/packs/pack.js";
import type { PackSet } from "../objects/packs/pack-set.js";
import type { Regions } from "../platform/mapping.js";
import type { Stores } from "../revision/stores.js";
import type { Hint } from "../types.js";
import type { Catalog } from "./catalog/catalog.js";
import { Cataloguer } from "./catalog/keeper.js";
import { Chunk, type Feed } from "./names/chunk.js";
import { bucketWeights, COST, searchCost, typeCost } from "./schedule/estimate.js";
import type { Pool, Running } from "./schedule/pool.js";
import { ABSENT, FOUND, type Question, UNITS } from "./schedule/work.js";

/** What the engine needs of a session. */
interface Host extends Stores {
  readonly regions: Regions;
  begin(): unknown;
  checkOpen(): void;
}

export interface Job {
  hint?: Hint | undefined;
  needsInfo?: boolean;
  abbreviate?: { minLength: number | undefined; among: Hint | undefined; avoidRefs: boolean };
  /** The ids come from the object store, so refs and replacements have no say. */
  asStored?: boolean;
  /** A full id that is also a ref's name is deferred, so that it can be warned of. */
  warnsOfFullIds?: boolean;
  /** Uses the cache however small the job, and fails if it cannot be saved. */
  buildsCache?: boolean;
  signal?: AbortSignal | undefined;
}

interface Flight {
  chunk: Chunk;
  running?: Running;
  unpin?: () => void;
  replaced?: string[];
}

/** Fewer ids than this are looked up one at a time, which needs no listing of every loose object. */
const LEAST_BULK = 64;
/** Opening the cache loads two libraries and checks what it uses, which this many names repay. */
const NAMES_THAT_REPAY_CACHE = 1024;
const OBJECTS_CHECKED_FOR_A_NAME = 1024;
const MOST_IN_FLIGHT = 3;

const NO_COLUMNS: Map<Pack, Column> = new Map();

/**
 * Runs bulk jobs. While the workers serve one chunk, the main thread writes out the one before and reads
 * the one after, and then joins them. Chunks are consumed in input order.
 */
export class Engine {
  /** How many cache cells jobs have filled. */
  filled = 0;
  readonly cataloguer: Cataloguer;
  private columns: PackColumns | undefined;
  private seen = 0;
  private typedNames = 0;
  private lastMerged: Catalog["merged"];

  constructor(
    readonly host: Host,
    readonly pool: Pool,
    private readonly cacheFolder: CacheFolder | undefined,
  ) {
    this.cataloguer = new Cataloguer(host.objects.store);
  }

  onPacksChanged(set: PackSet): void {
    this.cataloguer.forget(set);
    this.columns?.keepOnly(set.packs);
    this.lastMerged = undefined;
  }

  /** `consume` finds each name's answer in the chunk, and works out the deferred ones itself. */
  async run(job: Job, feed: Feed, consume: (chunk: Chunk) => void | Promise<void>): Promise<void> {
    const flights: Flight[] = [];
    const filledBefore = this.filled;
    let inputFault: { error: unknown } | undefined;
    let hasMore = true;
    try {
      this.host.begin();
      while (hasMore || flights.length > 0) {
        while (
          hasMore &&
          (flights.length === 0 || (this.pool.isActive && flights.length < MOST_IN_FLIGHT && feed.isReady()))
        ) {
          this.check(job);
          const chunk = this.pool.spareChunks.pop() ?? new Chunk(this.host.objects.hash);
          chunk.growWith(this.seen);
          try {
            hasMore = feed.fill(chunk);
            this.seen += chunk.count;
          } catch (error) {
            // The names before the bad one are still answered.
            inputFault = { error };
            hasMore = false;
          }
          if (hasMore) await this.launch(job, feed, chunk, flights);
          else this.pool.spareChunks.push(chunk);
        }
        const flight = flights[0];
        if (!flight) break;
        const isBulk = flight.chunk.count >= LEAST_BULK;
        await this.land(flight, job);
        this.check(job);
        await consume(flight.chunk);
        this.pool.spareChunks.push(flight.chunk);
        flights.shift();
        // Lets piscina's replies, an abort and the host's other work in.
        if (isBulk) await new Promise(setImmediate);
      }
    } finally {
      for (const { running, unpin } of flights) await running?.cancel().finally(unpin);
    }
    this.check(job);
    if (job.buildsCache) this.columns?.saveAll();
    else this.columns?.saveAfterJob(this.filled - filledBefore);
    if (inputFault) throw inputFault.error;
  }

  /** The cache's columns for the present packs. Undefined when it is off. */
  async openColumns(): Promise<PackColumns | undefined> {
    const checksum = this.cacheFolder && (await loadChecksum());
    this.host.checkOpen();
    if (this.cacheFolder && checksum) this.columns ??= new PackColumns(this.cacheFolder, checksum, this.host.regions);
    return this.columns;
  }

  trace(): { rowsByThread: number[]; cellsFilled: number } {
    return { rowsByThread: Array.from(this.pool.served, (rows) => rows ?? 0), cellsFilled: this.filled };
  }

  /** Throws if the job should stop. */
  check(job: Pick<Job, "signal">): void {
    this.host.checkOpen();
    if (job.signal?.aborted) throw new OidexError("aborted", "the job was aborted", { cause: job.signal.reason });
  }

  private async launch(job: Job, feed: Feed, chunk: Chunk, flights: Flight[]): Promise<void> {
    const { host } = this;
    const { store } = host.objects;
    const flight: Flight = { chunk };
    flights.push(flight);
    if (feed.isStream) host.begin();
    const names = chunk.countHex();
    if (names < LEAST_BULK && !job.asStored) return chunk.deferAll();

    const ahead = (feed.remaining() * names) / chunk.count;
    const hint = job.hint ?? host.settings().hint;
    const among = job.abbreviate?.among;
    const needsTypes = job.needsInfo === true || among !== undefined;
    const readsPacks = needsTypes || hint !== undefined;
    if (readsPacks) this.typedNames += names;
    const repaysCache =
      this.typedNames + ahead >= NAMES_THAT_REPAY_CACHE + store.packSet().objectCount / OBJECTS_CHECKED_FOR_A_NAME;
    if (!this.columns && readsPacks && (repaysCache || job.buildsCache)) await this.openColumns();
    host.checkOpen();

    if (!job.asStored) chunk.deferRefNames(host.refs.hexNames(), store.hash.digits - (job.warnsOfFullIds ? 0 : 1));
    chunk.groupByBucket();
    const starts = chunk.bucketStarts;
    flight.replaced = job.asStored ? [] : [...host.objects.replacements().keys()];
    const question: Question = {
      hint,
      needsInfo: job.needsInfo ?? false,
      abbreviate: job.abbreviate && { least: host.shortIds.leastLength(job.abbreviate.minLength, among), among },
      hasReplacements: flight.replaced.length > 0,
    };

    const sources = store.sources();
    const columns = readsPacks ? (this.columns?.of(store.packSet().packs) ?? NO_COLUMNS) : undefined;
    for (const column of columns?.values() ?? []) column.verify((bucket) => starts[bucket] < starts[bucket + 1]);
    const catalog = this.cataloguer.catalog(sources, names, ahead, columns);
    const weights = bucketWeights(catalog);
    const each = searchCost(catalog) + (needsTypes ? typeCost(catalog, columns, weights[UNITS]) : 0);
    const merging = catalog.merged === this.lastMerged ? 0 : (catalog.merged?.table.count ?? 0) * COST.merge;
    this.lastMerged = catalog.merged;
    flight.unpin = host.regions.pin();
    flight.running = this.pool.launch(
      { kind: "names", starts, question, columns: chunk.columns },
      catalog,
      weights,
      names * each + merging,
      ahead * each,
    );
  }

  private async land({ chunk, running, unpin, replaced = [] }: Flight, job: Job): Promise<void> {
    this.check(job);
    await running?.finish().finally(unpin);
    this.check(job);
    if (!running) return;
    this.filled += chunk.columns.filled[0];
    const { store, hash } = this.host.objects;
    chunk.deferObjects(replaced, FOUND | ABSENT);
    chunk.deferObjects([hash.emptyTree], ABSENT);
    if (job.abbreviate?.avoidRefs) chunk.deferHiddenAbbreviations(this.host.refs.hexNames());
    // A miss beside an unreadable index is for the caller to judge.
    if (store.packSet().damage) chunk.columns.status.set(chunk.columns.status.map((status) => status & FOUND));
  }
}
