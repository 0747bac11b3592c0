import type { Report } from "../errors.js";
import {
  canonicalPath,
  isDirectory,
  PATH_LIST_SEPARATOR,
  parentOf,
  pathFrom,
  readText,
  realPath,
} from "../platform/files.js";
import type { Watch } from "../platform/fresh.js";
import { requireDirectory } from "../setup/git-directory.js";
import { unquoteC } from "../syntax/quoting.js";
import type { ByteString } from "../text.js";

const MAX_DEPTH = 5;

/** Where objects are: the repository's own directory, and `GIT_ALTERNATE_OBJECT_DIRECTORIES`. */
export interface ObjectRoots {
  primary: ByteString;
  alternates: ByteString | undefined;
  /** The directory from which relative entries of `alternates` count. */
  base: ByteString;
}

/** An entry may be quoted as in C, which lets it hold the separator. One that starts with `#` is a comment. */
function parseEntries(text: ByteString, separator: string): ByteString[] {
  const entries: ByteString[] = [];
  for (let at = 0; at < text.length; ) {
    const quoted = text[at] === '"' ? unquoteC(text.slice(at)) : undefined;
    const found = quoted ? at + quoted.length : text.indexOf(separator, at);
    const end = found < 0 ? text.length : found;
    if (text[at] !== "#" && end > at) entries.push(quoted?.value ?? text.slice(at, end));
    at = end + 1;
  }
  return entries;
}

/** Every object directory, the primary one first. Each appears once, so a cycle of alternates just ends. */
export function objectDirectories(roots: ObjectRoots, watch: Watch, report: Report): ByteString[] {
  // A symbolic link on the way may be moved, which changes nothing at the real path.
  const followLinks = (path: ByteString): ByteString | undefined => {
    if (realPath(path) === path) return path;
    watch(path);
    return realPath(path);
  };
  const primary = followLinks(roots.primary);
  if (primary === undefined) requireDirectory(roots.primary);
  const directories = [primary ?? roots.primary];

  const add = (entries: ByteString[], from: ByteString, depth: number): void => {
    for (const entry of entries) {
      const path = pathFrom(from, entry);
      const directory = followLinks(path);
      if (directory === undefined || !isDirectory(directory)) {
        watch(path);
        report(
          "error",
          isDirectory(parentOf(path))
            ? `object directory ${canonicalPath(path)} does not exist; check .git/objects/info/alternates`
            : `unable to normalize alternate object path: ${path}`,
        );
      } else if (!directories.includes(directory)) {
        directories.push(directory);
        follow(directory, depth + 1);
      }
    }
  };

  const follow = (directory: ByteString, depth: number): void => {
    const file = `${directory}/info/alternates`;
    const entries = parseEntries((watch(file) && readText(file)) ?? "", "\n");
    if (depth <= MAX_DEPTH) add(entries, directory, depth);
    else if (entries.length > 0) report("error", `${directory}: ignoring alternate object stores, nesting too deep`);
  };

  add(parseEntries(roots.alternates ?? "", PATH_LIST_SEPARATOR), roots.base, 0);
  follow(directories[0], 0);
  return directories;
}
