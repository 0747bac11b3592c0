import { SCRATCH_AT, SCRATCH_BYTES } from "../platform/wasm/kernel.js";
import { inflateWithZlib } from "../platform/zlib.js";
import { baseCache } from "./packs/base-cache.js";

/**
 * Inflates the zlib stream at `source[at]` into exactly `size` bytes at `target[to]`, and checks its checksum.
 * Returns the stream's compressed length, or DAMAGED or TRUNCATED. The kernel's scratch is written over.
 */
export function inflate(source: Uint8Array, at: number, target: Uint8Array, to: number, size: number): number {
  const { kernel } = baseCache();
  if (target === kernel?.bytes) return kernel.inflate(source, at, to, size, size);
  if (!kernel || size > SCRATCH_BYTES) return inflateWithZlib(source, at, target, to, size);
  const used = kernel.inflate(source, at, SCRATCH_AT, size, size);
  if (used >= 0) target.set(kernel.bytes.subarray(SCRATCH_AT, SCRATCH_AT + size), to);
  return used;
}
