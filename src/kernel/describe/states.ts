import { get, put, scatter } from "../bytes";
import { clearColumn, columnOf, withRoom } from "../columns";
import { SEARCH_STATE_SLOTS, SEARCH_STATES } from "../commits/layout";
import { Table } from "../commits/table";
import { waitingAt, waitingCount } from "./line";
import { rowAt } from "./rows";

/**
 * States that earlier walks were in, and what came of them. Where topics branch from old commits, nearly all of a walk
 * comes after its winner is plain: it goes on through years of history, only to learn that the winner reaches where
 * each topic began. Walks from different commits soon fall into the same state there, and then take the same steps.
 *
 * These fields are followed by what decides those steps: each waiting row, doubled, plus 1 if the leader reaches it.
 * The commits that were passed before could matter too, but not if all are newer than every parent that is to come.
 */
@unmanaged
export class State {
  /** The newest parent that was looked at afterwards, and the oldest commit that had been passed before. */
  newest: u64;
  oldest: u64;
  /** The leader's count then. Once the walk is over, how much it grew after that. */
  count: u32;
  /** How many candidates were still to be taken. */
  toTake: u32;
  length: u32;
  slot: u32;
  /** Where the walk's state before this one lies, or 0. */
  earlier: u32;
}

const STATE_BYTES: u32 = (offsetof<State>() + 7) & ~7;
const MOST_BYTES: u32 = 1 << 24;
const SLOT_BITS: u32 = 16;
const FNV_PRIME: u32 = 0x01000193;

/** Where the present walk's last state lies, or 0. */
let last: u32 = 0;

function stateAt(table: Table, at: u32): State {
  return changetype<State>(columnOf(table.view, SEARCH_STATES) + at);
}

export function forgetStates(table: Table): void {
  clearColumn(table.view, SEARCH_STATE_SLOTS);
  table.view.stateBytes = STATE_BYTES;
}

export function beginStates(table: Table): void {
  last = 0;
  if (table.view.stateBytes > MOST_BYTES) forgetStates(table);
}

/**
 * An earlier walk's state that is the same as the present one, or else 0, and the present one is noted. `newest` is the
 * newest parent that was looked at since the last call.
 */
export function visitState(table: Table, leader: u32, toTake: u32, count: u32, oldest: u64, newest: u64): usize {
  const at = table.view.stateBytes;
  const end = at + STATE_BYTES + ((waitingCount() + 1) >> 1) * 8;
  const words = withRoom(table.view, SEARCH_STATES, end, 1) + at + STATE_BYTES;
  let hash = toTake;
  for (let place: u32 = 0; place < waitingCount(); place++) {
    const number = waitingAt(table, place);
    put(words, place, (number << 1) | ((rowAt(table, number).marks >> leader) & 1));
    hash = (hash ^ get(words, place)) * FNV_PRIME;
  }
  if (last !== 0) stateAt(table, last).newest = max(stateAt(table, last).newest, newest);
  const slot = scatter(hash, SLOT_BITS);
  const knownAt = get(withRoom(table.view, SEARCH_STATE_SLOTS, 1 << SLOT_BITS, 4), slot);
  const known = stateAt(table, knownAt);
  let isSame = knownAt !== 0 && known.newest < oldest && known.toTake === toTake && known.length === waitingCount();
  for (let place: u32 = 0; isSame && place < waitingCount(); place++)
    isSame = get(words, place) === get(changetype<usize>(known) + STATE_BYTES, place);
  if (isSame) return changetype<usize>(known);
  if (at > MOST_BYTES) return 0;
  const state = stateAt(table, at);
  state.newest = 0;
  state.oldest = oldest;
  state.count = count;
  state.toTake = toTake;
  state.length = waitingCount();
  state.slot = slot;
  state.earlier = last;
  last = at;
  table.view.stateBytes = end;
  return 0;
}

/** For a walk that has ended with this count. Where it `hadRival`, states from before its last candidate say nothing. */
export function settleStates(table: Table, count: u32, lastNewest: u64, hadRival: bool): void {
  let newest = lastNewest;
  for (let at = last; at !== 0 && !(hadRival && stateAt(table, at).toTake > 0); at = stateAt(table, at).earlier) {
    const state = stateAt(table, at);
    newest = max(newest, state.newest);
    state.newest = newest;
    state.count = count - state.count;
    if (newest < state.oldest) put(columnOf(table.view, SEARCH_STATE_SLOTS), state.slot, at);
  }
}
