import type { CacheFolder } from "../cache/folder.js";
import { useSystemPages } from "../kernel/host/heap.js";
import type { PackSet } from "../objects/packs/pack-set.js";
import { cancelRelease, holdBusy, releaseWhenIdle } from "../platform/idle.js";
import type { Feed, Host, Job } from "./job.js";
import { type Chunk, chunkStock, LEAST_BULK } from "./names/chunk.js";
import { resolveCompounds } from "./names/pipeline.js";
import { type Search, Searcher } from "./names/searcher.js";
import { type Lease, take, tryTake } from "./schedule/budget.js";
import type { Dispatcher } from "./schedule/dispatcher.js";
import { type Pacer, pacerFor } from "./schedule/pacer.js";

interface PendingChunk {
  lease: Lease<Chunk>;
  search: Search | undefined;
}

const MOST_PENDING = 3;
/** So many names touch enough fresh memory to repay loading koffi for its huge pages. */
const NAMES_THAT_REPAY_HUGE_PAGES = 4096;

/**
 * Runs bulk jobs. While the workers serve one chunk, the main thread writes out the one before and prepares
 * the one after, and then joins them. Chunks are consumed in input order.
 */
export class Engine {
  private started: Searcher | undefined = undefined;

  constructor(
    readonly host: Host,
    readonly dispatcher: Dispatcher,
    private readonly cacheFolder: CacheFolder | undefined,
  ) {}

  /** A list of refs is answered without one, and so without the code for objects. */
  get searcher(): Searcher {
    this.started ??= new Searcher(this.host, this.dispatcher, this.cacheFolder);
    return this.started;
  }

  onPacksChanged(set: PackSet): void {
    this.searcher.keepOnly(set);
  }

  /** `consume` finds each name's answer in the chunk, and works out the deferred ones itself. */
  async run(job: Job, feed: Feed, consume: (chunk: Chunk, pacer: Pacer) => void | Promise<void>): Promise<void> {
    const { host, searcher } = this;
    host.checkOpen();
    const pacer = this.pacerFor(job);
    if (pacer.isDue) await pacer.pause();
    if (host.regions.mode !== "off" && feed.remaining() >= NAMES_THAT_REPAY_HUGE_PAGES) useSystemPages();
    const stock = chunkStock(host.objects.hash);
    const pending: PendingChunk[] = [];
    const filledBefore = searcher.filled;
    const unhold = holdBusy();
    let inputFault: { error: unknown } | undefined;
    let hasMore = true;
    releaseWhenIdle(this.rest);
    try {
      while (hasMore || pending.length > 0) {
        while (hasMore && (pending.length === 0 || this.mayReadAhead(pending, feed))) {
          const lease = tryTake(stock) ?? (pending.length === 0 ? await take(stock) : undefined);
          if (!lease) break;
          const next: PendingChunk = { lease, search: undefined };
          const chunk = lease.value;
          pending.push(next);
          if (pacer.isDue) await pacer.pause();
          pacer.check();
          chunk.reset();
          try {
            hasMore = feed.fill(chunk);
          } catch (error) {
            // The names before the bad one are still answered.
            inputFault = { error };
            hasMore = false;
          }
          if (!hasMore) pending.pop()?.lease.release();
          else if (feed.isStream) host.begin();
          if (hasMore && chunk.count < LEAST_BULK && !job.asStored) chunk.deferAll();
          else if (hasMore) next.search = await this.launch(job, chunk, feed.remaining(), pacer);
        }
        if (pending.length === 0) break;
        const { lease, search } = pending[0];
        if (search) await search.finish(pacer);
        pacer.check();
        await consume(lease.value, pacer);
        pending.shift()?.lease.release();
      }
    } finally {
      for (const { lease, search } of pending) {
        await search?.cancel();
        lease.release();
      }
      unhold();
    }
    pacer.check();
    if (!job.isPart) searcher.saveCache(job, searcher.filled - filledBefore);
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
  pacerFor(job: Pick<Job, "signal">): Pacer {
    return pacerFor(this.host, job.signal);
  }

  private mayReadAhead(pending: PendingChunk[], feed: Feed): boolean {
    return this.dispatcher.pool.isActive && pending.length < MOST_PENDING && feed.isReady();
  }

  private async launch(job: Job, chunk: Chunk, ahead: number, pacer: Pacer): Promise<Search | undefined> {
    const { host, searcher } = this;
    if (!job.asStored) searcher.holdBackRefNames(chunk, job);
    if (chunk.countHex() < chunk.count) await resolveCompounds(host, searcher, job, chunk, pacer);
    return searcher.launch(job, chunk, ahead / chunk.count, pacer);
  }

  /** What was built for speed goes when the thread is idle. */
  private readonly rest = (): void => {
    this.searcher.keepOnly(undefined);
    this.host.regions.sweep();
  };
}
