import { type KernelFile, lendFiles } from "../../kernel/host/files.js";
import { keepAlive } from "../../platform/time.js";
import type { Pacer } from "./pacer.js";
import type { Pool, WorkerLease } from "./pool.js";
import { FREE, openShard, planShards, RESERVED, type Shards, serveShards } from "./shards.js";
import type { Shard, Work } from "./work.js";

/** Work that the workers may have begun. One of the two methods must be awaited before its memory is touched. */
export interface Running {
  /** Whether any worker has been asked. */
  isShared: boolean;
  /** Serves what is left on this thread, and waits for the rest. If the pacer stops the job, it cancels and then throws. */
  finish(pacer: Pacer): Promise<void>;
  /** Gives up what nobody has begun, and waits for the rest. */
  cancel(): Promise<void>;
}

const GIVE_UP: Shard = { serve: () => {} };
/** A wait ends this often by itself, in case a worker has died without a word. */
const LONGEST_WAIT_MS = 1000;

/** Shares one repository's work between this thread and the pool. */
export class Dispatcher {
  /** How many rows each thread has served. The main thread is first. */
  readonly served: number[] = [0];

  constructor(
    readonly pool: Pool,
    readonly threads: number | undefined,
  ) {}

  /** `files` are all that the work may read, and `weights` is cumulative over the units. The costs are as `Pool.enlist` has them. */
  launch(work: Work, files: KernelFile[], weights: ArrayLike<number>, cost: number, costAhead: number): Running {
    const workers = this.pool.enlist(this, this.threads, cost, costAhead);
    const shards = planShards(work.starts, weights, (workers?.count ?? 0) + 1);
    const loan = workers && lendFiles(files);
    const isPending = [false];
    // Threads that were asked for are really used, even on a job that would be over before they had started.
    if (workers?.isNew && this.threads !== undefined) reserveFirstUnits(shards);
    for (let thread = 1; workers && thread <= workers.count; thread++) {
      isPending[thread] = true;
      workers.run({ work, shards, thread, files: loan?.facts ?? [] }, () => {
        isPending[thread] = false;
      });
    }
    let ending: Promise<void> | undefined;
    const end = (pacer: Pacer | undefined): Promise<void> => {
      const open = (): Shard => (pacer ? openShard(work) : GIVE_UP);
      ending ??= this.drain(work, shards, isPending, workers, open, pacer).finally(() => {
        loan?.end();
        workers?.leave();
      });
      return ending;
    };
    return { isShared: workers !== undefined, finish: end, cancel: () => end(undefined).catch(() => {}) };
  }

  close(): void {
    this.pool.dismiss(this);
  }

  private async drain(
    work: Work,
    shards: Shards,
    isPending: boolean[],
    workers: WorkerLease | undefined,
    open: () => Shard,
    pacer: Pacer | undefined,
  ): Promise<void> {
    const { claims } = shards;
    let fault: { error: unknown } | undefined;
    for (let isOver = false; !isOver; ) {
      try {
        if (fault || !pacer) serveShards(shards, 0, () => GIVE_UP);
        else while (!serveShards(shards, 0, open, () => pacer.isDue)) await pacer.pause();
      } catch (error) {
        fault = { error };
      }
      let held: { unit: number; claim: number } | undefined;
      isOver = true;
      for (let unit = 0; unit < claims.length; unit++) {
        const claim = Atomics.load(claims, unit);
        if (claim < 0) continue;
        isOver = false;
        const isHeld =
          claim >= RESERVED
            ? isPending[claim - RESERVED] && !workers?.isBroken() && pacer && !fault
            : isPending[claim - 1];
        if (isHeld) held = { unit, claim };
        else Atomics.compareExchange(claims, unit, claim, FREE);
      }
      if (held) await this.changeOf(claims, held.unit, held.claim);
    }
    if (fault) throw fault.error;
    for (let unit = 0; unit < claims.length; unit++) {
      const thread = -claims[unit] - 1;
      this.served[thread] = (this.served[thread] ?? 0) + work.starts[unit + 1] - work.starts[unit];
    }
  }

  /**
   * Waits until a unit is done or any task ends. The task alone would not do: a worker runs all the tasks
   * that it has been sent before piscina reports the first.
   */
  private async changeOf(claims: Int32Array, unit: number, claim: number): Promise<void> {
    const wake = (): void => void Atomics.notify(claims, unit);
    // `waitAsync` alone does not keep a process alive.
    const letGo = keepAlive();
    this.pool.listeners.add(wake);
    await Atomics.waitAsync(claims, unit, claim, LONGEST_WAIT_MS).value;
    this.pool.listeners.delete(wake);
    letGo();
  }
}

/** One for each worker, before any of them has the claims. */
function reserveFirstUnits({ cuts, claims }: Shards): void {
  for (let thread = 1; thread < cuts.length - 1; thread++) {
    // Sorted names may leave its own shard empty.
    const own = claims.indexOf(FREE, cuts[thread]);
    const unit = own >= 0 ? own : claims.lastIndexOf(FREE);
    if (unit >= 0) claims[unit] = RESERVED + thread;
  }
}
