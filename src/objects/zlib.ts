import { inflateSync } from "node:zlib";
import { errnoOf } from "../platform/files.js";

export const DAMAGED = -1;
export const TRUNCATED = -2;

/** For objects that are too large for the kernel: exactly `size` bytes, and how many of the source they took. */
export function inflateWithZlib(
  source: Uint8Array,
  size: number,
): { bytes: Buffer; used: number } | typeof DAMAGED | typeof TRUNCATED {
  try {
    const options = { info: true, maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, 64) };
    const result: unknown = inflateSync(source, options);
    const { buffer, engine } = result as { buffer: Buffer; engine: { bytesWritten: number } };
    return buffer.length === size ? { bytes: buffer, used: engine.bytesWritten } : DAMAGED;
  } catch (error) {
    const code = errnoOf(error);
    if (code === "Z_BUF_ERROR") return TRUNCATED;
    if (code === "Z_DATA_ERROR" || code === "Z_NEED_DICT" || code === "ERR_BUFFER_TOO_LARGE") return DAMAGED;
    throw error;
  }
}
