import { kernel } from "../kernel/host/instance.js";
import { copyBytes } from "../kernel/host/memory.js";
import { SCRATCH_AT, SCRATCH_BYTES, SLACK } from "../kernel/layout.js";
import { inflateWithZlib } from "./zlib.js";

/**
 * Inflates the zlib stream at `source[at]` into exactly `size` bytes at `target[to]`, and checks its checksum.
 * Returns the stream's compressed length, or a number below zero.
 */
export function inflate(source: Uint8Array, at: number, target: Buffer, to: number, size: number): number {
  // Few writers make a stream longer than this, and zlib takes those.
  const stream = source.subarray(at, at + size + Math.floor(size / 8) + SLACK);
  const outputAt = stream.length + SLACK;
  if (outputAt + size <= SCRATCH_BYTES) {
    const { calls, bytes, scratchAt } = kernel();
    copyBytes(stream, bytes, SCRATCH_AT);
    const used = calls.inflateBytes(scratchAt, stream.length, scratchAt + outputAt, size);
    if (used >= 0) copyBytes(bytes.subarray(SCRATCH_AT + outputAt, SCRATCH_AT + outputAt + size), target, to);
    if (used >= 0 || at + stream.length === source.length) return used;
  }
  const inflated = inflateWithZlib(source.subarray(at), size);
  if (typeof inflated === "number") return inflated;
  target.set(inflated.bytes, to);
  return inflated.used;
}
