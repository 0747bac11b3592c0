import { INDEX_BYTES } from "../../kernel/ahead/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import type { FileFacts } from "../../kernel/host/pages.js";
import { MAX_THREADS } from "../../limits.js";

/**
 * Where the calling thread posts units, and workers claim them. The units lie in the kernel's memory, after the index
 * of their records, in two lanes. A lane's units take its slots in turn, and the oldest makes way for the newest.
 *
 * The states lie in a buffer of their own, which is never reused. So a worker, however late it starts, touches nothing
 * else until it holds a unit, and once the board is closed none can be claimed.
 *
 *   closed | a signal | how many turns each lane has had | whether each thread has a task | the state of each slot
 *
 * A slot's state is `turn * 4` plus POSTED, HELD while a worker writes to it, or else OVER.
 */
export const IS_CLOSED = 0;
export const SIGNAL = 1;
const TURNS_AT = 2;
export const HAS_TASK = 4;
const SLOTS_AT = HAS_TASK + MAX_THREADS;

export const OVER = 0;
export const POSTED = 1;
export const HELD = 2;
export const STATUSES = 4;

export interface LaneLayout {
  slots: number;
  unitBytes: number;
  /** Where its units start in the board's block. */
  unitsAt: number;
  /** Places among the states. */
  turns: number;
  states: number;
}

const MOST_RUNS_AHEAD = 12;
const RUN_BYTES = 2 ** 20;
const STRETCH_BYTES = 2 ** 17;
/** A log walks ahead of its pages, and must still find the texts that were read for them. */
const STRETCHES_FOR_A_RUN = 8;

export interface Board {
  address: Address;
  states: Int32Array;
  /** How many runs are worth having under way. */
  runsAhead: number;
  runs: LaneLayout;
  stretches: LaneLayout;
}

/** Besides those that are ahead, one run is in use and the one before it may still be held. */
function slotsFor(runsAhead: number): number {
  return runsAhead + 2;
}

export const BOARD_BYTES = INDEX_BYTES + slotsFor(MOST_RUNS_AHEAD) * (RUN_BYTES + STRETCHES_FOR_A_RUN * STRETCH_BYTES);

/** Fresh memory is dear, so a board uses only as much of its BOARD_BYTES as its workers need. */
export function newBoard(address: Address, workers: number): Board {
  const runsAhead = Math.min(MOST_RUNS_AHEAD, workers + 1);
  const slots = slotsFor(runsAhead);
  const runs = { slots, unitBytes: RUN_BYTES, unitsAt: INDEX_BYTES, turns: TURNS_AT, states: SLOTS_AT };
  const stretches = {
    slots: slots * STRETCHES_FOR_A_RUN,
    unitBytes: STRETCH_BYTES,
    unitsAt: INDEX_BYTES + slots * RUN_BYTES,
    turns: TURNS_AT + 1,
    states: SLOTS_AT + slots,
  };
  const states = new Int32Array(new SharedArrayBuffer((stretches.states + stretches.slots) * 4));
  return { address, states, runsAhead, runs, stretches };
}

/** What a worker is sent. `files` are those that are not wholly in the kernel's memory. */
export interface BoardTask {
  board: Board;
  tables: Address;
  words: number;
  thread: number;
  files: FileFacts[];
}

export function stateOf(lane: LaneLayout, turn: number): number {
  return lane.states + (turn % lane.slots);
}

export function unitOf({ address }: Board, lane: LaneLayout, turn: number): Address {
  return address + lane.unitsAt + (turn % lane.slots) * lane.unitBytes;
}

/** Takes a posted unit from the board, for a worker to hold or for good. False if someone else has. */
export function claim({ states }: Board, lane: LaneLayout, turn: number, status: typeof HELD | typeof OVER): boolean {
  const posted = turn * STATUSES + POSTED;
  return Atomics.compareExchange(states, stateOf(lane, turn), posted, turn * STATUSES + status) === posted;
}
