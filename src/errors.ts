import { type ByteString, toText } from "./text.js";
import type { Candidate } from "./types.js";

export type ErrorCode =
  | "missing"
  | "ambiguous"
  | "corrupt"
  | "limit"
  | "io"
  | "not-a-repository"
  | "unsafe-repository"
  | "unsupported-repository"
  | "bad-config"
  | "bad-argument"
  | "unsupported"
  | "aborted"
  | "closed";

/** Takes what git prints on stderr without stopping. `advice` is the one kind that it prints with no label. */
export type Report = (level: "warning" | "error" | "hint" | "advice", message: ByteString) => void;

/** The base of every error that oidex throws. `code` is stable; the message is git's where git has one. */
export class OidexError extends Error {
  // Each name is spelled out, since a minifier renames classes.
  override name = "OidexError";
  readonly code: ErrorCode;
  /** With the code `io`: the system's name for the failure, such as `EACCES`. */
  declare readonly errno?: string;
  /** With the codes `io` and `corrupt`: the file. */
  declare readonly path?: string;
  /** With the code `bad-config`: what git prints on an `error:` line before the message, if anything. */
  declare readonly detail?: string | undefined;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(toText(message), options);
    this.code = code;
  }
}

/** The name leads to no object. */
export class MissingError extends OidexError {
  override name = "MissingError";
  readonly input: string;

  constructor(input: string, message = `Not a valid object name ${input}`) {
    super("missing", message);
    this.input = toText(input);
  }
}

/** A short id matches several objects. */
export class AmbiguousError extends OidexError {
  override name = "AmbiguousError";
  readonly input: string;
  readonly prefix: string;
  readonly candidates: Candidate[];

  constructor(input: string, prefix: string, candidates: Candidate[]) {
    super("ambiguous", `short object ID ${prefix} is ambiguous`);
    this.input = toText(input);
    this.prefix = prefix;
    this.candidates = candidates;
  }
}

/** A file of the repository is damaged. */
export class CorruptError extends OidexError {
  override name = "CorruptError";
  override readonly path: string;
  /** The object that could not be read, if it was an object. */
  oid: string | undefined;

  constructor(path: string, problem: string, message = `${path} is corrupt: ${problem}`) {
    super("corrupt", message);
    this.path = toText(path);
  }
}

/** The input is past one of the documented limits. */
export class LimitError extends OidexError {
  override name = "LimitError";
  readonly limit: string;
  readonly maximum: number;

  constructor(limit: string, maximum: number, subject: string) {
    super("limit", `${subject} exceeds the ${limit} limit of ${maximum}`);
    this.limit = limit;
    this.maximum = maximum;
  }
}

/** The operating system refused a read or a write. */
export class IoError extends OidexError {
  override name = "IoError";
  override readonly path: string;
  override readonly errno: string;

  constructor(action: string, path: string, cause: unknown) {
    const { code = "EIO", message } = cause as { code?: string; message: string };
    const reason = /^\w+: ([^,]+)/.exec(message)?.[1] ?? code;
    super("io", `${action} '${path}': ${reason[0].toUpperCase()}${reason.slice(1)}`, { cause });
    this.path = toText(path);
    this.errno = code;
  }
}

/** Something that git does and oidex declines. */
export class UnsupportedError extends OidexError {
  override name = "UnsupportedError";
  constructor(feature: string) {
    super("unsupported", `unsupported: ${feature}`);
  }
}

/** A setting that git refuses. */
export class ConfigError extends OidexError {
  override name = "ConfigError";
  override readonly detail: string | undefined;

  constructor(message: string, detail?: string) {
    super("bad-config", message);
    this.detail = detail && toText(detail);
  }
}

/** The repository has been made anew, at the same path, with another hash. */
export class HashChangedError extends OidexError {
  constructor(gitDir: string) {
    super("unsupported-repository", `${gitDir} now has another object format than when it was opened`);
  }
}

export function closedError(): OidexError {
  return new OidexError("closed", "the repository is closed");
}

/** For an object that was found, and then pruned before it was read. */
export function disappearedError(oid: string): OidexError {
  return new OidexError("missing", `object ${oid} disappeared`);
}

/** Lets a `catch` go on with one of our errors while a programming fault still surfaces. */
export function expected(error: unknown): OidexError {
  if (error instanceof OidexError) return error;
  throw error;
}
