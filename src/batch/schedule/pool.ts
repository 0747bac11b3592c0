import { availableParallelism } from "node:os";
import type { Piscina } from "piscina";
import { spareAddressSpace } from "../../platform/address-space.js";
import { installedRequire, workerFile } from "../../platform/installed.js";
import { type Catalog, type Manifest, toManifest } from "../catalog/catalog.js";
import type { Chunk } from "../names/chunk.js";
import { FREE, openShard, planShards, RESERVED, type Shard, type Shards, serveShards } from "./shards.js";
import { UNITS, type Work } from "./work.js";

export interface Task {
  work: Work;
  shards: Shards;
  thread: number;
  manifest: Manifest;
}

/** Work that the workers may have begun. One of the two methods must be awaited before its memory is touched. */
export interface Running {
  /** Serves what is left on this thread, and waits for the rest. */
  finish(): Promise<void>;
  /** Gives up what nobody has begun, and waits for the rest. */
  cancel(): Promise<void>;
}

const MAX_DEFAULT_THREADS = 8;
const ADDRESS_SPACE_OF_A_WORKER = 2 ** 30;
/** Where a second thread, which has to start and to compile its own code, first breaks even. */
const MICROSECONDS_THAT_REPAY_STARTING = 280_000;
const MICROSECONDS_THAT_REPAY_A_MESSAGE = 300;

const manifests = new WeakMap<Catalog, Manifest>();

/**
 * The piscina workers. They only ever make a job faster: whatever one has claimed and not finished when
 * it dies is served again on the main thread, and if none can start the main thread serves everything.
 */
export class Pool {
  /** How many rows each thread has served. The main thread is first. */
  readonly served: number[] = [0];
  /** Shared memory is reused, since a worker keeps all that it was sent until it next collects garbage. */
  readonly spareChunks: Chunk[] = [];
  readonly spareWindows: SharedArrayBuffer[] = [];
  private piscina: Piscina | undefined;
  private count: number | undefined;
  private isBroken = false;
  private isClosed = false;
  private running = 0;
  private readonly wake = new Set<() => void>();

  /** With `requested` set, the pool serves every bulk job. Otherwise it starts when one would repay it. */
  constructor(
    private readonly requested: number | undefined,
    private readonly file: () => string = workerFile,
  ) {}

  /** Counts the main thread. */
  get threads(): number {
    this.count ??= this.requested ?? Math.min(availableParallelism(), MAX_DEFAULT_THREADS);
    return this.count;
  }

  get isActive(): boolean {
    return this.piscina !== undefined && !this.isBroken;
  }

  /** `cost` and `costAhead` are the microseconds that this work, and all known to follow it, would take one thread. */
  launch(work: Work, catalog: Catalog, weights: ArrayLike<number>, cost: number, costAhead: number): Running {
    const isForced = this.requested !== undefined;
    const isNew = !this.piscina && (isForced || cost + costAhead > MICROSECONDS_THAT_REPAY_STARTING) && this.start();
    const workers = this.isActive && (isForced || cost > MICROSECONDS_THAT_REPAY_A_MESSAGE) ? this.threads - 1 : 0;
    const shards = planShards(weights, workers + 1);
    const isPending = [false];
    for (let thread = 1; thread <= workers; thread++) {
      // Threads that were asked for are really used, even on a job that would be over before they had started.
      if (isNew && isForced) reserveFirstUnit(work, shards, thread);
      if (!manifests.has(catalog)) manifests.set(catalog, toManifest(catalog));
      const task: Task = { work, shards, thread, manifest: manifests.get(catalog) as Manifest };
      isPending[thread] = true;
      const settle = (hasFailed: boolean): void => {
        isPending[thread] = false;
        this.notify(hasFailed);
      };
      (this.piscina as Piscina).run(task).then(
        () => settle(false),
        () => settle(true),
      );
    }
    this.running++;
    let ending: Promise<void> | undefined;
    const end = (shard: () => Shard): Promise<void> => {
      ending ??= this.drain(work, shards, isPending, shard).finally(() => {
        this.running--;
        this.stopIfIdle();
      });
      return ending;
    };
    return { finish: () => end(() => openShard(work, catalog)), cancel: () => end(() => ({ serve: () => {} })) };
  }

