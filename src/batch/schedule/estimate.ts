import type { Column } from "../../cache/column.js";
import { UNITS } from "../../kernel/layout.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { Source } from "../../objects/source.js";

/** Rough microseconds of shard work for one name or object, used only to decide on the pool. */
export const COST = {
  search: 0.03,
  merge: 0.03,
  uncached: 0.8,
  loose: 12,
  placement: 0.15,
} as const;

/** How many objects lie before each bucket, over all sources. */
export function bucketWeights(sources: Source[]): Float64Array {
  const weights = new Float64Array(UNITS + 1);
  for (const { table } of sources) {
    for (let bucket = 1; bucket <= UNITS; bucket++) weights[bucket] += table.fanout[bucket];
  }
  return weights;
}

/** The mean cost of one type and size, given how many of the `objects` are cached or loose. */
export function typeCost(sources: Source[], columns: Map<Pack, Column> | undefined, objects: number): number {
  const cached = [...(columns?.values() ?? [])].reduce((sum, column) => sum + column.saved, 0);
  const loose = sources.reduce((sum, { directory, table }) => sum + (directory === undefined ? 0 : table.count), 0);
  return (Math.max(0, objects - cached - loose) * COST.uncached + loose * COST.loose) / Math.max(1, objects);
}
