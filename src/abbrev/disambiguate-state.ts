import { sameId, sharedDigits, WORD_DIGITS } from "../formats/ids/id-table.js";
import type { Source } from "../objects/source.js";

/** Whether the object at a position is of the kind that is wanted. With no hint, every object is. */
export type Fits = (source: Source, position: number) => boolean;

const NONE = 0;
/** One object so far. A hint only breaks ties, so a lone candidate is accepted without reading its type. */
const LONE = 1;
const SEVERAL_NONE_FITS = 2;
const SEVERAL_ONE_FITS = 3;
const SEVERAL_FIT = 4;

/**
 * Picks the object that a prefix means, from candidates fed to it in any order and any number of times.
 *
 *   NONE -> LONE -> SEVERAL_NONE_FITS -> SEVERAL_ONE_FITS -> SEVERAL_FIT
 *
 * It only moves to the right. LONE and SEVERAL_ONE_FITS have an answer, and the other two `SEVERAL`
 * states are ambiguous. It holds a candidate as a position, so it allocates nothing and can be reused.
 */
export class DisambiguateState {
  /** The answer, while there is one. */
  source: Source | undefined = undefined;
  position = 0;
  private state = NONE;

  constructor(private readonly fits: Fits) {}

  reset(): void {
    this.state = NONE;
  }

  get isMissing(): boolean {
    return this.state === NONE;
  }

  get isUnique(): boolean {
    return this.state === LONE || this.state === SEVERAL_ONE_FITS;
  }

  feed(source: Source, position: number): void {
    if (this.state === NONE) {
      this.state = LONE;
      this.source = source;
      this.position = position;
    } else if (this.state !== SEVERAL_FIT) this.feedRival(source, position);
  }

  /** Feeds the ids that start with the prefix in the row. `position` is where `locate` put the row. */
  feedMatches(source: Source, position: number, ids: Int32Array, at: number, digits: number): void {
    const { table } = source;
    for (let next = position, end = table.fanout[(ids[at] >>> 24) + 1]; next < end; next++) {
      const shared = sharedDigits(table, next, ids, at);
      if (shared >= digits) this.feed(source, next);
      else if (shared < WORD_DIGITS) break;
    }
  }

  private feedRival(source: Source, position: number): void {
    const held = this.source as Source;
    if (sameId(held.table, this.position, source.table, position)) return;
    if (this.state === LONE) this.state = this.fits(held, this.position) ? SEVERAL_ONE_FITS : SEVERAL_NONE_FITS;
    if (!this.fits(source, position)) return;
    this.state++;
    this.source = source;
    this.position = position;
  }
}
