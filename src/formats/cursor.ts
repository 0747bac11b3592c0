import { CorruptError } from "../errors.js";
import type { ByteString } from "../text.js";

/** Reads fields in order, and refuses to pass `end`. Integers are big-endian. */
export class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at: number,
    readonly end: number,
    private readonly path: ByteString,
  ) {}

  /** Returns where the skipped bytes start. */
  skip(length: number): number {
    const start = this.at;
    if (!(start >= 0 && length >= 0 && start + length <= this.end)) throw this.cutShort();
    this.at += length;
    return start;
  }

  uint(length: number): number {
    const start = this.skip(length);
    let value = 0;
    for (let at = start; at < this.at; at++) value = value * 256 + this.bytes[at];
    return value;
  }

  /** The varint of offset deltas, in which each further byte also adds one. */
  varint(): number {
    for (let value = -1; value < 2 ** 64; ) {
      const byte = this.uint(1);
      value = (value + 1) * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    throw new CorruptError(this.path, "a number is too large");
  }

  text(length: number): ByteString {
    return this.bytes.toString("latin1", this.skip(length), this.at);
  }

  hex(length: number): string {
    return this.bytes.toString("hex", this.skip(length), this.at);
  }

  /** Text up to a NUL, which is skipped too. */
  terminated(): ByteString {
    const text = this.text(this.bytes.indexOf(0, this.at) - this.at);
    this.skip(1);
    return text;
  }

  private cutShort(): CorruptError {
    return new CorruptError(this.path, "a record runs past the end of its space");
  }
}
