import { basename } from "node:path";
import { canonicalPath, forwardSlashes, isAbsolute, lstat, parentOf, pathFrom } from "../../platform/files.js";
import { type ByteString, toText } from "../../text.js";
import { badArgument } from "../arguments.js";
import type { Entry } from "./checkout.js";
import type { FileDatesResult } from "./types.js";

export function absolutePath(cwd: ByteString, path: ByteString): ByteString {
  return forwardSlashes(isAbsolute(path) ? path : pathFrom(cwd, path));
}

/** Git follows the links among a file's folders, but a link that is the file itself has its own history. */
export function inRealFolder(path: ByteString): ByteString {
  return pathFrom(canonicalPath(parentOf(path)), basename(path));
}

export function holdsRepository(folder: ByteString): boolean {
  return lstat(pathFrom(folder, ".git")) !== undefined;
}

/** What one job found on disk, by real paths. */
export class Survey {
  readonly files = new Map<ByteString, Entry>();
  /** The folders whose contents are all here. */
  readonly listed = new Set<ByteString>();
  /** The folders that were not looked into, or could not be. Each one's entry answers for all beneath it. */
  readonly unlisted = new Map<ByteString, Entry>();

  /** A file is `unseen` if it was not there when its folder was listed, and `outside` if the job did not cover it. */
  find(path: ByteString): Entry | "unseen" | "outside" {
    const real = inRealFolder(path);
    const file = this.files.get(real);
    if (file) return file;
    if (this.listed.has(real) || this.unlisted.has(real)) return "outside";
    for (let folder = parentOf(real); ; folder = parentOf(folder)) {
      const entry = this.unlisted.get(folder);
      if (entry) return entry;
      if (this.listed.has(folder)) return "unseen";
      if (holdsRepository(folder) || folder === parentOf(folder)) return "outside";
    }
  }

  resultOf(path: ByteString): FileDatesResult {
    const found = this.find(path);
    if (found === "unseen") return { status: "missing", reason: toText(`'${path}' was not on disk`) };
    if (found !== "outside") return found.result;
    const problem = lstat(path)?.isDirectory()
      ? "is a folder, and only files have dates"
      : "is not among the files that were asked for: name it, or its own folder";
    return { status: "error", error: badArgument(`'${path}' ${problem}`) };
  }
}
