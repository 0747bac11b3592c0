import type { CommitHead } from "../../formats/objects/commit-head.js";
import type { Source } from "../../objects/source.js";
import { denseArray } from "../../platform/memory/large-memory.js";

/**
 * What scouts have read, in shared memory.
 *
 *   control   isStopped, how many records have been given out
 *   slots     for each packed object, through the sources in turn: FREE, TAKEN, or its record's number plus one
 *   records   date's high and low 32 bits, count of parents, tree, parent, parent
 */
export interface Records {
  control: Int32Array;
  slots: Int32Array;
  records: Int32Array;
  /** Where each source's slots start. */
  starts: number[];
  words: number;
}

export const IS_STOPPED = 0;
const COUNT = 1;
const FREE = 0;
const TAKEN = -1;
const RECORD_BYTES = 40 * 2 ** 20;

export function newRecords(sources: Source[], words: number): Records {
  const starts = [0];
  for (const { table } of sources) starts.push(starts[starts.length - 1] + table.count);
  return {
    control: new Int32Array(new SharedArrayBuffer(8)),
    slots: denseArray(Int32Array, starts[sources.length], true),
    records: denseArray(Int32Array, RECORD_BYTES / 4, true),
    starts,
    words,
  };
}

/** True if nobody had begun on the object, which is now the caller's. */
export function claim({ slots }: Records, slot: number): boolean {
  return Atomics.compareExchange(slots, slot, FREE, TAKEN) === FREE;
}

/** False once there is no more room. An octopus merge is left to the main thread. */
export function publish(
  { control, slots, records, words }: Records,
  slot: number,
  { ids, parents, date }: CommitHead,
): boolean {
  if (parents > 2) return true;
  const number = Atomics.add(control, COUNT, 1);
  const at = number * (3 + 3 * words);
  if (at + 3 + 3 * words > records.length) return false;
  records[at] = date / 2 ** 32;
  records[at + 1] = date;
  records[at + 2] = parents;
  for (let word = 0; word < (parents + 1) * words; word++) records[at + 3 + word] = ids[word];
  Atomics.store(slots, slot, number + 1);
  return true;
}

/** Fills `head` if the object has a record. If not, no scout will begin on it. */
export function takeRecord({ slots, records, words }: Records, slot: number, head: CommitHead): boolean {
  const number = Atomics.compareExchange(slots, slot, FREE, TAKEN) - 1;
  if (number < 0) return false;
  const at = number * (3 + 3 * words);
  head.date = records[at] * 2 ** 32 + (records[at + 1] >>> 0);
  head.parents = records[at + 2];
  for (let word = 0; word < (head.parents + 1) * words; word++) head.ids[word] = records[at + 3 + word];
  return true;
}
