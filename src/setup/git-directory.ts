import { IoError, OidexError } from "../errors.js";
import {
  canonicalPath,
  ifPermitted,
  isAbsent,
  isDirectory,
  isRefusal,
  lstat,
  parentOf,
  pathFrom,
  readLink,
  readText,
  stat,
} from "../platform/files.js";
import { type ByteString, trimEnd } from "../text.js";
import type { Environment } from "./environment.js";

const MAX_GITFILE = 2 ** 20;

export function notARepository(message: ByteString): OidexError {
  return new OidexError("not-a-repository", message);
}

/** For a reader that has found nothing: a repository that has been moved or deleted must not pass for an empty one. */
export function requireDirectory(path: ByteString): void {
  if (isAbsent(path)) throw notARepository(`not a git repository: '${path}' has been moved or deleted`);
}

/** Where a linked work tree's git directory keeps what it shares. Undefined for any other. */
export function linkedCommonDir(gitDir: ByteString): ByteString | undefined {
  const file = `${gitDir}/commondir`;
  const text = stat(file) && readText(file, MAX_GITFILE);
  return text === undefined ? undefined : canonicalPath(pathFrom(gitDir, trimEnd(text, "\r\n")));
}

function hasValidHead(gitDir: ByteString): boolean {
  const head = `${gitDir}/HEAD`;
  const stats = lstat(head);
  if (stats?.isSymbolicLink()) return readLink(head)?.startsWith("refs/") ?? false;
  const text = stats && ifPermitted(() => readText(head, 255));
  return text !== undefined && /^(ref:\s*refs\/|[0-9a-fA-F]{40})/.test(text);
}

function isSearchable(directory: ByteString): boolean {
  return isDirectory(`${directory}/.`);
}

/** `path` is absolute. Paths in the environment count from `cwd`. */
export function isGitDirectory(path: ByteString, cwd: ByteString, env: Environment): boolean {
  if (!isDirectory(path) || !hasValidHead(path)) return false;
  const commonDir = pathFrom(cwd, env("GIT_COMMON_DIR") ?? linkedCommonDir(path) ?? path);
  return (
    isSearchable(pathFrom(cwd, env("GIT_OBJECT_DIRECTORY") ?? `${commonDir}/objects`)) &&
    isSearchable(`${commonDir}/refs`)
  );
}

/** A search passes over a `.git` that is absent, or a folder that is no repository. Anything odder stops it. */
export function checkDotGit(path: ByteString): void {
  const stats = stat(path);
  if (!stats && !isAbsent(path)) throw notARepository(`error reading '${path}'`);
  if (stats && !stats.isFile() && !stats.isDirectory()) throw notARepository(`not a regular file: '${path}'`);
}

function readGitFile(path: ByteString, shown: ByteString): ByteString {
  try {
    return trimEnd(readText(path) ?? "", "\r\n");
  } catch (error) {
    throw isRefusal(error) ? new IoError("error opening", shown, error.cause) : error;
  }
}

/** The git directory that a `.git` file names, or undefined if `shown` is not a file. */
export function followGitFile(shown: ByteString, cwd: ByteString, env: Environment): ByteString | undefined {
  const path = pathFrom(cwd, shown);
  const stats = stat(path);
  if (!stats?.isFile()) return undefined;
  if (stats.size > MAX_GITFILE) throw notARepository(`too large to be a .git file: '${shown}'`);
  const text = readGitFile(path, shown);
  if (!text.startsWith("gitdir: ")) throw notARepository(`invalid gitfile format: ${shown}`);
  if (text === "gitdir: ") throw notARepository(`no path in gitfile: ${shown}`);
  const gitDir = pathFrom(parentOf(path), text.slice("gitdir: ".length).split("\0")[0]);
  if (!isGitDirectory(gitDir, cwd, env)) throw notARepository(`gitfile does not point to a valid repository: ${shown}`);
  return canonicalPath(gitDir);
}
