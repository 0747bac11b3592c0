import { inflateSync } from "node:zlib";
import { errnoOf } from "./files.js";
import { DAMAGED, TRUNCATED } from "./wasm/kernel.js";

/** `Kernel.inflate` by Node's own zlib: for objects too large for the kernel, and where there is none. */
export function inflateWithZlib(source: Uint8Array, at: number, target: Uint8Array, to: number, size: number): number {
  try {
    const options = { info: true, maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, 64) };
    const result: unknown = inflateSync(source.subarray(at), options);
    const { buffer, engine } = result as { buffer: Buffer; engine: { bytesWritten: number } };
    if (buffer.length !== size) return DAMAGED;
    target.set(buffer, to);
    return engine.bytesWritten;
  } catch (error) {
    const code = errnoOf(error);
    if (code === "Z_BUF_ERROR") return TRUNCATED;
    if (code === "Z_DATA_ERROR" || code === "Z_NEED_DICT" || code === "ERR_BUFFER_TOO_LARGE") return DAMAGED;
    throw error;
  }
}

/** Deflate cannot shrink data more than this, which exposes a false size before anything is allocated. */
export function couldInflateTo(compressedLength: number, size: number): boolean {
  return size <= compressedLength * 1032;
}
