import { reserve } from "./area";
import { getWide, loadBigEndian, putWide, scatter } from "./bytes";
import { readPage, reject } from "./imports";
import { PAGE_BYTES, SLACK } from "./layout";

/**
 * A file, of which the first `ready` bytes lie at `base`, mapped or read. The rest is read a page at a time, into
 * frames that all files of a thread share. Each page comes with the start of the next, so a short read never straddles two.
 */
@unmanaged
export class File {
  base: usize;
  ready: u32;
  size: u64;
  /** Never used twice in a process, and never 0. */
  id: u32;
}

const FRAME_BITS: u32 = 10;
const FRAME_BYTES: usize = PAGE_BYTES + SLACK;
/** For each frame, the file's id above the page's number. */
const HELD = reserve(8 << FRAME_BITS);
const FRAMES = reserve(FRAME_BYTES << FRAME_BITS);

export function initFile(file: File, id: u32, size: f64): void {
  file.id = id;
  file.size = size as u64;
  file.ready = 0;
}

export function showFile(file: File, base: usize, ready: u32): void {
  file.base = base;
  file.ready = ready;
}

export function isWhole(file: File): bool {
  return (file.ready as u64) === file.size;
}

/** Exported from the kernel only so that it is not merged into `reach`, which is then small enough to be inlined. */
export function reachByReading(file: File, offset: u64): usize {
  const page = (offset / PAGE_BYTES) as u32;
  const key = ((file.id as u64) << 32) | page;
  const number = (scatter(file.id, FRAME_BITS) + page) & ((1 << FRAME_BITS) - 1);
  const frame = FRAMES + number * FRAME_BYTES;
  if (getWide(HELD, number) !== key) {
    putWide(HELD, number, 0);
    if (readPage(file.id, frame, (page as f64) * PAGE_BYTES) === 0) return file.base + (offset as usize);
    putWide(HELD, number, key);
  }
  return frame + ((offset as usize) % PAGE_BYTES);
}

/** The address of a byte that the file has. SLACK bytes from there may be read, until the next call for any file. */
export function reach(file: File, offset: u64): usize {
  return offset < (file.ready as u64) ? file.base + (offset as usize) : reachByReading(file, offset);
}

/** How many bytes from `offset` on lie together at what `reach` has just given, less the slack. */
export function reachedLength(file: File, offset: u64): usize {
  if (offset < (file.ready as u64)) return file.ready - (offset as u32);
  return min<u64>(PAGE_BYTES - (offset % PAGE_BYTES), file.size - offset) as usize;
}

/** Reads a byte only if that takes no call, to have it in the processor's cache when it is needed. */
export function touch(file: File, offset: u64): u32 {
  return offset < (file.ready as u64) ? load<u8>(file.base + (offset as usize)) : 0;
}

/** For `touchAll`: the address of a byte if it is in memory, or else 0. */
export function addressIfReady(file: File, offset: u64): usize {
  return offset < (file.ready as u64) ? file.base + (offset as usize) : 0;
}

/** The big-endian word at a place in an index, which is under 4 GiB. */
export function wordAt(file: File, offset: u32): u32 {
  return loadBigEndian(reach(file, offset));
}

/** Copies part of a file, which must lie within it. */
export function copyFromFile(file: File, start: f64, length: usize, to: usize): void {
  for (let done: usize = 0; done < length; ) {
    const offset = (start as u64) + done;
    const from = reach(file, offset);
    const count = min<usize>(length - done, reachedLength(file, offset));
    memory.copy(to + done, from, count);
    done += count;
  }
}

/** Ends the whole call into the kernel, with an error. */
export function fail(file: File, problem: i32, offset: u64): void {
  reject(file.id, problem, offset as i64 as f64);
  unreachable();
}
