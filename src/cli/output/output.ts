import { copyBytes } from "../../kernel/host/memory.js";
import { writeAll } from "../../platform/stdio.js";
import { type ByteString, toBuffer } from "../../text.js";
import { clearProgress } from "./progress.js";

const CAPACITY = 2 ** 18;

/** Buffered standard output. Hot loops write into `bytes` themselves, after `reserve`, and move `at`. */
export class Output {
  readonly bytes: Buffer = Buffer.allocUnsafeSlow(CAPACITY);
  at = 0;
  /** True until something is written. */
  isUnused = true;

  /** Makes room for `length` bytes, which must fit the buffer. Returns the last place at which that many can start. */
  reserve(length: number): number {
    if (this.at + length > CAPACITY) this.flush();
    return CAPACITY - length;
  }

  text(text: ByteString): void {
    this.reserve(text.length);
    if (text.length > CAPACITY) writeAll(1, toBuffer(text));
    else this.at += this.bytes.write(text, this.at, "latin1");
  }

  line(text: ByteString): void {
    this.text(`${text}\n`);
  }

  data(data: Uint8Array): void {
    if (data.length > CAPACITY / 4) {
      this.flush();
      writeAll(1, data);
      return;
    }
    this.reserve(data.length);
    copyBytes(data, this.bytes, this.at);
    this.at += data.length;
  }

  flush(): void {
    const length = this.at;
    this.at = 0;
    clearProgress(1);
    this.isUnused &&= length === 0;
    if (length > 0) writeAll(1, this.bytes, length);
  }
}