  /** A worker that is stopped may still be reading for a moment, so none is stopped while work is running. */
  close(): void {
    this.isClosed = true;
    this.spareChunks.length = 0;
    this.spareWindows.length = 0;
    this.stopIfIdle();
  }

  private async drain(work: Work, shards: Shards, isPending: boolean[], open: () => Shard): Promise<void> {
    const { claims } = shards;
    let fault: { error: unknown } | undefined;
    for (let isOver = false; !isOver; ) {
      try {
        serveShards(work, shards, 0, fault ? () => ({ serve: () => {} }) : open);
      } catch (error) {
        fault = { error };
      }
      let held: { unit: number; claim: number } | undefined;
      isOver = true;
      for (let unit = 0; unit < UNITS; unit++) {
        const claim = Atomics.load(claims, unit);
        if (claim < 0 || work.starts[unit] === work.starts[unit + 1]) continue;
        isOver = false;
        const isHeld = claim >= RESERVED ? isPending[claim - RESERVED] && !this.isBroken : isPending[claim - 1];
        if (isHeld) held = { unit, claim };
        else Atomics.compareExchange(claims, unit, claim, FREE);
      }
      if (held) await this.changeOf(claims, held.unit, held.claim);
    }
    if (fault) throw fault.error;
    for (let unit = 0; unit < UNITS; unit++) {
      const thread = -claims[unit] - 1;
      if (thread >= 0) this.served[thread] = (this.served[thread] ?? 0) + work.starts[unit + 1] - work.starts[unit];
    }
  }

  /**
   * Waits until a unit is done or any task ends. The task alone would not do: a worker runs all the tasks
   * that it has been sent before piscina reports the first.
   */
  private async changeOf(claims: Int32Array, unit: number, claim: number): Promise<void> {
    const wake = (): void => void Atomics.notify(claims, unit);
    this.wake.add(wake);
    await Atomics.waitAsync(claims, unit, claim).value;
    this.wake.delete(wake);
  }

  private notify(hasFailed: boolean): void {
    this.isBroken ||= hasFailed;
    for (const wake of this.wake) wake();
  }

  private start(): boolean {
    if (this.isBroken || this.isClosed || this.threads < 2) return false;
    const workers = this.threads - 1;
    // V8 ends the whole process if a new thread cannot reserve its address space.
    this.isBroken = spareAddressSpace() < workers * ADDRESS_SPACE_OF_A_WORKER;
    if (this.isBroken) return false;
    try {
      this.piscina = new (installedRequire()("piscina") as typeof import("piscina")).Piscina({
        filename: this.file(),
        minThreads: workers,
        maxThreads: workers,
        // Tasks then go straight to the workers, and never wait in a queue that only our event loop can move.
        concurrentTasksPerWorker: 1024,
        recordTiming: false,
        // The host's own flags, such as `--eval` or a loader, are not meant for these threads.
        execArgv: [],
      });
      this.piscina.on("error", () => this.notify(true));
    } catch {
      this.isBroken = true;
    }
    return !this.isBroken;
  }

  private stopIfIdle(): void {
    if (this.running > 0 || !(this.isClosed || this.isBroken)) return;
    this.piscina?.destroy().catch(() => {});
    this.piscina = undefined;
  }
}

function reserveFirstUnit({ starts }: Work, { cuts, claims }: Shards, thread: number): void {
  let unit = cuts[thread];
  while (unit < cuts[thread + 1] && starts[unit] === starts[unit + 1]) unit++;
  if (unit < cuts[thread + 1]) claims[unit] = RESERVED + thread;
}
