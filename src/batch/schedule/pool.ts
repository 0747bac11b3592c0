import { availableParallelism } from "node:os";
import { holdBusy, releaseWhenIdle } from "../../platform/idle.js";
import { workerFile } from "../../platform/installed.js";
import { afterTurn } from "../../platform/time.js";
import { type AnyTask, Workers } from "./workers.js";

const MAX_DEFAULT_THREADS = 8;
/** Where a second thread breaks even. Loading piscina takes this thread about half of it, and a worker is ready later still. */
const MICROSECONDS_THAT_REPAY_STARTING = 120_000;
const MICROSECONDS_THAT_REPAY_A_MESSAGE = 300;

function repaysStarting(threads: number | undefined, cost: number): boolean {
  return threads !== undefined || cost > MICROSECONDS_THAT_REPAY_STARTING;
}

/** Workers that a piece of work may use until it calls `leave`. None is stopped before that. */
export interface WorkerLease {
  count: number;
  /** Whether they have only just been started. */
  isNew: boolean;
  isBroken(): boolean;
  hasRoom(): boolean;
  run(task: AnyTask, onEnd: () => void): void;
  leave(): void;
}

/**
 * The workers, which all repositories of a thread share. They only ever make a job faster: whatever one has claimed
 * and not finished when it dies is served again on the main thread, and if none can start that thread serves everything.
 */
export class Pool {
  /** Each is called when any task ends or a worker fails. */
  readonly listeners = new Set<() => void>();
  private workers: Workers | undefined = undefined;
  private readonly users = new Set<object>();
  private leases = 0;
  private hasFailed = false;
  private isStopping = false;
  private defaultThreads: number | undefined = undefined;

  constructor(private readonly file: () => string = workerFile) {}

  get isActive(): boolean {
    return this.workers?.isBroken === false;
  }

  /** False if `enlist` would give nothing for a job that costs this much in all. */
  mayServe(threads: number | undefined, cost: number): boolean {
    return threads !== 1 && (this.workers !== undefined || (!this.hasFailed && repaysStarting(threads, cost)));
  }

  /**
   * Undefined if the work is better done here. `threads` counts the main one, and if it is set they serve every
   * job. `cost` and `costAhead` are the microseconds that this work, and all known to follow it, would take one thread.
   */
  enlist(user: object, threads: number | undefined, cost: number, costAhead: number): WorkerLease | undefined {
    if (!this.mayServe(threads, cost + costAhead)) return undefined;
    const repaysStart = repaysStarting(threads, cost + costAhead);
    const wanted = (threads ?? this.threadsByDefault()) - 1;
    const isNew = repaysStart && wanted > (this.workers?.count ?? 0) && this.leases === 0 && this.start(wanted);
    const { workers } = this;
    if (workers && wanted > 0) this.users.add(user);
    if (!workers?.hasRoom || wanted === 0 || (threads === undefined && cost <= MICROSECONDS_THAT_REPAY_A_MESSAGE))
      return undefined;

    const unhold = holdBusy();
    this.leases++;
    const leave = (): void => {
      unhold();
      if (--this.leases === 0 && workers.isBroken) this.stop();
      else this.stopIfUnused();
    };
    return {
      count: Math.min(wanted, workers.count),
      isNew,
      isBroken: () => workers.isBroken,
      hasRoom: () => workers.hasRoom,
      run: workers.run.bind(workers),
      leave,
    };
  }

  /** For a user that is closing. The workers go with the last. */
  dismiss(user: object): void {
    if (this.users.delete(user)) this.stopIfUnused();
  }

  /**
   * Only the event loop tells when workers have ended, and their memory is free. So they are stopped at its next turn, and
   * synchronous code that opens and closes one repository after another keeps the same ones.
   */
  private stopIfUnused(): void {
    const isUnused = (): boolean => this.workers !== undefined && this.users.size === 0 && this.leases === 0;
    if (!isUnused() || this.isStopping) return;
    this.isStopping = true;
    afterTurn(() => {
      this.isStopping = false;
      if (isUnused()) this.stop();
    });
  }

  private threadsByDefault(): number {
    this.defaultThreads ??= Math.min(availableParallelism(), MAX_DEFAULT_THREADS);
    return this.defaultThreads;
  }

  private start(count: number): boolean {
    this.stop();
    if (this.hasFailed) return false;
    releaseWhenIdle(this.rest);
    try {
      this.workers = new Workers(count, this.file(), () => {
        for (const listener of this.listeners) listener();
      });
    } catch {
      this.hasFailed = true;
    }
    return !this.hasFailed;
  }

  private stop(): void {
    this.hasFailed ||= this.workers?.isBroken === true;
    this.workers?.stop();
    this.workers = undefined;
  }

  /** After a quiet spell, workers that failed get another try. */
  private readonly rest = (): void => {
    this.stop();
    this.users.clear();
    this.hasFailed = false;
  };
}

export const sharedPool: Pool = new Pool();
