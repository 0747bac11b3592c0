import { nativeIfLoaded } from "../native.js";

/** Touching memory a small page at a time costs up to 2.5 ms for each MiB. On Linux there are two ways round that. */

const HUGE_PAGE = 2 ** 21;
const LEAST_FOR_A_HUGE_PAGE = 2 ** 18;
const MADV_HUGEPAGE = 14;
const MADV_POPULATE_READ = 22;

let madvise: ((address: number, length: number, advice: number) => number) | undefined;

function canAdvise(): boolean {
  if (process.platform === "linux") madvise ??= nativeIfLoaded()?.bind("madvise", "int", ["intptr_t", "size_t", "int"]);
  return madvise !== undefined;
}

/** Asks for huge pages wherever they fit, and returns where the first starts. */
export function withHugePages(memory: ArrayBufferLike): number {
  if (memory.byteLength < 2 * HUGE_PAGE || !canAdvise()) return 0;
  const address = nativeIfLoaded()?.addressOf(new Uint8Array(memory)) ?? 0;
  const start = Math.ceil(address / HUGE_PAGE) * HUGE_PAGE;
  madvise?.(start, Math.floor((address + memory.byteLength) / HUGE_PAGE) * HUGE_PAGE - start, MADV_HUGEPAGE);
  return start - address;
}

/** Zeroed memory that costs nothing until it is touched. */
export function largeSharedMemory(length: number): SharedArrayBuffer {
  const memory = new SharedArrayBuffer(length);
  withHugePages(memory);
  return memory;
}

export interface ArrayKind<T> {
  new (memory: ArrayBufferLike, at: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** A zeroed array of which most will be touched. It may start anywhere in its buffer. */
export function denseArray<T>(Kind: ArrayKind<T>, length: number, isShared = false): T {
  const bytes = length * Kind.BYTES_PER_ELEMENT;
  const isLarge = bytes >= LEAST_FOR_A_HUGE_PAGE && canAdvise();
  const room = isLarge ? (Math.ceil(bytes / HUGE_PAGE) + 1) * HUGE_PAGE : bytes;
  const memory = isShared ? new SharedArrayBuffer(room) : new ArrayBuffer(room);
  return new Kind(memory, isLarge ? withHugePages(memory) : 0, length);
}

/** A typed array of `length` elements that starts with those of `array`. */
export function grown<T extends Int32Array | Uint8Array | Uint16Array | Float64Array>(array: T, length: number): T {
  const larger = denseArray(array.constructor as unknown as ArrayKind<T>, length);
  larger.set(array);
  return larger;
}

/** Maps in, at a sixth of the cost of their faults, the pages of part of a mapped file. `address` starts a page. */
export function touchPages(address: number, length: number): void {
  if (canAdvise()) madvise?.(address, length, MADV_POPULATE_READ);
}
