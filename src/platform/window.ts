import { IoError } from "../errors.js";
import type { ByteString } from "../text.js";
import { closeFile, type OpenFile, openFile, readAt } from "./files.js";
import { type Region, viewRegion } from "./mapping.js";

/** Views start a step apart and run for two, so that an entry seldom straddles the end of one. */
const STEP = 2 ** 30;
const VIEW_LENGTH = 2 ** 31 - 1;
const LEAST_READ = 1024;
const MAX_DESCRIPTORS = 32;
const NOTHING = Buffer.alloc(0);

/** This thread's open descriptors, oldest first. */
const descriptors = new Map<FileWindow, OpenFile>();

export function vanished(path: ByteString): IoError {
  return new IoError("unable to open", path, { code: "ENOENT", message: "ENOENT: no such file or directory" });
}

/** Random access to a file of any size, through its mapping or else through positional reads. */
export class FileWindow {
  /** The part of the file that the last `seek` brought in. */
  bytes: Buffer = NOTHING;
  /** The same part, where the file is mapped. It then stays good after further seeks. */
  view: DataView | undefined = undefined;
  private start = 0;
  private readonly parts: { bytes: Buffer; view: DataView }[] = [];
  private scratch: Buffer = NOTHING;

  constructor(
    readonly path: ByteString,
    readonly size: number,
    readonly region: Region | undefined,
  ) {}

  /** Returns where `offset` lies in `bytes`. At least `length` bytes follow it, or all that the file has. */
  seek(offset: number, length: number): number {
    const at = offset - this.start;
    if (at >= 0 && at + length <= this.bytes.length) return at;
    return this.move(offset, Math.min(length, this.size - offset));
  }

  private move(offset: number, length: number): number {
    if (offset >= this.start && offset + length <= this.start + this.bytes.length) return offset - this.start;
    if (this.region) {
      const step = Math.floor(offset / STEP);
      const fits = offset + length <= step * STEP + VIEW_LENGTH;
      this.start = fits ? step * STEP : offset;
      let part = fits ? this.parts[step] : undefined;
      if (!part) {
        const bytes = viewRegion(
          this.region,
          this.start,
          fits ? Math.min(this.size - this.start, VIEW_LENGTH) : length,
        );
        part = { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
        if (fits) this.parts[step] = part;
      }
      this.bytes = part.bytes;
      this.view = part.view;
    } else {
      if (this.scratch === NOTHING) this.scratch = Buffer.allocUnsafeSlow(LEAST_READ);
      this.bytes = NOTHING;
      this.start = offset;
      this.bytes = readAt(this.descriptor(), length > LEAST_READ ? Buffer.allocUnsafe(length) : this.scratch, offset);
    }
    return offset - this.start;
  }

  private descriptor(): OpenFile {
    let file = descriptors.get(this);
    if (file) return file;
    if (descriptors.size >= MAX_DESCRIPTORS) descriptors.keys().next().value?.close();
    file = openFile(this.path);
    if (!file) throw vanished(this.path);
    descriptors.set(this, file);
    return file;
  }

  /** Gives up the descriptor, if there is one. A later `seek` opens the file again. */
  close(): void {
    const file = descriptors.get(this);
    if (!file) return;
    descriptors.delete(this);
    this.bytes = NOTHING;
    closeFile(file);
  }
}

export function closeAllWindows(): void {
  for (const window of [...descriptors.keys()]) window.close();
}
