import type { Catalog } from "../catalog/catalog.js";
import { ContentShard } from "../contents/shard.js";
import { NameShard } from "../names/shard.js";
import { UNITS, type Work } from "./work.js";

/**
 * How threads share out the units of one piece of work. Each has a shard: a range of units, which it
 * serves from the front. One that runs out takes from the back of the others' ranges, so nobody waits
 * for a thread that is slow or still starting, unless a unit is reserved for it.
 *
 * `claims[u]` is FREE, `RESERVED + t` if only thread `t` may take it, `t + 1` while `t` serves it, and
 * `-(t + 1)` once it has. The main thread is 0. A worker reads nothing but `claims` until it holds a
 * unit, so the main thread may reuse or unmap everything else as soon as no unit is held.
 */
export interface Shards {
  /** Thread `t` owns the units from `cuts[t]` up to `cuts[t + 1]`. */
  cuts: number[];
  claims: Int32Array;
}

export const FREE = 0;
export const RESERVED = 2 ** 16;

/** Cuts the units into one range for each thread, of about equal weight. `weights` is cumulative, like a fanout. */
export function planShards(weights: ArrayLike<number>, threads: number): Shards {
  const cuts = [0];
  for (let thread = 1, unit = 0; thread < threads; thread++) {
    while (unit < UNITS && weights[unit] < (weights[UNITS] * thread) / threads) unit++;
    cuts.push(unit);
  }
  return { cuts: [...cuts, UNITS], claims: new Int32Array(new SharedArrayBuffer(UNITS * 4)) };
}

export interface Shard {
  serve(unit: number): void;
}

export function openShard(work: Work, catalog: Catalog): Shard {
  return work.kind === "names" ? new NameShard(work, catalog) : new ContentShard(work, catalog);
}

/** Serves every unit that `thread` can claim. `open` is not called unless there is one. */
export function serveShards(work: Work, { cuts, claims }: Shards, thread: number, open: () => Shard): void {
  let shard: Shard | undefined;
  const serve = (unit: number): void => {
    if (work.starts[unit] === work.starts[unit + 1]) return;
    const before = Atomics.load(claims, unit);
    if (
      (before !== FREE && before !== RESERVED + thread) ||
      Atomics.compareExchange(claims, unit, before, thread + 1) !== before
    )
      return;
    shard ??= open();
    shard.serve(unit);
    Atomics.store(claims, unit, -(thread + 1));
    if (thread > 0) Atomics.notify(claims, unit);
  };
  const threads = cuts.length - 1;
  for (let unit = cuts[thread]; unit < cuts[thread + 1]; unit++) serve(unit);
  for (let step = 1; step < threads; step++) {
    const other = (thread + step) % threads;
    for (let unit = cuts[other + 1] - 1; unit >= cuts[other]; unit--) serve(unit);
  }
}
