import {
  closeSync,
  constants,
  type Dir,
  fstatSync,
  lstatSync,
  opendirSync,
  openSync,
  readdirSync,
  readlinkSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
} from "node:fs";
import { basename, delimiter, dirname, isAbsolute as isAbsolutePath, resolve } from "node:path";
import { IoError } from "../errors.js";
import { checkLimit } from "../limits.js";
import { type ByteString, fromText, isAscii, toBuffer } from "../text.js";

/** File-system calls on byte-string paths. An absent file is `undefined`, and any other failure an IoError. */

const ABSENT = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP", "EISDIR", "ERR_INVALID_ARG_VALUE"]);
/** Node's permission model hides files that git would see, so what it refuses is never taken to be absent. */
const DENIED_BY_NODE = "ERR_ACCESS_DENIED";
const REFUSED = new Set(["EACCES", "EPERM", DENIED_BY_NODE]);
const NO_THROW = { throwIfNoEntry: false } as const;
const MAX_READ = 2 ** 30;

export interface OpenFile {
  path: ByteString;
  fd: number;
  stats: Stats;
}

export const IS_WINDOWS: boolean = process.platform === "win32";

/** Names on Windows are Unicode, and only for a string does Node lift the limit of 260 characters. */
export function osPath(path: ByteString): string | Buffer {
  if (isAscii(path)) return path;
  return IS_WINDOWS ? toBuffer(path).toString() : toBuffer(path);
}

export function errnoOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

function absent(error: unknown, path: ByteString): undefined {
  if (ABSENT.has(errnoOf(error))) return undefined;
  throw new IoError("unable to access", path, error);
}

function unseen(error: unknown, path: ByteString): undefined {
  return errnoOf(error) === "EACCES" ? undefined : absent(error, path);
}

export function stat(path: ByteString): Stats | undefined {
  try {
    return statSync(osPath(path), NO_THROW);
  } catch (error) {
    return unseen(error, path);
  }
}

export function lstat(path: ByteString): Stats | undefined {
  try {
    return lstatSync(osPath(path), NO_THROW);
  } catch (error) {
    return unseen(error, path);
  }
}

/** Like `lstat`, except that a folder which may not be searched is an error and not an absence. */
export function strictLstat(path: ByteString): Stats | undefined {
  try {
    return lstatSync(osPath(path), NO_THROW);
  } catch (error) {
    return absent(error, path);
  }
}

/** Whether nothing is there, as against something that `stat` cannot reach. */
export function isAbsent(path: ByteString): boolean {
  try {
    return statSync(osPath(path), NO_THROW) === undefined;
  } catch (error) {
    return errnoOf(error) === "ENOTDIR";
  }
}

/** Whether the system, or Node's permission model, forbade an access. */
export function isRefusal(error: unknown): error is IoError {
  return error instanceof IoError && REFUSED.has(error.errno);
}

/** Whether the process or the system has no descriptor left, which may be true only for now. */
export function lacksDescriptors(error: unknown): boolean {
  return ["EMFILE", "ENFILE"].includes(error instanceof IoError ? error.errno : errnoOf(error));
}

/** What `read` gives, or undefined if it is forbidden. */
export function ifPermitted<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

export function isDirectory(path: ByteString): boolean {
  return stat(path)?.isDirectory() ?? false;
}

export function readLink(path: ByteString): ByteString | undefined {
  try {
    return readlinkSync(osPath(path), "latin1");
  } catch (error) {
    return errnoOf(error) === "EINVAL" ? undefined : absent(error, path);
  }
}

