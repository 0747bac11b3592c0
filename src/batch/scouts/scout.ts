import { CommitHead } from "../../formats/objects/commit-head.js";
import { PackedFinder, readCommitHead } from "../../history/table/reader.js";
import type { Source } from "../../objects/source.js";
import { claim, IS_STOPPED, publish, type Records } from "./records.js";

/** Having tried this many objects in a row without finding an unread commit, a scout has little left to give. */
const MOST_FRUITLESS_TRIES = 2 ** 14;
const GOLDEN_RATIO = 0.6180339887498949;

/**
 * A walk is a chain of reads, each needing the one before, so threads cannot share it out. A scout instead starts
 * at any commit that it finds in the index, and reads all that is beneath it and that nobody has read. Nearly all
 * lines of history join, so the walk on the main thread comes upon that work, and never waits for it.
 */
export function scout(shared: Records, sources: Source[], thread: number): void {
  const { control, starts, slots } = shared;
  const head = new CommitHead();
  const finder = new PackedFinder(sources);
  const pending: number[] = [];
  let spot = (thread * Math.SQRT2) % 1;
  for (let fruitless = 0; fruitless < MOST_FRUITLESS_TRIES && Atomics.load(control, IS_STOPPED) === 0; fruitless++) {
    if (pending.length === 0) {
      spot = (spot + GOLDEN_RATIO) % 1;
      const slot = Math.floor(spot * slots.length);
      const source = starts.findLastIndex((start) => start <= slot);
      if (!claim(shared, slot)) continue;
      pending.push(source, slot - starts[source]);
    }
    const position = pending.pop() as number;
    const source = pending.pop() as number;
    if (!readCommitHead(sources[source], position, head)) continue;
    if (!publish(shared, starts[source] + position, head)) return;
    fruitless = 0;
    for (let parent = 1; parent <= head.parents; parent++)
      if (finder.find(head.ids, parent) && claim(shared, starts[finder.source] + finder.position))
        pending.push(finder.source, finder.position);
  }
}
