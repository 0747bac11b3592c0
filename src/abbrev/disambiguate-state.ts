import type { Address } from "../kernel/host/calls.js";
import { kernel } from "../kernel/host/instance.js";

/** Whether the object at a position of a table is of the kind that is wanted. With no hint, every object is. */
type Fits = (table: Address, position: number) => boolean;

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
  table: Address = 0;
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

  feed(table: Address, position: number): void {
    if (this.state === NONE) {
      this.state = LONE;
      this.table = table;
      this.position = position;
    } else if (this.state !== SEVERAL_FIT) this.feedRival(table, position);
  }

  private feedRival(table: Address, position: number): void {
    if (kernel().calls.sameId(this.table, this.position, table, position)) return;
    if (this.state === LONE) this.state = this.fits(this.table, this.position) ? SEVERAL_ONE_FITS : SEVERAL_NONE_FITS;
    if (!this.fits(table, position)) return;
    this.state++;
    this.table = table;
    this.position = position;
  }
}
