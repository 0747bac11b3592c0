import { closedError, LimitError } from "../../errors.js";
import { isWritableLimited, shareOf, spareWritable } from "../../platform/memory/address-space.js";
import { askForHugePages, blankPages, makeWritable, mapFileOver } from "../../platform/memory/pages.js";
import { native, nativeIfLoaded } from "../../platform/native.js";
import { SLACK } from "../layout.js";
import { columnAt, growTo, kernelMemory, memorySize, PAGE, SMALLEST, viewOf } from "./memory.js";

/** Gives out the kernel's memory in blocks, by first fit. The kernel itself never allocates. */

interface Extent {
  at: number;
  end: number;
  /** Whether it is known to hold only zeros. */
  isBlank: boolean;
}

const ALIGNMENT = 64;
/** A block of this size takes whole pages, which go back to the system when it is released. */
const LARGE = PAGE;

/** In order of address. The first page has the kernel's constants. */
let free: Extent[] | undefined;
/** Where the memory is in the process, once the system's calls can be used on it. */
let origin: number | undefined;
let isKoffiAllowed = false;
/** Where writable memory is limited, free pages are made read-only, which gives them back. These are their addresses. */
const readOnly = new Set<number>();

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

/** Loads koffi, which lets files be mapped and makes fresh memory several times cheaper. False where it cannot serve. */
export function useSystemPages(): boolean {
  const { module, limit } = kernelMemory();
  if (origin === undefined && module && native()) {
    origin = nativeIfLoaded()?.addressOf(viewOf(0, 1)) as number;
    askForHugePages(origin, limit);
  }
  return origin !== undefined;
}

/** For a repository that may use koffi. It is then loaded once the memory has to grow, since only it can give pages back. */
export function allowSystemPages(): void {
  isKoffiAllowed = true;
}

export function usesSystemPages(): boolean {
  return origin !== undefined;
}

/** How much of the memory a block of `length` takes. */
export function footprintOf(length: number): number {
  return roundUp(length + SLACK, length + SLACK >= LARGE ? PAGE : ALIGNMENT);
}

function writableBytes(): number {
  return memorySize() - readOnly.size * PAGE;
}

/** How much of the memory may be writable now. The program may have taken much of what was spare at the start. */
export function affordableBytes(): number {
  const { module, limit } = kernelMemory();
  if (!module || !isWritableLimited()) return limit;
  return Math.max(SMALLEST, Math.min(limit, shareOf(spareWritable() + writableBytes())));
}

function makeReadOnly({ at, end }: Extent): void {
  if (origin === undefined || !isWritableLimited()) return;
  const [from, to] = [roundUp(at, PAGE), Math.min(end - (end % PAGE), memorySize())];
  if (from < to && blankPages(origin + from, to - from, false))
    for (let page = from; page < to; page += PAGE) readOnly.add(page);
}

/** Makes a free part of the memory ready for use. False if that would take more than this thread's share. */
function claim(at: number, end: number): boolean {
  if (end > memorySize()) {
    if (isKoffiAllowed) useSystemPages();
    if (!growTo(end, affordableBytes())) return false;
    // Growing has made every page writable.
    for (const extent of free as Extent[]) makeReadOnly(extent);
  }
  if (readOnly.size === 0) return true;
  const from = at - (at % PAGE);
  const pages: number[] = [];
  for (let page = from; page < end; page += PAGE) if (readOnly.has(page)) pages.push(page);
  if (pages.length === 0) return true;
  if (writableBytes() + pages.length * PAGE > affordableBytes()) return false;
  if (!makeWritable((origin as number) + from, roundUp(end, PAGE) - from)) return false;
  for (const page of pages) readOnly.delete(page);
  return true;
}

function giveBack(extent: Extent): void {
  makeReadOnly(extent);
  const list = free as Extent[];
  const index = list.findIndex(({ at }) => at >= extent.end);
  const place = index < 0 ? list.length : index;
  list.splice(place, 0, extent);
  for (const first of [place, place - 1]) {
    const [low, high] = [list[first], list[first + 1]];
    // The untouched end of the memory is worth keeping apart from what is not blank.
    if (!low || low.end !== high?.at || (high.isBlank && !low.isBlank && high.end === kernelMemory().limit)) continue;
    list.splice(first, 2, { at: low.at, end: high.end, isBlank: low.isBlank && high.isBlank });
  }
}

function take(length: number): Extent | undefined {
  free ??= [{ at: PAGE, end: kernelMemory().limit, isBlank: true }];
  const unit = length >= LARGE ? PAGE : ALIGNMENT;
  const index = free.findIndex(({ at, end }) => roundUp(at, unit) + length <= end);
  if (index < 0) return undefined;
  const { at: low, end: high, isBlank } = free[index];
  const at = roundUp(low, unit);
  if (!claim(at, at + length)) return undefined;
  const rest = [
    { at: low, end: at, isBlank },
    { at: at + length, end: high, isBlank },
  ];
  free.splice(index, 1, ...rest.filter((extent) => extent.at < extent.end));
  return { at, end: at + length, isBlank };
}

/** Part of the kernel's memory, with slack after it. Garbage collection does not free it: its owner must. */
export class Block {
  isMapped = false;

  private constructor(
    private extent: Extent | undefined,
    readonly length: number,
  ) {}

  /** Undefined if there is no room. The bytes are whatever was there before. */
  static tryTake(length: number): Block | undefined {
    const extent = take(footprintOf(length));
    return extent && new Block(extent, length);
  }

  static take(length: number): Block {
    const block = Block.tryTake(length);
    if (!block) throw new LimitError("working memory", Math.floor(affordableBytes()), "what this thread has open");
    return block;
  }

  static zeroed(length: number): Block {
    const block = Block.take(length);
    if (!block.extent?.isBlank && !block.blank()) block.bytes().fill(0);
    return block;
  }

  get address(): number {
    if (!this.extent) throw closedError();
    return this.extent.at;
  }

  bytes(at = 0, length = this.length - at): Buffer {
    return viewOf(this.address + at, length);
  }

  column<T>(Column: Parameters<typeof columnAt<T>>[0], at: number, length: number): T {
    return columnAt(Column, this.address + at, length);
  }

  /** Puts the start of a file here. Writes are seen by every thread, and never reach the file. False if it cannot be done. */
  map(fd: number): boolean {
    if (origin === undefined || this.length + SLACK < LARGE) return false;
    this.isMapped = true;
    if (mapFileOver(origin + this.address, this.length, fd)) return true;
    // A failure may have left a hole, which could be given to someone else.
    this.blank();
    return false;
  }

  release(): void {
    const { extent } = this;
    if (!extent) return;
    const isBlank = this.blank();
    this.extent = undefined;
    if (!this.isMapped) giveBack({ ...extent, isBlank });
  }

  private blank(): boolean {
    const { at, end } = this.extent as Extent;
    const isBlank = origin !== undefined && (at | end) % PAGE === 0 && blankPages(origin + at, end - at);
    if (isBlank) this.isMapped = false;
    return isBlank;
  }
}

/** A block that one module keeps for as long as the thread lasts, for what its calls of the kernel read and build. */
export function lastingBlock(length: number): () => Block {
  let block: Block | undefined;
  return () => {
    block ??= Block.take(length);
    return block;
  };
}
