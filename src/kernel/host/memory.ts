import { LimitError } from "../../errors.js";
import { shareOf, spareAddressSpace, spareMemory, spareWritable } from "../../platform/memory/address-space.js";
import { BINARY } from "./as-webassembly.js";

/**
 * The kernel's one memory, which a thread shares with its workers. Only that thread makes it grow, and it never moves.
 * Addresses go past 2^31, where some of Buffer's methods fail, so the host sees it only through views of its parts.
 */
export interface KernelMemory {
  /** Undefined where WebAssembly cannot start, as under `--jitless` or a tight limit on address space. */
  module: object | undefined;
  memory: { readonly buffer: SharedArrayBuffer; grow?(pages: number): number };
  /** Where it ends when it has grown all it can. */
  limit: number;
}

/** The part of the standard interface that is used, which Node's type declarations leave out. */
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number; shared: true }) => KernelMemory["memory"];
};

export const PAGE = 2 ** 16;
const FIRST_BYTES = 2 ** 26;
/** Short of 4 GiB, so that no address with its slack wraps round. */
const LARGEST = 2 ** 32 - 2 ** 20;
/** The JavaScript build's memory cannot grow. Little of it is ever touched. */
const LARGEST_FIXED = 2 ** 30;
/** Enough for single questions. */
export const SMALLEST = 56 * 2 ** 20;
/** V8's heap and the C library's arenas grow in large steps, so only the smallest memory leaves less than this. */
const BEST_LEFT = 160 * 2 ** 20;
/** The smallest memory may be more than this thread's share, as long as it leaves this much. */
const LEAST_LEFT = 64 * 2 ** 20;
/** What V8 reserves for a WebAssembly memory of any size: 10 GiB in Node 20, and 8 in Node 24 and 26. */
const RESERVATION = 10 * 2 ** 30;
/** Each growth takes time for every mapping in the memory, so it adds at least this part. */
const LEAST_GROWTH = 1 / 8;

let current: KernelMemory | undefined;
let buffer: SharedArrayBuffer | undefined;

function noRoom(spare: number): LimitError {
  return new LimitError("working memory", Math.max(0, spare - LEAST_LEFT), "the least that objects can be read in");
}

/** The size of a memory that is this thread's share of `spare`. */
function sizeWithin(spare: number, largest: number): number {
  if (spare < SMALLEST + LEAST_LEFT) throw noRoom(spare);
  return Math.max(SMALLEST, Math.floor(Math.min(largest, shareOf(spare), spare - BEST_LEFT) / PAGE) * PAGE);
}

function start(): KernelMemory {
  if (shareOf(spareAddressSpace()) < RESERVATION) return startFixed();
  const limit = sizeWithin(spareWritable(), LARGEST);
  try {
    const initial = Math.min(FIRST_BYTES, limit) / PAGE;
    const memory = new WebAssembly.Memory({ initial, maximum: LARGEST / PAGE, shared: true });
    return { module: new WebAssembly.Module(Buffer.from(BINARY, "base64")), memory, limit };
  } catch {
    return startFixed();
  }
}

function startFixed(): KernelMemory {
  const limit = sizeWithin(spareMemory(), LARGEST_FIXED);
  try {
    return { module: undefined, memory: { buffer: new SharedArrayBuffer(limit) }, limit };
  } catch {
    throw noRoom(limit);
  }
}

export function kernelMemory(): KernelMemory {
  current ??= start();
  return current;
}

/** For a worker, before it uses the kernel. */
export function adoptMemory(shared: KernelMemory): void {
  current = shared;
}

/** How large the memory has grown. */
export function memorySize(): number {
  return kernelMemory().memory.buffer.byteLength;
}

/** Grows the memory to at least `end` and at most `most`. False if it cannot. */
export function growTo(end: number, most: number): boolean {
  const size = memorySize();
  const length = Math.floor(Math.min(most, Math.max(end + PAGE - 1, size * (1 + LEAST_GROWTH))) / PAGE) * PAGE;
  try {
    return length >= end && kernelMemory().memory.grow?.((length - size) / PAGE) !== undefined;
  } catch {
    return false;
  }
}

function bufferUpTo(end: number): SharedArrayBuffer {
  if (buffer && end <= buffer.byteLength) return buffer;
  const { memory } = kernelMemory();
  // A worker's `buffer` may lag behind the growth of the memory, and growing by nothing brings it up to date.
  if (end > memory.buffer.byteLength) memory.grow?.(0);
  buffer = memory.buffer;
  return buffer;
}

/** Its bytes may be given to something else once their block is released, so no view may reach a library user. */
export function viewOf(address: number, length: number): Buffer {
  return Buffer.from(bufferUpTo(address + length), address, length);
}

export function columnAt<T>(
  Column: { new (memory: SharedArrayBuffer, at: number, length: number): T; BYTES_PER_ELEMENT: number },
  address: number,
  length: number,
): T {
  return new Column(bufferUpTo(address + length * Column.BYTES_PER_ELEMENT), address, length);
}

/** Copies into or out of this memory. V8's `set` and `copy` may move shared bytes one at a time, and `fill` never does. */
export function copyBytes(source: Uint8Array, target: Buffer, to: number): void {
  if (source.length > 0) target.fill(source, to, to + source.length);
}

/** Bytes of the caller's own. */
export function copyOf(source: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafe(source.length);
  copyBytes(source, copy, 0);
  return copy;
}
