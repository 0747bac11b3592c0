import type { Scouts } from "../../history/table/filler.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { manifestOf } from "../catalog/catalog.js";
import type { Engine } from "../engine.js";
import { COST } from "../schedule/estimate.js";
import { IS_STOPPED, newRecords, takeRecord } from "./records.js";

/** Sets the pool reading commits ahead of a long walk. Their memory is their own, and the packs stay pinned until they end. */
export function sendScouts({ dispatcher, host, keeper }: Engine, set: PackSet, read: number): Scouts | undefined {
  // The walk is taken to go on for as long again, or to be as long as the repository is large.
  const cost = Math.max(read * COST.commit, set.objectCount * COST.commitOfAnObject);
  const crew = dispatcher.pool.enlist(dispatcher, dispatcher.threads, cost, 0);
  if (!crew) return undefined;
  const records = newRecords(set.sources, host.objects.hash.words);
  const manifest = manifestOf(keeper.ofPacks());
  const unpin = host.regions.pin();
  let left = crew.count;
  for (let thread = 1; thread <= crew.count; thread++) {
    crew.run({ kind: "scout", records, thread, manifest }, () => {
      if (--left > 0) return;
      unpin();
      crew.leave();
    });
  }
  return {
    take: (source, position, head) => takeRecord(records, records.starts[source] + position, head),
    stop: () => void Atomics.store(records.control, IS_STOPPED, 1),
  };
}
