import { isTerminal, writeAll } from "../../platform/stdio.js";
import type { Environment } from "../../setup/environment.js";
import { toBuffer } from "../../text.js";

let isShowing = false;

function write(text: string): void {
  try {
    writeAll(2, toBuffer(text));
  } catch {
    // Progress is never worth an error.
  }
}

/** Rewrites the last line of stderr, if that is a terminal. */
export function showProgress(env: Environment, text: string): void {
  if (env("TERM") === "dumb" || !isTerminal(2)) return;
  isShowing = true;
  write(`\r${text}`);
}

/** For the end of the work, and before anything is written to `fd`. */
export function clearProgress(fd = 2): void {
  if (!isShowing || !isTerminal(fd)) return;
  isShowing = false;
  write("\r\x1b[K");
}
