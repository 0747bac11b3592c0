import type { Unit } from "../../history/lookahead.js";
import {
  UNIT_BYTES,
  UNIT_CELLS,
  UNIT_END,
  UNIT_IS_STOPPED,
  UNIT_KIND,
  UNIT_TICKET,
} from "../../kernel/ahead/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { columnAt } from "../../kernel/host/memory.js";
import type { Board, LaneLayout } from "./board.js";
import { claim, HELD, OVER, POSTED, STATUSES, stateOf, unitOf } from "./board.js";

/** A unit as the calling thread has it. Once its slot has gone to another, it does nothing. */
export class PostedUnit implements Unit {
  readonly address: Address;
  readonly cells: Int32Array;
  /** Set once nothing more will be taken from it. */
  isSpent = false;

  constructor(
    private readonly lane: Lane,
    private readonly turn: number,
  ) {
    this.address = unitOf(lane.board, lane.layout, turn);
    this.cells = columnAt(Int32Array, this.address, UNIT_CELLS);
  }

  get status(): number {
    return Atomics.load(this.lane.board.states, stateOf(this.lane.layout, this.turn)) % STATUSES;
  }

  /** Where its records end so far, or 0. */
  get end(): number {
    return this.isSpent ? 0 : Atomics.load(this.cells, UNIT_END);
  }

  /** Returns where the records that it has taken end. */
  collect(): number {
    if (this.isSpent) return 0;
    this.lane.beforeUse(this);
    const { end } = this;
    this.stop();
    kernel().calls.adoptRecords(this.address, end);
    return end;
  }

  /** A worker that holds it goes no further than its present item. */
  stop(): void {
    if (this.isSpent) return;
    this.isSpent = true;
    if (!claim(this.lane.board, this.lane.layout, this.turn, OVER)) Atomics.store(this.cells, UNIT_IS_STOPPED, 1);
  }

  /** Blocks until no worker has it or is still to, for at most so long. */
  wait(milliseconds: number): void {
    const { board, layout } = this.lane;
    for (const status of [POSTED, HELD])
      Atomics.wait(board.states, stateOf(layout, this.turn), this.turn * STATUSES + status, milliseconds);
  }
}

let lastTicket = 0;

/** The calling thread's side of one lane of a board. */
export class Lane {
  /** By slot. */
  readonly units: PostedUnit[] = [];
  turns = 0;

  constructor(
    readonly board: Board,
    readonly layout: LaneLayout,
    readonly beforeUse: (unit: PostedUnit) => void,
  ) {}

  /** Undefined if a worker still holds the slot whose turn it is. The next one then has its turn. */
  post(kind: number, fill: (unit: PostedUnit) => void): PostedUnit | undefined {
    const { layout, units } = this;
    const { states } = this.board;
    const turn = this.turns++;
    const slot = turn % layout.slots;
    units[slot]?.stop();
    if (units[slot]?.status === HELD) return undefined;
    const unit = new PostedUnit(this, turn);
    unit.cells.fill(0);
    unit.cells[UNIT_KIND] = kind;
    unit.cells[UNIT_TICKET] = ++lastTicket;
    unit.cells[UNIT_BYTES] = layout.unitBytes;
    fill(unit);
    units[slot] = unit;
    Atomics.store(states, stateOf(layout, turn), turn * STATUSES + POSTED);
    Atomics.store(states, layout.turns, this.turns);
    return unit;
  }
}
