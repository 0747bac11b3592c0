import { holdBusy, releaseWhenIdle } from "../../platform/idle.js";
import type { Region } from "../../platform/memory/regions.js";
import { keepAlive } from "../../platform/time.js";

/**
 * The memory of all bulk jobs of a thread, whatever their repository. Chunks and windows are leased from here.
 *
 * The rule of ownership: a job holds its lease, and a pin on the mappings that it reads, from before it hands
 * them to any thread until `Running.finish` or `Running.cancel` has settled. A thread, however late it
 * starts, touches nothing of a piece of work but the claims until it holds a unit, and after that moment
 * no unit can be claimed (see `Shards`). Only then may a column, a window or a mapping be reused or released.
 *
 * Waiting cannot deadlock. A library call waits only while it holds nothing, and never runs its caller's code,
 * or waits for its caller, while it holds something. The command has one job, whose leases all fit at once.
 * A lease that outlasts its job, as a crew's does, is recalled before anyone waits.
 */
const BUDGET_BYTES = 128 * 2 ** 20;

/** A kind of reusable memory. Reuse matters, since touching fresh memory is dear. */
export interface Stock<T extends Region> {
  bytes: number;
  make(): T;
}

export interface Lease<T> {
  value: T;
  release(): void;
}

const spares = new Map<Stock<Region>, Region[]>();
const waiting: { bytes: number; grant(): void }[] = [];
const recalls = new Set<() => void>();
let leased = 0;

function dropSpares(): void {
  for (const spare of [...spares.values()].flat()) spare.release();
  spares.clear();
}

function lease<T extends Region>(stock: Stock<T>, recall?: () => void): Lease<T> {
  const value = (spares.get(stock)?.pop() as T | undefined) ?? stock.make();
  const unhold = holdBusy();
  let isHeld = true;
  leased += stock.bytes;
  if (recall) recalls.add(recall);
  const release = (): void => {
    if (!isHeld) return;
    isHeld = false;
    leased -= stock.bytes;
    if (recall) recalls.delete(recall);
    if (!spares.has(stock)) {
      spares.set(stock, []);
      releaseWhenIdle(dropSpares);
    }
    spares.get(stock)?.push(value);
    unhold();
    while (waiting.length > 0 && leased + waiting[0].bytes <= BUDGET_BYTES) waiting.shift()?.grant();
  };
  return { value, release };
}

/** Undefined if it would have to wait. `recall` is called if another job would, and must lead to the release. */
export function tryTake<T extends Region>(stock: Stock<T>, recall?: () => void): Lease<T> | undefined {
  return waiting.length === 0 && leased + stock.bytes <= BUDGET_BYTES ? lease(stock, recall) : undefined;
}

/** First come, first served. */
export async function take<T extends Region>(stock: Stock<T>): Promise<Lease<T>> {
  const wait = (resolve: (granted: Lease<T>) => void, reject: (error: unknown) => void): void => {
    const letGo = keepAlive();
    const grant = (): void => {
      letGo();
      try {
        resolve(lease(stock));
      } catch (error) {
        reject(error);
      }
    };
    waiting.push({ bytes: stock.bytes, grant });
    for (const recall of [...recalls]) recall();
  };
  return tryTake(stock) ?? new Promise(wait);
}
