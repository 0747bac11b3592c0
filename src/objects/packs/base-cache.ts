import type { Slice } from "../../formats/slice.js";
import { Block, usesSystemPages } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { releaseWhenIdle } from "../../platform/idle.js";

/** An object's bytes and type. */
export interface Unpacked extends Slice {
  type: number;
}

/** An eighth of this is the largest object that the kernel builds. */
export const RING_BYTES = 2 ** 25;

/** The memory of the kernel's base cache. One serves every repository of a thread, however many are open. */
let cache: { block: Block; bytes: Buffer; willBeDropped: boolean } | undefined;

/** The bytes of large trees, which lie outside the kernel's memory but are given to every reader. They never change. */
export const keptBytes: WeakSet<Buffer> = new WeakSet();

export function newCacheBlock(ringBytes: number): Block {
  return Block.zeroed(kernel().calls.cacheBytes(ringBytes));
}

function drop(): void {
  cache?.block.release();
  cache = undefined;
}

/** Call it before anything that has the kernel unpack. */
export function baseCache(): Buffer {
  if (!cache) {
    const block = newCacheBlock(RING_BYTES);
    cache = { block, bytes: block.bytes(), willBeDropped: false };
    kernel().calls.useCache(block.address, RING_BYTES);
  }
  // Without the system's calls its pages could not be given back, and a new one would have to be zeroed.
  if (!cache.willBeDropped && usesSystemPages()) {
    cache.willBeDropped = true;
    releaseWhenIdle(drop);
  }
  return cache.bytes;
}

/** For an object that has just been unpacked: a mark for `isStillThere`. Infinite if the bytes stay as they are. */
export function borrowedUntil(object: Unpacked): number {
  return object.bytes === cache?.bytes ? kernel().calls.cachedUntil() : Infinity;
}

export function isStillThere(object: Unpacked, until: number): boolean {
  return until === Infinity || (object.bytes === cache?.bytes && kernel().calls.isStillCached(until) !== 0);
}
