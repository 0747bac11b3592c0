import { expected } from "../../errors.js";
import { ORDER, UNIT_CELLS, UNIT_END, UNIT_IS_STOPPED, UNIT_KIND } from "../../kernel/ahead/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { columnAt } from "../../kernel/host/memory.js";
import type { BoardTask } from "./board.js";
import { claim, HAS_TASK, HELD, IS_CLOSED, OVER, SIGNAL, STATUSES, stateOf, unitOf } from "./board.js";

/** A worker that has found nothing to do for this long leaves, so a job that has paused keeps it from no other. */
const PATIENCE_MS = 10;

function prepare(unit: Address, { tables, words }: BoardTask): void {
  const { calls } = kernel();
  const cells = columnAt(Int32Array, unit, UNIT_CELLS);
  for (let item = 0, end = 0, count = calls.countItems(unit); item < count; item++) {
    if (Atomics.load(cells, UNIT_IS_STOPPED) !== 0) return;
    try {
      end = calls.prepareItem(unit, tables, words, item, end);
      Atomics.store(cells, UNIT_END, end);
    } catch (error) {
      // Damage is left for the calling thread to meet.
      expected(error);
      if (cells[UNIT_KIND] === ORDER) return;
    }
  }
}

/** A worker's task: prepares the units of a board, oldest first, for as long as more come. `open` is called before each. */
export function serveBoard(task: BoardTask, open: () => void): void {
  const { board, thread } = task;
  const { states } = board;
  // Comparing trees is the dearer work, so the calling thread gains more if it is left the commits.
  const lanes = [board.runs, board.stretches];
  const turns = lanes.map((lane) => Math.max(0, Atomics.load(states, lane.turns) - lane.slots));
  const serveOne = (): boolean =>
    lanes.some((lane, index) => {
      while (turns[index] < Atomics.load(states, lane.turns)) {
        const turn = turns[index]++;
        if (!claim(board, lane, turn, HELD)) continue;
        Atomics.notify(states, stateOf(lane, turn));
        try {
          open();
          prepare(unitOf(board, lane, turn), task);
        } finally {
          Atomics.store(states, stateOf(lane, turn), turn * STATUSES + OVER);
          Atomics.notify(states, stateOf(lane, turn));
        }
        return true;
      }
      return false;
    });
  while (Atomics.load(states, IS_CLOSED) === 0) {
    const signal = Atomics.load(states, SIGNAL);
    if (!serveOne() && Atomics.wait(states, SIGNAL, signal, PATIENCE_MS) === "timed-out") break;
  }
  Atomics.store(states, HAS_TASK + thread, 0);
  // A unit that was posted just now found this thread with a task, and sent it no other.
  while (serveOne());
}
