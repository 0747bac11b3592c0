import type { FileFacts } from "../../kernel/host/pages.js";
import { contentShard } from "../contents/shard.js";
import { NameShard } from "../names/shard.js";
import type { Shard, Work } from "./work.js";

/**
 * How threads share out the units of one piece of work. Each has a shard: a range of units, which it
 * serves from the front. One that runs out takes from the back of the others' ranges, so nobody waits
 * for a thread that is slow or still starting, unless a unit is reserved for it.
 *
 * `claims[u]` is FREE, `RESERVED + t` if only thread `t` may take it, `t + 1` while `t` serves it, and
 * `-(t + 1)` once it has. The main thread is 0, and an empty unit counts as served by it from the start.
 * The claims are never reused, and are all that a thread goes by: once none is free or held, the work is over for good.
 */
export interface Shards {
  /** Thread `t` owns the units from `cuts[t]` up to `cuts[t + 1]`. */
  cuts: number[];
  claims: Int32Array;
}

/** What a worker is sent. `files` are those that are not wholly in the kernel's memory. */
export interface Task {
  work: Work;
  shards: Shards;
  thread: number;
  files: FileFacts[];
}

export const FREE = 0;
export const RESERVED = 2 ** 16;

/** Cuts the units into one range for each thread, of about equal weight. `weights` is cumulative, like a fanout. */
export function planShards(starts: Uint32Array, weights: ArrayLike<number>, threads: number): Shards {
  const units = starts.length - 1;
  const cuts = [0];
  for (let thread = 1, unit = 0; thread < threads; thread++) {
    while (unit < units && weights[unit] < (weights[units] * thread) / threads) unit++;
    cuts.push(unit);
  }
  const claims = new Int32Array(threads > 1 ? new SharedArrayBuffer(units * 4) : new ArrayBuffer(units * 4));
  for (let unit = 0; unit < units; unit++) if (starts[unit] === starts[unit + 1]) claims[unit] = -1;
  return { cuts: [...cuts, units], claims };
}

export function openShard(work: Work): Shard {
  return work.kind === "names" ? new NameShard(work) : contentShard(work);
}

/** Serves every unit that `thread` can claim, and returns false if it stopped short. `open` is not called unless there is one. */
export function serveShards(
  { cuts, claims }: Shards,
  thread: number,
  open: () => Shard,
  shouldStop?: () => boolean,
): boolean {
  let shard: Shard | undefined;
  const goesOnAfter = (unit: number): boolean => {
    const before = Atomics.load(claims, unit);
    if (
      (before !== FREE && before !== RESERVED + thread) ||
      Atomics.compareExchange(claims, unit, before, thread + 1) !== before
    )
      return true;
    shard ??= open();
    shard.serve(unit);
    Atomics.store(claims, unit, -(thread + 1));
    if (thread > 0) Atomics.notify(claims, unit);
    return !shouldStop?.();
  };
  const threads = cuts.length - 1;
  for (let unit = cuts[thread]; unit < cuts[thread + 1]; unit++) if (!goesOnAfter(unit)) return false;
  for (let step = 1; step < threads; step++) {
    const other = (thread + step) % threads;
    for (let unit = cuts[other + 1] - 1; unit >= cuts[other]; unit--) if (!goesOnAfter(unit)) return false;
  }
  return true;
}
