import type { CacheFolder } from "../cache/folder.js";
import { OidexError } from "../errors.js";
import type { PackSet } from "../objects/packs/pack-set.js";
import { cancelRelease, holdBusy, releaseWhenIdle } from "../platform/idle.js";
import { CatalogKeeper } from "./catalog/keeper.js";
import type { Feed, Host, Job } from "./job.js";
import { type Chunk, chunkStock, LEAST_BULK } from "./names/chunk.js";
import { resolveCompounds } from "./names/pipeline.js";
import { placeRows } from "./names/placement.js";
import { type Search, Searcher } from "./names/searcher.js";
import { type Lease, take, tryTake } from "./schedule/budget.js";
import type { Dispatcher } from "./schedule/dispatcher.js";
import { Pacer } from "./schedule/pacer.js";

interface Flight {
  lease: Lease<Chunk>;
  search: Search | undefined;
}

const MOST_IN_FLIGHT = 3;

/**
 * Runs bulk jobs. While the workers serve one chunk, the main thread writes out the one before and prepares
 * the one after, and then joins them. Chunks are consumed in input order.
 */
export class Engine {
  readonly keeper: CatalogKeeper;
  readonly searcher: Searcher;
  private seen = 0;

  constructor(
    readonly host: Host,
    readonly dispatcher: Dispatcher,
    cacheFolder: CacheFolder | undefined,
  ) {
    this.keeper = new CatalogKeeper(host.objects.store);
    this.searcher = new Searcher(host, dispatcher, this.keeper, cacheFolder);
  }

  onPacksChanged(set: PackSet): void {
    this.keeper.forget(set);
    this.searcher.keepOnly(set);
  }

  /** `consume` finds each name's answer in the chunk, and works out the deferred ones itself. */
  async run(job: Job, feed: Feed, consume: (chunk: Chunk, pacer: Pacer) => void | Promise<void>): Promise<void> {
    const { host, searcher } = this;
    host.checkOpen();
    const pacer = this.pacerFor(job);
    const stock = chunkStock(host.objects.hash);
    const flights: Flight[] = [];
    const filledBefore = searcher.filled;
    const unhold = holdBusy();
    let inputFault: { error: unknown } | undefined;
    let hasMore = true;
    releaseWhenIdle(this.rest);
    try {
      while (hasMore || flights.length > 0) {
        while (hasMore && (flights.length === 0 || this.mayReadAhead(flights, feed))) {
          const lease = tryTake(stock) ?? (flights.length === 0 ? await take(stock) : undefined);
          if (!lease) break;
          const flight: Flight = { lease, search: undefined };
          const chunk = lease.value;
          flights.push(flight);
          if (pacer.isDue) await pacer.pause();
          pacer.check();
          chunk.reset(this.seen);
          try {
            hasMore = feed.fill(chunk);
          } catch (error) {
            // The names before the bad one are still answered.
            inputFault = { error };
            hasMore = false;
          }
          if (!hasMore) flights.pop()?.lease.release();
          else if (feed.isStream) host.begin();
          if (hasMore && chunk.count < LEAST_BULK && !job.asStored) chunk.deferAll();
          else if (hasMore) flight.search = await this.launch(job, chunk, feed.remaining(), pacer);
        }
        if (flights.length === 0) break;
        const { lease, search } = flights[0];
        if (search) await search.finish(pacer);
        pacer.check();
        if (search && job.needsPlacement) placeRows(lease.value, host.objects.store.packSet());
        await consume(lease.value, pacer);
        flights.shift()?.lease.release();
      }
    } finally {
      for (const { lease, search } of flights) {
        await search?.cancel();
        lease.release();
      }
      unhold();
    }
    pacer.check();
    searcher.saveCache(job, searcher.filled - filledBefore);
    if (inputFault) throw inputFault.error;
  }

  close(): void {
    cancelRelease(this.rest);
    this.dispatcher.close();
  }

  trace(): { rowsByThread: number[]; cellsFilled: number } {
    return { rowsByThread: Array.from(this.dispatcher.served, (rows) => rows ?? 0), cellsFilled: this.searcher.filled };
  }

  /** Throws if the job should stop. */
  check(job: Pick<Job, "signal">): void {
    this.host.checkOpen();
    if (job.signal?.aborted) throw new OidexError("aborted", "the job was aborted", { cause: job.signal.reason });
  }

  pacerFor(job: Pick<Job, "signal">): Pacer {
    return new Pacer(() => this.check(job));
  }

  private mayReadAhead(flights: Flight[], feed: Feed): boolean {
    return this.dispatcher.pool.isActive && flights.length < MOST_IN_FLIGHT && feed.isReady();
  }

  private async launch(job: Job, chunk: Chunk, ahead: number, pacer: Pacer): Promise<Search | undefined> {
    const { host, searcher } = this;
    if (!job.asStored) searcher.holdBackRefNames(chunk, job);
    const compounds = chunk.count - chunk.countHex();
    // Paths share more of their trees in a large chunk.
    this.seen += compounds * 2 > chunk.count ? Infinity : chunk.count;
    if (compounds > 0) await resolveCompounds(host, searcher, job, chunk, pacer);
    return searcher.launch(job, chunk, ahead / chunk.count, pacer);
  }

  /** What was built for speed goes when the thread is idle. */
  private readonly rest = (): void => {
    this.keeper.forgetAll();
    this.searcher.closeCache();
    this.host.regions.sweep();
  };
}
