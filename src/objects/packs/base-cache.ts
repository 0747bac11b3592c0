import type { Slice } from "../../formats/packs/delta.js";
import { releaseWhenIdle } from "../../platform/idle.js";
import { HEAP_AT, Kernel, OVERSHOOT } from "../../platform/wasm/kernel.js";

/** An object's bytes and type. */
export interface Unpacked extends Slice {
  type: number;
}

const DEFAULT_BYTES = 24 * 2 ** 20;
/** Two places before the ring, for links of a chain that are only passed through. They stay in the processor's cache. */
const PASSING_BYTES = 2 ** 20;
const RING_AT = HEAP_AT + 2 * PASSING_BYTES;
const BYTES_FOR_A_SLOT = 2048;
/** A slot is four numbers: pack id, offset, where the bytes start, and `size * 8 + type`. */
const SLOT = 4;

/**
 * Recently unpacked objects, bounded in bytes. They are built one after another in a ring, so there is
 * no allocation for each object and nothing to evict: an entry lapses when the ring comes near it.
 *
 * An object takes at most an eighth of the ring and may skip up to as much at the ring's end. So one
 * that is at most 5/8 of a ring old survives the building of the next, for which it may be the base.
 * The ring is the heap of a kernel, where there is one, so that objects are inflated and patched in place.
 */
export class BaseCache {
  readonly kernel: Kernel | undefined;
  readonly ring: Buffer;
  private readonly slots: Float64Array;
  private readonly slotShift: number;
  /** Counts every byte ever taken, so that a start also tells an age. It is a double from the outset. */
  head = 2 ** 32;

  constructor(readonly capacity: number) {
    this.kernel = Kernel.start(RING_AT - HEAP_AT + capacity);
    this.ring = this.kernel?.bytes ?? Buffer.from(new ArrayBuffer(RING_AT + capacity));
    this.slotShift = Math.clz32(capacity / BYTES_FOR_A_SLOT);
    this.slots = new Float64Array(2 ** (32 - this.slotShift) * SLOT);
  }

  /** Points `object` at room for `size` bytes. A large object gets memory of its own, and is not cached. */
  allocate(object: Unpacked, size: number): void {
    // `| 0` keeps these fields small integers. One double in them would slow every loop that reads a Slice.
    object.size = size | 0;
    if (size > this.capacity / 8) {
      object.bytes = Buffer.allocUnsafeSlow(size);
      object.at = 0;
      return;
    }
    const at = this.head % this.capacity;
    const fits = at + size <= this.capacity;
    object.bytes = this.ring;
    object.at = RING_AT + (fits ? at | 0 : 0);
    this.head += fits ? size : this.capacity - at + size;
  }

  /** `allocate` for an object that is needed only as the base of the next, and is built from `base`. */
  allocateInPassing(object: Unpacked, size: number, base: Unpacked): void {
    if (size > PASSING_BYTES - OVERSHOOT) {
      this.allocate(object, size);
      return;
    }
    object.size = size | 0;
    object.bytes = this.ring;
    object.at = base.at === HEAP_AT ? HEAP_AT + PASSING_BYTES : HEAP_AT;
  }

  /** Records the object that was allocated last. */
  remember(packId: number, offset: number, object: Unpacked): void {
    if (object.bytes !== this.ring || object.at < RING_AT) return;
    const slot = this.slotOf(packId, offset);
    this.slots[slot] = packId;
    this.slots[slot + 1] = offset;
    this.slots[slot + 2] = this.head - object.size;
    this.slots[slot + 3] = object.size * 8 + object.type;
  }

  recall(packId: number, offset: number, object: Unpacked): boolean {
    const { slots } = this;
    const slot = this.slotOf(packId, offset);
    if (slots[slot + 1] !== offset || slots[slot] !== packId || this.head - slots[slot + 2] > this.capacity * 0.625)
      return false;
    object.bytes = this.ring;
    object.at = RING_AT + ((slots[slot + 2] % this.capacity) | 0);
    object.size = slots[slot + 3] >> 3;
    object.type = slots[slot + 3] & 7;
    return true;
  }

  /** How far `head` may move before an object that was just built or recalled can be written over. */
  get safeUntil(): number {
    return this.head + this.capacity * 0.375 - OVERSHOOT;
  }

  holds(object: Unpacked): boolean {
    return object.bytes === this.ring;
  }

  private slotOf(packId: number, offset: number): number {
    return (Math.imul(offset ^ (packId << 20), 0x9e3779b1) >>> this.slotShift) * SLOT;
  }
}

/** One cache serves every repository of a thread, which bounds memory however many are open. */
let threadCache: BaseCache | undefined;

function drop(): void {
  threadCache = undefined;
}

export function baseCache(leastBytes = 0): BaseCache {
  if (!threadCache || threadCache.capacity < leastBytes) {
    threadCache = new BaseCache(leastBytes || DEFAULT_BYTES);
    releaseWhenIdle(drop);
  }
  return threadCache;
}

/** For an object that has just been unpacked: a mark for `isStillThere`. Infinite if the bytes are its own. */
export function borrowedUntil(object: Unpacked): number {
  return threadCache?.holds(object) ? threadCache.safeUntil : Infinity;
}

/** A cache that has been replaced is no longer written to, but should not be kept alive. */
export function isStillThere(object: Unpacked, until: number): boolean {
  return until === Infinity || (threadCache?.holds(object) === true && threadCache.head <= until);
}
