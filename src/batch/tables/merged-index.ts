import { expected } from "../../errors.js";
import { IdTable } from "../../formats/ids/id-table.js";
import type { Address } from "../../kernel/host/calls.js";
import { fileInMemory } from "../../kernel/host/files.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { UNITS } from "../../kernel/layout.js";
import type { Source } from "../../objects/source.js";
import { RegionGroup, type Regions } from "../../platform/memory/regions.js";

const ENTRY_BYTES = 8;
const [UNBUILT, BUILDING, BUILT, FAILED] = [0, 1, 2, 3];
/** A bucket is built in about a millisecond. One that takes much longer may be that of a worker which has died. */
const LONGEST_WAIT_MS = 10;

/** A merged index as a shard uses it: its table in a table set, and the state of each bucket. */
export interface MergedBuckets {
  table: Address;
  states: Int32Array;
}

/**
 * One sorted index over many sources, so that a name costs one search and not one for each pack. A bucket is built
 * by the first thread whose shard needs it, and then serves them all.
 */
export class MergedIndex {
  readonly states = new Int32Array(new SharedArrayBuffer(UNITS * 4));

  private constructor(
    readonly sources: Source[],
    readonly table: IdTable,
    readonly group: RegionGroup,
  ) {}

  /** Undefined if there is no room for it. */
  static over(sources: Source[], regions: Regions): MergedIndex | undefined {
    const fanout = new Uint32Array(UNITS + 1);
    for (const { table } of sources)
      for (let bucket = 1; bucket <= UNITS; bucket++) fanout[bucket] += table.fanout[bucket];
    const entries = Block.tryTake(sources.reduce((sum, { table }) => sum + table.count * ENTRY_BYTES, 0));
    if (!entries) return undefined;
    const group = new RegionGroup(regions);
    const file = fileInMemory(group.hold(entries).address, entries.length, group);
    const layout = { fanout, idsAt: 0, stride: ENTRY_BYTES, words: sources[0].table.words };
    return new MergedIndex(sources, new IdTable(file, layout, group), group);
  }
}

/** False if the bucket could not be built. The sources are then searched one by one. */
export function ensureBuilt({ table, states }: MergedBuckets, bucket: number): boolean {
  if (Atomics.compareExchange(states, bucket, UNBUILT, BUILDING) !== UNBUILT) {
    Atomics.wait(states, bucket, BUILDING, LONGEST_WAIT_MS);
    return Atomics.compareExchange(states, bucket, BUILDING, FAILED) === BUILT;
  }
  let state = FAILED;
  try {
    kernel().calls.buildMergedBucket(table, bucket);
    state = BUILT;
  } catch (error) {
    expected(error);
  }
  Atomics.store(states, bucket, state);
  Atomics.notify(states, bucket);
  return state === BUILT;
}
