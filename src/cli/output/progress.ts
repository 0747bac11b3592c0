import { isTerminal } from "../../platform/stdio.js";
import type { Environment } from "../../setup/environment.js";
import { printError } from "./messages.js";

/** Rewrites the last line of stderr, if that is a terminal. The empty text clears it. */
export function showProgress(env: Environment, text: string): void {
  if (env("TERM") !== "dumb" && isTerminal(2)) printError(`\r${text}${text === "" ? "\x1b[K" : ""}`);
}
