import { isTerminal } from "../../platform/stdio.js";
import type { Environment } from "../../setup/environment.js";
import type { ByteString } from "../../text.js";

const COLOURS = { bold: 1, red: 31, green: 32, yellow: 33 };

export type Paint = (colour: keyof typeof COLOURS, text: ByteString) => ByteString;

export function painter(fd: number, env: Environment): Paint {
  const isColoured = !env("NO_COLOR") && env("TERM") !== "dumb" && isTerminal(fd);
  return (colour, text) => (isColoured ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text);
}
