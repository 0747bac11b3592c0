import { ConfigError, IoError, OidexError, type Report } from "../../errors.js";
import { writeAll } from "../../platform/stdio.js";
import { type ByteString, fromText, toBuffer, toText } from "../../text.js";
import { clearProgress } from "./progress.js";

/** Git cuts a message off here. */
const MAX_MESSAGE = 4095;
const EXIT_FATAL = 128;
export const EXIT_USAGE = 129;
/** What a shell reports for a process that SIGPIPE ended, as it ends git. */
const EXIT_CLOSED_PIPE = 141;

/** Ends the command with a status, after printing `text` on stderr as it is. */
export class Exit extends Error {
  constructor(
    readonly status: number,
    readonly text: ByteString = "",
  ) {
    super(`exit ${status}`);
  }
}

export function labelled(label: string, message: ByteString): ByteString {
  return `${`${label}: ${message}`.slice(0, MAX_MESSAGE).replace(/[\x00-\x08\x0b-\x1f\x7f]/g, "?")}\n`;
}

export function fatal(message: ByteString): Exit {
  return new Exit(EXIT_FATAL, labelled("fatal", message));
}

export function usageError(message: ByteString, usage: string): Exit {
  return new Exit(EXIT_USAGE, `${labelled("error", message)}${usage}\n`);
}

/** Text from a repository, made harmless to a terminal: each control character is spelled out as `\xNN`. */
export function printable(text: ByteString): ByteString {
  const spell = (character: string): string => `\\x${(character.charCodeAt(0) & 255).toString(16).padStart(2, "0")}`;
  return fromText(toText(text).replace(/[\x00-\x1f\x7f-\x9f\udc80-\udc9f]/gu, spell));
}

/** Prints on stdout at once, for text that is all of a command's output. */
export function printLine(text: ByteString): void {
  writeAll(1, toBuffer(`${text}\n`));
}

export function printError(text: ByteString): void {
  clearProgress();
  try {
    writeAll(2, toBuffer(text));
  } catch {
    // There is nowhere left to say that stderr has failed.
  }
}

export const report: Report = (level, message) => {
  if (level === "advice") printError(`${message}\n`);
  else if (level === "hint")
    printError(
      message
        .split("\n")
        .map((line) => (line ? `hint: ${line}\n` : "hint:\n"))
        .join(""),
    );
  else printError(labelled(level, message));
};

/** How a command ends on an error, in git's manner. */
export function exitFor(error: unknown): Exit {
  if (error instanceof Exit) return error;
  if (!(error instanceof OidexError))
    return new Exit(EXIT_FATAL, fromText(`oidex: internal error: ${(error as Error)?.stack ?? error}\n`));
  if (error instanceof IoError && error.errno === "EPIPE") return new Exit(EXIT_CLOSED_PIPE);
  const message = fromText(error.message);
  if (error.code === "unsupported") return new Exit(EXIT_USAGE, labelled("oidex", message));
  const detail =
    error instanceof ConfigError && error.detail !== undefined ? labelled("error", fromText(error.detail)) : "";
  return new Exit(EXIT_FATAL, detail + labelled("fatal", message));
}
