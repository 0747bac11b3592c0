import { Columns, cellAt, columnOf, setCell } from "../columns";

/**
 * The commits that one request or job has loaded, as a bit for each node. They stand for the commits that a git process
 * would have parsed, on which some of git's answers depend.
 */
@unmanaged
export class Loads extends Columns {
  /** The cells that may have a bit set are from `start` up to `end`. */
  start: u32;
  end: u32;
}

const BITS = 0;

export function forgetLoads(loads: Loads): void {
  memory.fill(columnOf(loads, BITS) + loads.start * 4, 0, (loads.end - loads.start) * 4);
  loads.start = loads.end = 0;
}

export function hasLoad(loads: Loads, node: u32): bool {
  return (cellAt(loads, BITS, node >> 5) & (1 << node)) !== 0;
}

export function addLoad(loads: Loads, node: u32): void {
  const cell = node >> 5;
  setCell(loads, BITS, cell, cellAt(loads, BITS, cell) | (1 << node));
  loads.start = loads.end === 0 ? cell : min(loads.start, cell);
  loads.end = max(loads.end, cell + 1);
}
