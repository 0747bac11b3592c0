import { ID_AT, SCRATCH_AT, SCRATCH_BYTES } from "../layout.js";
import { kernel } from "./instance.js";
import { copyBytes } from "./memory.js";

/** XXH64 of each MiB in turn, each seeded with the one before. */
export function chainedChecksum(source: Uint8Array, seed: bigint): bigint {
  const { calls, bytes, idAt, scratchAt } = kernel();
  const isInside = source.buffer instanceof SharedArrayBuffer;
  bytes.writeBigUInt64LE(seed, ID_AT);
  for (let at = 0; at < source.length; at += SCRATCH_BYTES) {
    const part = source.subarray(at, at + SCRATCH_BYTES);
    if (!isInside) copyBytes(part, bytes, SCRATCH_AT);
    calls.xxhash64(isInside ? part.byteOffset : scratchAt, part.length, idAt);
  }
  return bytes.readBigUInt64LE(ID_AT);
}
