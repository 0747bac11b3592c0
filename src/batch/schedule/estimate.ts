import type { Column } from "../../cache/column.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { Catalog } from "../catalog/catalog.js";
import { UNITS } from "./work.js";

/** Rough microseconds of shard work for one name or object, used only to decide on the pool. */
export const COST = {
  search: 0.03,
  merge: 0.03,
  uncached: 1.2,
  loose: 12,
  whole: 3,
  delta: 15,
  contentByte: 0.003,
  commit: 3,
  commitOfAnObject: 0.15,
} as const;

/** How many objects lie before each bucket, over all sources. */
export function bucketWeights({ direct, merged }: Catalog): Float64Array {
  const weights = new Float64Array(UNITS + 1);
  for (const { table } of merged ? [...direct, merged] : direct) {
    for (let bucket = 1; bucket <= UNITS; bucket++) weights[bucket] += table.fanout[bucket];
  }
  return weights;
}

export function searchCost({ direct, merged }: Catalog): number {
  return COST.search * (direct.length + (merged ? 2 : 0));
}

/** The mean cost of one type and size, given how many of the `objects` are cached or loose. */
export function typeCost(catalog: Catalog, columns: Map<Pack, Column> | undefined, objects: number): number {
  const cached = [...(columns?.values() ?? [])].reduce((sum, column) => sum + column.saved, 0);
  const loose = catalog.direct.reduce(
    (sum, { directory, table }) => sum + (directory === undefined ? 0 : table.count),
    0,
  );
  return (Math.max(0, objects - cached - loose) * COST.uncached + loose * COST.loose) / Math.max(1, objects);
}
