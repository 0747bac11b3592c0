import { fstatSync, readSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { IoError } from "../errors.js";
import { errnoOf } from "./files.js";
import { native, nativeIfLoaded } from "./native.js";

/** Blocking reads and writes on the standard descriptors. Blocking is the backpressure. */

const POLLIN = 1;
const POLLOUT = 4;
const F_SETPIPE_SZ = 1031;
const MAX_WRITE = 2 ** 30;

let poll: ((request: Int32Array, count: number, timeout: number) => number) | undefined;

function isReady(fd: number, event: number, timeout: number): boolean | undefined {
  poll ??= nativeIfLoaded()?.bind("poll", "int", ["void *", "unsigned long", "int"]);
  return poll && poll(Int32Array.of(fd, event), 1, timeout) > 0;
}

/** Repeats a call on a descriptor that some process has made non-blocking. */
function whenReady(fd: number, event: number, call: () => number): number {
  for (let pause = 0.05; ; pause = Math.min(pause * 2, 10)) {
    try {
      return call();
    } catch (error) {
      if (errnoOf(error) !== "EAGAIN" && errnoOf(error) !== "EINTR") throw error;
    }
    if (isReady(fd, event, -1) === undefined) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  try {
    for (let at = 0; at < bytes.length; ) {
      at += whenReady(fd, POLLOUT, () => writeSync(fd, bytes, at, Math.min(bytes.length - at, MAX_WRITE)));
    }
  } catch (error) {
    throw new IoError("write failure on", fd === 1 ? "stdout" : "stderr", error);
  }
}

export function isTerminal(fd: number): boolean {
  return fstatSync(fd).isCharacterDevice() && isatty(fd);
}

/** A stream of bytes that can say whether reading would wait. */
export interface Input {
  /** Waits for at least one byte, and returns 0 at the end. */
  read(target: Buffer, at: number, length: number): number;
  isReady(): boolean;
  /** How many bytes are known to be still to come. */
  remaining(): number;
}

export function standardInput(): Input {
  const stats = fstatSync(0);
  let remaining = stats.isFile() ? stats.size : 0;
  let widened = !stats.isFIFO() || process.platform !== "linux";
  return {
    read(target, at, length) {
      let count: number;
      try {
        count = whenReady(0, POLLIN, () => readSync(0, target, at, length, null));
      } catch (error) {
        if (errnoOf(error) === "EOF") return 0;
        throw new IoError("unable to read", "stdin", error);
      }
      remaining = Math.max(0, remaining - count);
      if (!widened && count >= 2 ** 16) {
        // A full pipe means a bulk writer. A wider one gives larger chunks, and so fewer freshness checks.
        widened = true;
        native()?.bind<(...values: unknown[]) => number>("fcntl", "int", ["int", "int", "..."])(
          0,
          F_SETPIPE_SZ,
          "int",
          2 ** 20,
        );
      }
      return count;
    },
    isReady: () => stats.isFile() || (isReady(0, POLLIN, 0) ?? false),
    remaining: () => remaining,
  };
}
