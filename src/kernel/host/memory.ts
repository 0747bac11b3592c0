import { LimitError } from "../../errors.js";
import { spareAddressSpace } from "../../platform/memory/address-space.js";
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
const SMALLEST_FIXED = 56 * 2 ** 20;

let current: KernelMemory | undefined;
let buffer: SharedArrayBuffer | undefined;

function start(): KernelMemory {
  // V8 gives up only after collecting garbage on more threads, which take much of what address space is left.
  if (spareAddressSpace() < LARGEST) return startFixed();
  try {
    const memory = new WebAssembly.Memory({ initial: FIRST_BYTES / PAGE, maximum: LARGEST / PAGE, shared: true });
    return { module: new WebAssembly.Module(Buffer.from(BINARY, "base64")), memory, limit: LARGEST };
  } catch {
    return startFixed();
  }
}

/** It takes half of the address space that is left, since V8 ends the process if its own heap finds none. */
function startFixed(): KernelMemory {
  const share = Math.floor(spareAddressSpace() / 2 / PAGE) * PAGE;
  const limit = Math.max(SMALLEST_FIXED, Math.min(LARGEST_FIXED, share));
  try {
    return { module: undefined, memory: { buffer: new SharedArrayBuffer(limit) }, limit };
  } catch {
    throw new LimitError("working memory", share, "the least that objects can be read in");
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

/** The memory, grown to `end` if it has to be. Undefined if it cannot. */
export function bufferUpTo(end: number): SharedArrayBuffer | undefined {
  if (buffer && end <= buffer.byteLength) return buffer;
  const { memory, limit } = kernelMemory();
  if (end > limit) return undefined;
  try {
    if (end > memory.buffer.byteLength) memory.grow?.(Math.ceil((end - memory.buffer.byteLength) / PAGE));
  } catch {
    return undefined;
  }
  buffer = memory.buffer;
  return buffer;
}

/** Its bytes may be given to something else once their block is released, so no view may reach a library user. */
export function viewOf(address: number, length: number): Buffer {
  return Buffer.from(bufferUpTo(address + length) as SharedArrayBuffer, address, length);
}

export function columnAt<T>(
  Column: { new (memory: SharedArrayBuffer, at: number, length: number): T; BYTES_PER_ELEMENT: number },
  address: number,
  length: number,
): T {
  return new Column(bufferUpTo(address + length * Column.BYTES_PER_ELEMENT) as SharedArrayBuffer, address, length);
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
