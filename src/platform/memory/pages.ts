import { nativeIfLoaded } from "../native.js";

/** System calls on whole pages of memory that the process already has. Each needs koffi to be loaded. */

const IS_LINUX = process.platform === "linux";
const PROT_READ = 1;
const PROT_READ_WRITE = 3;
const MAP_PRIVATE = 2;
const MAP_FIXED = 0x10;
const MAP_ANONYMOUS = IS_LINUX ? 0x20 : 0x1000;
const MAP_NORESERVE = IS_LINUX ? 0x4000 : 0;
const MADV_HUGEPAGE = 14;

let madvise: ((address: number, length: number, advice: number) => number) | undefined;
let mprotect: ((address: number, length: number, protection: number) => number) | undefined;

export function canAdvise(): boolean {
  if (IS_LINUX) madvise ??= nativeIfLoaded()?.bind("madvise", "int", ["intptr_t", "size_t", "int"]);
  return madvise !== undefined;
}

/** Touching memory a small page at a time costs up to 2.5 ms for each MiB, and a huge page a tenth of that. */
export function askForHugePages(address: number, length: number): void {
  if (canAdvise()) madvise?.(address, length, MADV_HUGEPAGE);
}

function mapOver(address: number, length: number, protection: number, flags: number, fd: number): boolean {
  const how = flags | MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE;
  return Number(nativeIfLoaded()?.mmap(address, length, protection, how, fd, 0)) === address;
}

/** V8 makes all of a WebAssembly memory writable again whenever it grows, so the mapping is private and writable. */
export function mapFileOver(address: number, length: number, fd: number): boolean {
  return mapOver(address, length, PROT_READ_WRITE, 0, fd);
}

/** Replaces whatever is there with zeros that cost nothing until they are touched. Read-only ones count against no limit. */
export function blankPages(address: number, length: number, isWritable = true): boolean {
  const isDone = mapOver(address, length, isWritable ? PROT_READ_WRITE : PROT_READ, MAP_ANONYMOUS, -1);
  if (isDone) askForHugePages(address, length);
  return isDone;
}

/** False if a limit forbids it. */
export function makeWritable(address: number, length: number): boolean {
  mprotect ??= nativeIfLoaded()?.bind("mprotect", "int", ["intptr_t", "size_t", "int"]);
  return mprotect?.(address, length, PROT_READ_WRITE) === 0;
}
