import { errnoOf } from "./files.js";
import { load } from "./load.js";
import { type Native, native, nativeIfLoaded } from "./native.js";

export const DAMAGED = -1;
export const TRUNCATED = -2;

/**
 * Inflates the zlib stream at `source[at]` into exactly `size` bytes at `target[to]`, and checks its
 * checksum. Returns the stream's compressed length, or DAMAGED or TRUNCATED.
 */
type Inflate = (source: Uint8Array, at: number, target: Uint8Array, to: number, size: number) => number;

/**
 * zlib's `z_stream` on a 64-bit little-endian system, as 32-bit words:
 *
 *   0 next_in | 2 avail_in | 4 total_in | 6 next_out | 8 avail_out | 10 total_out | ... 28 words in all
 */
const STREAM_WORDS = 28;
const NEXT_IN = 0;
const AVAIL_IN = 2;
const NEXT_OUT = 6;
const AVAIL_OUT = 8;
const Z_FINISH = 4;
const Z_STREAM_END = 1;
const Z_BUF_ERROR = -5;
const CALLS_THAT_REPAY_KOFFI = 1000;

export const inflateWithNode: Inflate = (source, at, target, to, size) => {
  try {
    const options = { info: true, maxOutputLength: Math.max(size, 1), chunkSize: Math.max(size + 1, 64) };
    const result: unknown = load<typeof import("node:zlib")>("node:zlib").inflateSync(source.subarray(at), options);
    const { buffer, engine } = result as { buffer: Buffer; engine: { bytesWritten: number } };
    if (buffer.length !== size) return DAMAGED;
    target.set(buffer, to);
    return engine.bytesWritten;
  } catch (error) {
    return errnoOf(error) === "Z_BUF_ERROR" ? TRUNCATED : DAMAGED;
  }
};

/** Calls the zlib inside Node itself on one reused stream, which spares `node:zlib`'s set-up and copy. */
export function bindInflate(system: Native): Inflate | undefined {
  const stream = new Uint32Array(new ArrayBuffer(STREAM_WORDS * 4));
  let reset: (stream: Uint32Array) => number;
  let run: (stream: Uint32Array, flush: number) => number;
  try {
    type Init = (stream: Uint32Array, version: string, size: number) => number;
    // zlib refuses here if its idea of the structure's size is not ours.
    if (system.bind<Init>("inflateInit_", "int", ["void *", "str", "int"])(stream, "1", stream.byteLength) !== 0)
      return undefined;
    reset = system.bind("inflateReset", "int", ["void *"]);
    run = system.bind("inflate", "int", ["void *", "int"]);
  } catch {
    return undefined;
  }
  const point = (field: number, address: number): void => {
    stream[field] = address % 2 ** 32;
    stream[field + 1] = address / 2 ** 32;
  };
  const spare = Buffer.allocUnsafeSlow(1);
  return (source, at, target, to, size) => {
    // Native code checks no bounds, so they are checked here.
    if (!(to >= 0 && size >= 0 && to + size <= target.length && at >= 0)) throw new RangeError("inflate out of bounds");
    const available = source.length - at;
    if (available <= 0) return TRUNCATED;
    reset(stream);
    point(NEXT_IN, system.addressOf(source) + at);
    point(NEXT_OUT, size > 0 ? system.addressOf(target) + to : system.addressOf(spare));
    stream[AVAIL_IN] = available;
    stream[AVAIL_OUT] = size;
    const status = run(stream, Z_FINISH);
    if (status === Z_STREAM_END) return stream[AVAIL_OUT] === 0 ? available - stream[AVAIL_IN] : DAMAGED;
    return status === Z_BUF_ERROR && stream[AVAIL_IN] === 0 ? TRUNCATED : DAMAGED;
  };
}

let chosen: Inflate | undefined;
let calls = 0;

export const inflate: Inflate = (source, at, target, to, size) => {
  if (!chosen && (nativeIfLoaded() || ++calls > CALLS_THAT_REPAY_KOFFI)) {
    const system = native();
    chosen = (system && bindInflate(system)) ?? inflateWithNode;
  }
  return (chosen ?? inflateWithNode)(source, at, target, to, size);
};

/** Deflate cannot shrink data more than this, which exposes a false size before anything is allocated. */
export function couldInflateTo(compressedLength: number, size: number): boolean {
  return size <= compressedLength * 1032;
}
