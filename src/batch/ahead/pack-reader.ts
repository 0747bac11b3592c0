import { expected } from "../../errors.js";
import {
  ORDER,
  STRETCH,
  STRETCH_BITS,
  UNIT_ORDER,
  UNIT_PACK,
  UNIT_STRETCH,
  UNIT_WANTS,
  WANTS_HEAD,
  WANTS_TEXT,
} from "../../kernel/ahead/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import type { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import type { Pack } from "../../objects/packs/pack.js";
import { emptyOrder } from "../../objects/packs/pack-order.js";
import { OVER } from "./board.js";
import type { Lane, PostedUnit } from "./lane.js";

/** Stretches count as neighbours up to this far apart. */
const NEAR = 2;
/** So many reads in a row among neighbours show that a walk is there. A few may be of parents far below it. */
const READS_OF_A_WALK = 6;
/** So much of the lane is ahead of the walk. The rest keeps the texts that a log has yet to come to. */
const SHARE_AHEAD = 1 / 3;
/** A larger pack is left to the calling thread, since its order would take over 128 MiB. */
const MOST_ENTRIES = 2 ** 24;

/**
 * Has workers read the commits of one pack ahead of a walk, a stretch at a time, and enters them in its table. Git writes
 * commits in the order of a walk, and an import in the opposite one, so the next that a walk needs lie close to the last.
 */
export class PackReader {
  private order: { block: Block; slots: number } | undefined = undefined;
  private ordering: PostedUnit | undefined = undefined;
  private isOrdered = false;
  /** Each stretch that has been posted or walked. */
  private readonly known = new Set<number>();
  /** Those that have yet to be collected, oldest first. */
  private readonly waiting = new Map<number, PostedUnit>();
  private last = -Infinity;
  private nearReads = 0;

  constructor(
    private readonly pack: Pack,
    private readonly lane: Lane,
  ) {}

  /** For a commit in this stretch that a table lacks. Returns how many commits it has entered there. */
  meet(table: Address, stretch: number, readsAhead: boolean): number {
    this.nearReads = Math.abs(stretch - this.last) <= NEAR ? this.nearReads + 1 : 1;
    this.last = stretch;
    if (this.nearReads < READS_OF_A_WALK && this.waiting.get(stretch)?.status !== OVER) return 0;
    this.nearReads = 0;
    const entered = this.collect(table, stretch);
    if (readsAhead) this.postAround(stretch, WANTS_HEAD);
    return entered;
  }

  /** The same for the stretch at which a log is. It alone moves the reading on, so that the texts last until they are used. */
  follow(table: Address, stretch: number): number {
    const entered = this.collect(table, stretch);
    this.postAround(stretch, WANTS_TEXT);
    return entered;
  }

  release(): void {
    this.order?.block.release();
  }

  /** Takes whatever there is of one stretch, which this thread then goes on with, and all others that are ready. */
  private collect(table: Address, needed: number): number {
    let entered = 0;
    this.known.add(needed);
    for (const [stretch, unit] of this.waiting) {
      if (stretch !== needed && !unit.isSpent && unit.status !== OVER) continue;
      this.waiting.delete(stretch);
      entered += kernel().calls.enterCommits(table, unit.address, unit.collect());
    }
    return entered;
  }

  /** The walk has been on one side already, so only the other gets posted. */
  private postAround(stretch: number, wants: number): void {
    const { known, waiting } = this;
    const slots = this.orderedSlots();
    const most = this.lane.layout.slots * SHARE_AHEAD;
    for (let step = 1; step <= most && waiting.size < most; step++) {
      for (let next = stretch + step; next >= stretch - step; next -= 2 * step) {
        const unit = next >= 0 && next < slots && !known.has(next) ? this.post(STRETCH, next, wants) : undefined;
        if (!unit) continue;
        known.add(next);
        waiting.set(next, unit);
      }
    }
  }

  /** How many stretches the pack has, or 0 until a worker has listed its entries by stretch. */
  private orderedSlots(): number {
    try {
      if (!this.order && this.pack.index.table.count <= MOST_ENTRIES) {
        this.order = emptyOrder(this.pack, STRETCH_BITS);
        this.ordering = this.post(ORDER, 0, 0);
      }
    } catch (error) {
      expected(error);
    }
    if (this.ordering && !this.isOrdered) {
      this.lane.beforeUse(this.ordering);
      this.isOrdered = this.ordering.end > 0;
    }
    return this.isOrdered ? (this.order?.slots ?? 0) : 0;
  }

  private post(kind: number, stretch: number, wants: number): PostedUnit | undefined {
    return this.lane.post(kind, ({ cells }) => {
      cells[UNIT_PACK] = this.pack.address;
      cells[UNIT_ORDER] = this.order?.block.address ?? 0;
      cells[UNIT_STRETCH] = stretch;
      cells[UNIT_WANTS] = wants;
    });
  }
}
