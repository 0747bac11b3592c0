import { withHugePages } from "../memory/large-memory.js";
import { KERNEL_BINARY } from "./binary.js";

/**
 * One instance of the WebAssembly kernel. It can reach only its own memory:
 *
 *   0 tables | 64K input | 128K scratch | HEAP_AT the owner's heap | slack
 *
 * Compressed bytes are copied in a piece at a time as the decoder asks, since a stream's length is not known
 * beforehand and each page of a pack that is touched costs a fault. The kernel writes whole words, so it may
 * write up to OVERSHOOT bytes past a result.
 */
const PAGE = 2 ** 16;
const INPUT_AT = PAGE;
const LARGEST_PIECE = 2 ** 14;
export const SCRATCH_AT = 2 * PAGE;
export const SCRATCH_BYTES = 2 ** 20;
export const HEAP_AT = SCRATCH_AT + SCRATCH_BYTES + PAGE;
export const OVERSHOOT = 64;
/** The decoder reads this far ahead of the bits that it has used. */
const LOOKAHEAD = 16;

export const DAMAGED = -1;
export const TRUNCATED = -2;

interface Exports {
  inflate(limit: number, start: number, size: number, wanted: number): number;
  stoppedAt(): number;
  applyDelta(delta: number, length: number, base: number, baseSize: number, result: number, size: number): number;
  sameEntries(a: number, aLength: number, b: number, bLength: number, idBytes: number): number;
  xxhash64(start: number, length: number, seed: bigint): bigint;
}

/** The part of the standard interface that is used, which Node's type declarations leave out. */
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Exports };
};

let compiled: object | undefined;

export class Kernel {
  readonly bytes: Buffer;
  readonly applyDelta: Exports["applyDelta"];
  readonly sameEntries: Exports["sameEntries"];
  private readonly exports: Exports;
  private source: Uint8Array;
  /** The place in the source of the byte at INPUT_AT. */
  private origin = 0;
  private piece = 0;

  private constructor(heapBytes: number) {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL_BINARY, "base64"));
    const pages = Math.ceil((HEAP_AT + heapBytes + OVERSHOOT) / PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const fetchInput = (at: number): number => this.fetch(this.origin + at - INPUT_AT);
    this.exports = new WebAssembly.Instance(compiled, { env: { memory }, host: { fetchInput } }).exports;
    this.applyDelta = this.exports.applyDelta;
    this.sameEntries = this.exports.sameEntries;
    this.bytes = Buffer.from(memory.buffer);
    this.source = this.bytes;
    withHugePages(memory.buffer);
  }

  /** Undefined where WebAssembly cannot start, as under `--jitless` or a tight limit on address space. */
  static start(heapBytes: number): Kernel | undefined {
    try {
      return new Kernel(heapBytes);
    } catch {
      return undefined;
    }
  }

  /**
   * Inflates the zlib stream at `source[at]` into exactly `size` bytes at `bytes[to]`, and checks its checksum.
   * Returns how many bytes of the source it used, or DAMAGED or TRUNCATED. With `wanted` less than `size`, it may
   * stop unchecked once it has that many.
   */
  inflate(source: Uint8Array, at: number, to: number, size: number, wanted: number): number {
    this.source = source;
    this.piece = Math.min(LARGEST_PIECE, wanted < 512 ? wanted + 64 : 384 + (wanted >> 2));
    const isGood = this.exports.inflate(this.fetch(at), to, size, wanted);
    const end = this.origin + this.exports.stoppedAt() - INPUT_AT;
    this.source = this.bytes;
    // Past its end the source reads as zeros, and what goes wrong among them is no damage.
    if (end > source.length || (!isGood && end + LOOKAHEAD > source.length)) return TRUNCATED;
    return isGood ? end - at : DAMAGED;
  }

  /** XXH64 of each scratch-sized part in turn, each seeded with the one before. */
  checksum(bytes: Uint8Array, seed: bigint): bigint {
    let sum = seed;
    for (let at = 0; at < bytes.length; at += SCRATCH_BYTES) {
      const part = bytes.subarray(at, at + SCRATCH_BYTES);
      this.bytes.set(part, SCRATCH_AT);
      sum = this.exports.xxhash64(SCRATCH_AT, part.length, sum);
    }
    return BigInt.asUintN(64, sum);
  }

  private fetch(from: number): number {
    const { source, bytes } = this;
    const left = source.length - from;
    if (left < -LOOKAHEAD) return 0;
    const length = Math.max(0, Math.min(left, this.piece));
    this.origin = from;
    if (length > 0) bytes.set(new Uint8Array(source.buffer, source.byteOffset + from, length), INPUT_AT);
    if (length < left) return INPUT_AT + length - LOOKAHEAD;
    bytes.fill(0, INPUT_AT + length, INPUT_AT + length + 2 * LOOKAHEAD);
    return INPUT_AT + length + LOOKAHEAD;
  }
}
