import { fstatSync, readSync, type Stats, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { IoError } from "../errors.js";
import { errnoOf } from "./files.js";
import { freeFilesForOthers } from "./memory/descriptors.js";
import { native, nativeIfLoaded } from "./native.js";

/** Blocking reads and writes on the standard descriptors. Blocking is the backpressure. */

const POLLIN = 1;
const POLLOUT = 4;
const POLLNVAL = 32;
const F_SETPIPE_SZ = 1031;
const MAX_WRITE = 2 ** 30;

let poll: ((request: Int32Array, count: number, timeout: number) => number) | undefined;

function isReady(fd: number, event: number, timeout: number): boolean | undefined {
  poll ??= nativeIfLoaded()?.bind("poll", "int", ["void *", "unsigned long", "int"]);
  const request = Int32Array.of(fd, event);
  const isDue = poll && poll(request, 1, timeout) > 0;
  // macOS cannot poll a device such as a terminal, and says so at once.
  return (request[1] >> 16) & POLLNVAL ? undefined : isDue;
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

export function writeAll(fd: number, bytes: Uint8Array, length = bytes.length): void {
  try {
    for (let at = 0; at < length; ) {
      at += whenReady(fd, POLLOUT, () => writeSync(fd, bytes, at, Math.min(length - at, MAX_WRITE)));
    }
  } catch (error) {
    throw new IoError("write failure on", fd === 1 ? "stdout" : "stderr", error);
  }
}

/** Windows cannot describe every handle that it can read or write. */
function statsOf(fd: number): Stats | undefined {
  try {
    return fstatSync(fd);
  } catch {
    return undefined;
  }
}

export function isTerminal(fd: number): boolean {
  return statsOf(fd)?.isCharacterDevice() === true && isatty(fd);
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
  const stats = statsOf(0);
  const isFile = stats?.isFile() === true;
  let remaining = isFile ? stats.size : 0;
  let widened = !stats?.isFIFO() || process.platform !== "linux";
  return {
    read(target, at, length) {
      let count: number;
      if (!isFile) freeFilesForOthers();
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
    isReady: () => isFile || (isReady(0, POLLIN, 0) ?? false),
    remaining: () => remaining,
  };
}
