import { expected } from "../../errors.js";
import { type ByteString, isAscii } from "../../text.js";
import { isAbsolute, lstat, parentOf, pathFrom, readLink } from "../files.js";
import { Inotify } from "./inotify.js";

const MAX_LINKS = 40;
const MAX_PATH_BYTES = 4095;
const MAX_NAMES = 2 ** 16;

/** Which of an inode's events matter. One about the inode itself always does. */
interface Interest {
  /** A folder that is only on the way to something matters for these entries alone. */
  names: Set<ByteString>;
  isWhole: boolean;
}

let epochs = 0;

/**
 * Vouches that `stat` would say of a path what it said before. It watches each folder that the system passes through
 * in following the path, for the one entry that is taken there, and then the inode at the end. An event is queued before
 * the call that caused it returns, so an empty queue shows that no finished call has changed any of them.
 *
 * It never says what changed. At any event that matters, it drops every watch and starts a new epoch.
 */
export class Watcher {
  /** A path that was covered in this epoch had not changed at the last `poll`. No two watchers share a number. */
  epoch: number = ++epochs;
  private readonly interests = new Map<number, Interest>();
  /** By real path. Undefined for one that cannot be watched. */
  private readonly folders = new Map<ByteString, Interest | undefined>();
  private names = 0;

  private constructor(private queue: Inotify | undefined) {}

  static open(): Watcher | undefined {
    const queue = Inotify.open();
    return queue && new Watcher(queue);
  }

  poll(): void {
    if (this.interests.size > 0 && this.queue?.hasNews(this.matters)) this.forget();
  }

  /** Starts to watch a path, which need not exist. False if some change to it could go unnoticed. */
  cover(path: ByteString): boolean {
    try {
      return isAbsolute(path) && this.follow(path);
    } catch (error) {
      expected(error);
      return false;
    }
  }

  forget(): void {
    for (const watch of this.interests.keys()) this.queue?.remove(watch);
    this.interests.clear();
    this.folders.clear();
    this.names = 0;
    this.epoch = ++epochs;
  }

  close(): void {
    this.queue?.close();
    this.queue = undefined;
    this.forget();
  }

  /** Each entry is watched before it is looked at, so none can change unseen in between. */
  private follow(path: ByteString): boolean {
    const ahead = path.split("/").reverse();
    for (let folder = "/", links = 0; ; ) {
      const interest = this.folderAt(folder);
      const name = ahead.pop();
      if (!interest) return false;
      if (name === undefined) {
        interest.isWhole = true;
        return true;
      }
      if (name === "" || name === ".") continue;
      const next = name === ".." ? parentOf(folder) : pathFrom(folder, name);
      if (this.folders.has(next)) {
        folder = next;
        continue;
      }
      if (next.length > MAX_PATH_BYTES || ++this.names > MAX_NAMES) return false;
      // Some folders ignore case, and those also take one Unicode spelling for another.
      if (isAscii(name)) interest.names.add(name.toLowerCase());
      else interest.isWhole = true;
      const stats = lstat(next);
      if (stats?.isDirectory()) folder = next;
      else if (stats?.isSymbolicLink()) {
        const target = readLink(next);
        if (target === undefined || ++links > MAX_LINKS) return false;
        if (isAbsolute(target)) folder = "/";
        ahead.push(...target.split("/").reverse());
      }
      // A file may be written under another name, of which its folder hears nothing.
      else return !stats?.isFile() || this.watch(next, "file") !== undefined;
    }
  }

  private folderAt(path: ByteString): Interest | undefined {
    if (!this.folders.has(path)) this.folders.set(path, this.watch(path, "folder"));
    return this.folders.get(path);
  }

  private watch(path: ByteString, kind: "file" | "folder"): Interest | undefined {
    const { queue, interests } = this;
    const watch = queue && interests.size < queue.allowance ? queue.add(path, kind) : undefined;
    if (watch === undefined) return undefined;
    if (!interests.has(watch)) interests.set(watch, { names: new Set(), isWhole: false });
    return interests.get(watch);
  }

  private readonly matters = (watch: number, name: ByteString): boolean => {
    const interest = this.interests.get(watch);
    if (!interest) return false;
    return interest.isWhole || name === "" || !isAscii(name) || interest.names.has(name.toLowerCase());
  };
}
