import { grown } from "../../platform/memory/large-memory.js";
import type { Frontier } from "./frontier.js";
import { MARKS, WIDTH } from "./rows.js";

/** A state that a walk was in, and what came of it. */
export interface Ending {
  hash: number;
  /** Where the state lies in the store. */
  at: number;
  /** The leader's count then. Once the walk is over, how much it grew after that. */
  count: number;
  /** The newest parent that was looked at afterwards, and the oldest commit that had been passed before. */
  newest: number;
  oldest: number;
  isOpen: boolean;
}

const MOST_WORDS = 2 ** 22;

/**
 * How earlier walks ended. Where topics branch from old commits, nearly all of a walk comes after its winner is plain:
 * it goes on through years of history, only to learn that the winner reaches where each topic began. Walks from
 * different commits soon fall into the same state there, and from then on would take the same steps.
 *
 * A state is what decides those steps, stored as words:
 *
 *   candidates still to be taken | length of the line | each waiting row, doubled, plus 1 if the leader reaches it
 *
 * The commits that were passed before could matter too, but not if all are newer than every parent that is to come.
 */
export class Endings {
  private readonly known = new Map<number, Ending>();
  private readonly pending: Ending[] = [];
  private words: Int32Array = new Int32Array(2 ** 14);
  private used = 0;

  clear(): void {
    this.known.clear();
    this.used = 0;
  }

  /** For the start of a walk. */
  begin(): void {
    this.pending.length = 0;
    if (this.used > MOST_WORDS) this.clear();
  }

  /**
   * The ending that a walk in this state will come to, if one is known. Otherwise the state is noted. `newest` is the
   * newest parent that was looked at since the last call.
   */
  visit(
    { line, size }: Frontier,
    cells: Int32Array,
    leader: number,
    toTake: number,
    count: number,
    oldest: number,
    newest: number,
  ): Ending | undefined {
    const { pending, used: at } = this;
    const end = at + size + 2;
    if (end > this.words.length) this.words = grown(this.words, end * 4);
    const { words } = this;
    let hash = toTake;
    words[at] = toTake;
    words[at + 1] = size;
    for (let place = 0; place < size; place++) {
      const word = (line[place] << 1) | ((cells[line[place] * WIDTH + MARKS] >> leader) & 1);
      words[at + 2 + place] = word;
      hash = Math.imul(hash ^ word, 0x01000193);
    }
    if (pending.length > 0) pending[pending.length - 1].newest = Math.max(pending[pending.length - 1].newest, newest);
    const ending = this.known.get(hash >> 1);
    if (ending && ending.newest < oldest && isSame(words, at, ending.at, size + 2)) return ending;
    if (at <= MOST_WORDS) {
      pending.push({ hash: hash >> 1, at, count, newest: -Infinity, oldest, isOpen: toTake > 0 });
      this.used = end;
    }
    return undefined;
  }

  /** For a walk that has ended with this count. Where it `hadRival`, states from before its last candidate say nothing. */
  settle(count: number, lastNewest: number, hadRival: boolean): void {
    let newest = lastNewest;
    for (let ending = this.pending.pop(); ending && !(hadRival && ending.isOpen); ending = this.pending.pop()) {
      newest = Math.max(newest, ending.newest);
      ending.newest = newest;
      ending.count = count - ending.count;
      if (newest < ending.oldest) this.known.set(ending.hash, ending);
    }
  }
}

function isSame(words: Int32Array, a: number, b: number, length: number): boolean {
  for (let index = 0; index < length; index++) if (words[a + index] !== words[b + index]) return false;
  return true;
}
