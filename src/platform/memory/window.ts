import type { ByteString } from "../../text.js";
import { readAt } from "../files.js";
import { duringJobs, releaseWhenIdle } from "../idle.js";
import { isPoolThread } from "../native-gate.js";
import {
  closeAllDescriptors,
  closeDescriptorOf,
  descriptorOf,
  freeFilesForOthers,
  releaseSoon,
} from "./descriptors.js";
import { isMappedByJobs, type Region, viewRegion } from "./mapping.js";
import { type BriefMapping, mapBriefly } from "./windows-mapping.js";

export { vanished } from "./descriptors.js";

/** Views start a step apart and run for two, so that an entry seldom straddles the end of one. */
const STEP = 2 ** 30;
const VIEW_LENGTH = 2 ** 31 - 1;
const NOTHING = Buffer.alloc(0);

/**
 * Without a mapping, a file is read in pages, which overlap so that a short read never straddles two. A call into the
 * system costs more than a page's bytes do, and a delta's base or a commit's parent usually lies close by.
 */
const PAGE = 4096;
const OVERLAP = 1280;
const MAX_FRAMES = 1024;
const LONGEST_RUN = 2 ** 18;
const READS_THAT_REPAY_MAPPING = 32;

/** Memory, and the page that it holds. All files of a thread share the frames, which are reused in turn. */
interface Frame {
  memory: Buffer;
  window: FileWindow | undefined;
  number: number;
}

const frames: Frame[] = [];
let nextFrame = 0;
let run: Frame | undefined;

/** Random access to a file of any size, through its mapping or else through positional reads. */
export class FileWindow {
  /** The part of the file that the last `seek` brought in. Without a mapping, a seek in any file may end it. */
  bytes: Buffer = NOTHING;
  /** The same part, where the file is mapped. It then stays good after further seeks. */
  view: DataView | undefined = undefined;
  /** Set while the file is mapped. */
  region: Region | undefined = undefined;
  private offered: Region | undefined = undefined;
  private brief: BriefMapping | undefined = undefined;
  private reads = 0;
  private start = 0;
  private readonly parts: { bytes: Buffer; view: DataView }[] = [];
  private readonly pages = new Map<number, Buffer>();

  constructor(
    readonly path: ByteString,
    readonly size: number,
    region: Region | undefined,
  ) {
    if (region && isMappedByJobs(region)) this.offered = region;
    else this.region = region;
  }

  /** Returns where `offset` lies in `bytes`. At least `length` bytes follow it, or all that the file has. */
  seek(offset: number, length: number): number {
    const at = offset - this.start;
    if (at >= 0 && at + length <= this.bytes.length) return at;
    return this.move(offset, Math.min(length, this.size - offset));
  }

  private move(offset: number, length: number): number {
    if (offset >= this.start && offset + length <= this.start + this.bytes.length) return offset - this.start;
    if (this.offered && !this.brief && this.reads >= READS_THAT_REPAY_MAPPING) this.mapForJob();
    if (this.region) {
      const step = Math.floor(offset / STEP);
      const fits = offset + length <= step * STEP + VIEW_LENGTH;
      this.start = fits ? step * STEP : offset;
      let part = fits ? this.parts[step] : undefined;
      if (!part) {
        const span = fits ? Math.min(this.size - this.start, VIEW_LENGTH) : length;
        const bytes = this.brief?.view(this.start, span) ?? viewRegion(this.region, this.start, span);
        part = { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
        if (fits) this.parts[step] = part;
      }
      this.bytes = part.bytes;
      this.view = part.view;
    } else {
      const number = Math.floor(offset / PAGE);
      const fits = offset + length <= (number + 1) * PAGE + OVERLAP;
      this.bytes = NOTHING;
      this.start = fits ? number * PAGE : offset;
      this.bytes = fits ? (this.pages.get(number) ?? this.readPage(number)) : this.readRun(offset, length);
    }
    return offset - this.start;
  }

  /**
   * On Windows a mapped file cannot be deleted, and a caller may run `git gc` straight after any call. So the mapping
   * ends with the last bulk job, or when the command waits for input. A single call has no such end, and so it reads.
   */
  private mapForJob(): void {
    if (!isPoolThread() && !duringJobs(freeFilesForOthers)) return;
    this.brief = mapBriefly(this.path, this.size);
    this.reads = 0;
    if (!this.brief) return;
    this.region = this.offered;
    releaseSoon(() => {
      this.bytes = NOTHING;
      this.parts.length = 0;
      this.brief?.release();
      this.brief = this.region = this.view = undefined;
    });
  }

  private readPage(number: number): Buffer {
    this.reads++;
    const file = descriptorOf(this);
    if (frames.length === 0) releaseWhenIdle(FileWindow.dropFrames);
    frames[nextFrame] ??= { memory: Buffer.allocUnsafeSlow(PAGE + OVERLAP), window: undefined, number };
    const frame = frames[nextFrame];
    nextFrame = (nextFrame + 1) % MAX_FRAMES;
    FileWindow.vacate(frame);
    const bytes = readAt(file, frame.memory, number * PAGE);
    frame.window = this;
    frame.number = number;
    this.pages.set(number, bytes);
    return bytes;
  }

  /** Reads what no page holds whole. */
  private readRun(offset: number, length: number): Buffer {
    this.reads++;
    const file = descriptorOf(this);
    if (length > LONGEST_RUN) return readAt(file, Buffer.allocUnsafeSlow(length), offset);
    run ??= { memory: Buffer.allocUnsafeSlow(LONGEST_RUN), window: undefined, number: -1 };
    FileWindow.vacate(run);
    run.window = this;
    return readAt(file, run.memory.subarray(0, Math.max(length, PAGE)), offset);
  }

  private static vacate(frame: Frame): void {
    const { window } = frame;
    if (!window) return;
    window.pages.delete(frame.number);
    if (window.bytes.buffer === frame.memory.buffer) window.bytes = NOTHING;
    frame.window = undefined;
  }

  private static dropFrames(): void {
    for (const frame of frames.splice(0)) FileWindow.vacate(frame);
    nextFrame = 0;
  }

  /** Gives up the descriptor, if there is one. A later `seek` opens the file again. */
  close(): void {
    closeDescriptorOf(this);
  }
}

export function closeAllWindows(): void {
  closeAllDescriptors();
}
