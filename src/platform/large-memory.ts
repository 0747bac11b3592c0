import { nativeIfLoaded } from "./native.js";

const HUGE_PAGE = 2 ** 21;
const MADV_HUGEPAGE = 14;

let madvise: ((address: number, length: number, advice: number) => number) | undefined;

/** Touching fresh memory a small page at a time costs up to 2.5 ms for each MiB. Huge pages cut that several times. */
export function withHugePages<T extends ArrayBufferLike>(memory: T): T {
  const system = process.platform === "linux" && memory.byteLength >= 2 * HUGE_PAGE ? nativeIfLoaded() : null;
  if (!system) return memory;
  madvise ??= system.bind("madvise", "int", ["intptr_t", "size_t", "int"]);
  const address = system.addressOf(new Uint8Array(memory));
  const start = Math.ceil(address / HUGE_PAGE) * HUGE_PAGE;
  madvise?.(start, Math.floor((address + memory.byteLength) / HUGE_PAGE) * HUGE_PAGE - start, MADV_HUGEPAGE);
  return memory;
}

/** Zeroed memory that costs nothing until it is touched. */
export function largeSharedMemory(length: number): SharedArrayBuffer {
  return withHugePages(new SharedArrayBuffer(length));
}
