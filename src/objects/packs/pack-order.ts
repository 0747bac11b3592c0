import type { Address } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { NEXT_OFFSET, RANK } from "../../kernel/layout.js";
import type { Pack } from "./pack.js";
import { checkVerdict, crossCheck } from "./reverse-index.js";

/**
 * A pack's entries by offset, worked out from its index. A `.rev` file has the same, but only reading all of it
 * could show that it is right, which costs about as much.
 */

/** Putting the entries in order costs about as much as scanning them this many times. */
const SCANS_THAT_REPAY_AN_ORDER = 8;
const STEP = 2 ** 16;

/** Each order with the steps that are left of building it, or else how many scans have done without it. */
const orders = new WeakMap<Pack, { block: Block; steps: (() => void)[] } | number>();

function stepsOver(count: number, step: (from: number, to: number) => void): (() => void)[] {
  return Array.from(
    { length: Math.ceil(count / STEP) },
    (_, index) => () => step(index * STEP, Math.min(count, (index + 1) * STEP)),
  );
}

function crossCheckOrder(pack: Pack, order: Block, from: number, to: number): void {
  // The low half of each key is a position.
  const halves = order.column(Uint32Array, SIZE_OF.PackOrder, to * 2);
  crossCheck(pack, from, to, (rank, position) => halves[rank * 2] === position);
}

/** For the offsets of one entry and of the next. */
function crossCheckEntry(pack: Pack, rank: number, offsets: number[]): void {
  const { table } = pack.index;
  crossCheck(
    pack,
    rank,
    Math.min(rank + offsets.length, table.count),
    (other, position) => position < table.count && table.offsetAt(position) === offsets[other - rank],
  );
}

/** Room for a pack's order, with a slot for every `2 ** shift` bytes. The caller must release the block. */
export function emptyOrder({ address, index }: Pack, shift: number): { block: Block; slots: number } {
  const { calls } = kernel();
  const slots = calls.orderSlots(address, shift);
  const block = Block.zeroed(SIZE_OF.PackOrder + index.table.count * 8 + slots * 4);
  calls.initOrder(block.address, address, shift);
  return { block, slots };
}

/** Takes one short step towards the pack's order. Returns the order, or 0 if there are more to take. */
export function buildOrderFurther(pack: Pack): Address {
  const { calls } = kernel();
  let order = orders.get(pack);
  if (typeof order !== "object") {
    checkVerdict(pack);
    const { address } = pack;
    const { table, file } = pack.index;
    const { block, slots } = emptyOrder(pack, calls.shiftFor(address));
    pack.group.hold(block);
    const steps = [
      ...stepsOver(table.count, (from, to) => calls.countEntries(block.address, address, from, to)),
      ...stepsOver(table.count, (from, to) => calls.placeEntries(block.address, address, from, to)),
      ...stepsOver(slots, (from, to) => calls.sortEntries(block.address, address, from, to)),
      ...stepsOver(table.count, (from, to) => crossCheckOrder(pack, block, from, to)),
    ];
    file.bringIn();
    order = { block, steps };
    orders.set(pack, order);
  }
  const { block, steps } = order;
  try {
    steps.shift()?.();
  } catch (error) {
    orders.delete(pack);
    pack.group.drop(block);
    throw error;
  }
  return steps.length === 0 ? block.address : 0;
}

/** 0 if it has not been built. */
export function knownOrder(pack: Pack): Address {
  const order = orders.get(pack);
  return typeof order === "object" && order.steps.length === 0 ? order.block.address : 0;
}

export function packOrder(pack: Pack): Address {
  while (buildOrderFurther(pack) === 0);
  return knownOrder(pack);
}

/** The position in the index of the entry at an offset, or -1 if none starts there, and where the next entry starts. */
export function entryAt(pack: Pack, offset: number): { position: number; next: number } {
  checkVerdict(pack);
  const scans = orders.get(pack) ?? 0;
  const isScanned = typeof scans === "number" && scans < SCANS_THAT_REPAY_AN_ORDER;
  if (isScanned) orders.set(pack, scans + 1);
  const { calls, numbers } = kernel();
  const position = calls.entryAt(isScanned ? 0 : packOrder(pack), pack.address, offset);
  const next = numbers[NEXT_OFFSET];
  if (isScanned && position >= 0) crossCheckEntry(pack, numbers[RANK], [offset, next]);
  return { position, next };
}