/** Opens a regular file. Anything else counts as absent, so that a FIFO cannot hang a reader. */
export function openFile(path: ByteString): OpenFile | undefined {
  let fd: number;
  try {
    fd = openSync(osPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    return absent(error, path);
  }
  let stats: Stats | undefined;
  try {
    stats = fstatSync(fd);
    return stats.isFile() ? { path, fd, stats } : undefined;
  } catch (error) {
    return absent(error, path);
  } finally {
    if (!stats?.isFile()) closeSync(fd);
  }
}

export function closeFile(file: OpenFile): void {
  closeSync(file.fd);
}

export function withFile<T>(path: ByteString, use: (file: OpenFile) => T): T | undefined {
  const file = openFile(path);
  if (!file) return undefined;
  try {
    return use(file);
  } finally {
    closeFile(file);
  }
}

/** Fills `target` from `position`, and returns the part of it that the file had bytes for. */
export function readAt(file: OpenFile, target: Buffer, position: number): Buffer {
  let filled = 0;
  try {
    while (filled < target.length) {
      const count = readSync(file.fd, target, filled, Math.min(target.length - filled, MAX_READ), position + filled);
      if (count === 0) return target.subarray(0, filled);
      filled += count;
    }
  } catch (error) {
    throw new IoError("unable to read", file.path, error);
  }
  return target;
}

/** The file's text, or its first `most` bytes. */
export function readText(path: ByteString, most = Number.POSITIVE_INFINITY): ByteString | undefined {
  return withFile(path, (file) => {
    const length = Math.min(file.stats.size, most);
    checkLimit("text size", length, path);
    return readAt(file, Buffer.allocUnsafe(length), 0).toString("latin1");
  });
}

export function listDirectory(path: ByteString): ByteString[] {
  try {
    return readdirSync(osPath(path), "latin1");
  } catch (error) {
    return absent(error, path) ?? [];
  }
}

/**
 * Lists in the file system's own order, which `listDirectory` sorts away. Where entries come without types, Node calls
 * `lstat` on each, which needs its name as bytes and fails for one that has just gone. The rest then follow in sorted order.
 */
export function listUnsorted(path: ByteString): ByteString[] {
  const names: ByteString[] = [];
  let directory: Dir | undefined;
  try {
    // Deno has no default for the size.
    directory = opendirSync(osPath(path), { encoding: "buffer" as BufferEncoding, bufferSize: 32 });
    for (let entry = directory.readSync(); entry; entry = directory.readSync())
      names.push(Buffer.from(entry.name).toString("latin1"));
  } catch {
    return [...new Set([...names, ...listDirectory(path)])];
  } finally {
    directory?.closeSync();
  }
  return names;
}

/** Git's spelling of a path that may have been written for Windows. */
export function forwardSlashes(path: ByteString): ByteString {
  return IS_WINDOWS ? path.replaceAll("\\", "/") : path;
}

/** Some Windows drives, such as RAM disks, cannot give a file's final name. Node's slower way does not ask for it. */
function finalName(path: string | Buffer): ByteString {
  try {
    return realpathSync.native(path, "latin1");
  } catch (error) {
    if (IS_WINDOWS && ["UNKNOWN", "EISDIR"].includes(errnoOf(error))) return fromText(realpathSync(path));
    throw error;
  }
}

/** A path that Node's permission model hides is taken as it is spelled. */
export function realPath(path: ByteString): ByteString | undefined {
  try {
    return forwardSlashes(finalName(osPath(path)));
  } catch (error) {
    return errnoOf(error) === DENIED_BY_NODE
      ? forwardSlashes(resolve(fromText(process.cwd()), path))
      : unseen(error, path);
  }
}

export const isAbsolute: (path: ByteString) => boolean = isAbsolutePath;
export const parentOf: (path: ByteString) => ByteString = dirname;
export const PATH_LIST_SEPARATOR: string = delimiter;

/** Joins without folding `..`, which only the file system can do rightly where there are symbolic links. */
export function pathFrom(directory: ByteString, path: ByteString): ByteString {
  if (isAbsolute(path)) return path;
  return directory.endsWith("/") ? directory + path : `${directory}/${path}`;
}

/** The real path of as much of an absolute path as exists, followed by the rest. */
export function canonicalPath(path: ByteString): ByteString {
  const rest: ByteString[] = [];
  for (let known = path; ; known = parentOf(known)) {
    const real = realPath(known);
    if (real !== undefined || known === parentOf(known)) {
      return forwardSlashes(resolve(real ?? known, rest.reverse().join("/")));
    }
    rest.push(basename(known));
  }
}

/** The part of `path` below `directory`: empty when they are equal, undefined when it lies outside. */
export function pathBelow(directory: ByteString, path: ByteString): ByteString | undefined {
  if (path === directory) return "";
  const start = pathFrom(directory, "");
  return path.startsWith(start) ? path.slice(start.length) : undefined;
}
