import { closeSync, mkdirSync, openSync, renameSync, type Stats, unlinkSync, utimesSync, writeFileSync } from "node:fs";
import { ConfigError, IoError } from "../errors.js";
import type { OpenFile } from "../platform/files.js";
import {
  errnoOf,
  forwardSlashes,
  IS_WINDOWS,
  isAbsolute,
  listDirectory,
  lstat,
  osPath,
  pathFrom,
  realPath,
  stat,
  withFile,
} from "../platform/files.js";
import { sameStamp } from "../platform/fresh.js";
import { wallTime } from "../platform/time.js";
import { type Environment, parseInteger } from "../setup/environment.js";
import type { ByteString } from "../text.js";

const DEFAULT_LIMIT = 2 ** 30;
const HOUR_MS = 3_600_000;
/** The folder may be one that the user also keeps other things in, so nothing else is ever deleted. */
const OUR_FILE = /^[0-9a-f]{16}\.oidex(\.[0-9a-z-]+\.tmp)?$/;

interface CacheFile {
  path: ByteString;
  stats: Stats;
}

function defaultFolder(env: Environment): ByteString | undefined {
  const home = env("HOME") && `${env("HOME")}/${process.platform === "darwin" ? "Library/Caches" : ".cache"}`;
  const root = env("XDG_CACHE_HOME") || (IS_WINDOWS ? env("LOCALAPPDATA") : home);
  return root ? `${root}/oidex` : undefined;
}

/** The cache's files. Any number of processes may use them at once, since each appears and goes in one step. */
export class CacheFolder {
  private constructor(
    readonly path: ByteString,
    readonly limit: number,
  ) {}

  /** Undefined when the cache is off, or there is nowhere to keep it. */
  static from(env: Environment): CacheFolder | undefined {
    const path = env("OIDEX_CACHE") || defaultFolder(env);
    if (path === undefined || path === "off") return undefined;
    const text = env("OIDEX_CACHE_LIMIT");
    const limit = text ? parseInteger(text) : DEFAULT_LIMIT;
    if (limit === undefined || limit < 0)
      throw new ConfigError(`OIDEX_CACHE_LIMIT must be a size such as 500m or 2g, not '${text}'`);
    return new CacheFolder(forwardSlashes(isAbsolute(path) ? path : pathFrom(realPath(".") ?? ".", path)), limit);
  }

  pathOf(key: bigint): ByteString {
    return `${this.path}/${key.toString(16).padStart(16, "0")}.oidex`;
  }

  files(): CacheFile[] {
    return listDirectory(this.path).flatMap((name) => {
      const path = `${this.path}/${name}`;
      const stats = OUR_FILE.test(name) ? lstat(path) : undefined;
      return stats?.isFile() ? [{ path, stats }] : [];
    });
  }

  /** Writes aside and renames. There is no `fsync`: a file torn by a crash fails its checksums. */
  write(path: ByteString, parts: Uint8Array[]): void {
    const aside = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
    try {
      mkdirSync(osPath(this.path), { recursive: true, mode: 0o700 });
      const fd = openSync(osPath(aside), "wx", 0o600);
      try {
        for (const part of parts) writeFileSync(fd, part);
      } finally {
        closeSync(fd);
      }
      renameSync(osPath(aside), osPath(path));
    } catch (error) {
      if (lstat(aside)) this.remove(aside);
      throw new IoError("unable to write", path, error);
    }
  }

  /** Undefined if there is no such file, or if it is another user's. */
  read<T>(path: ByteString, use: (file: OpenFile) => T | undefined): T | undefined {
    const stats = stat(path);
    if (stats) this.touch({ path, stats });
    return (
      stats &&
      withFile(path, (file) => (process.geteuid && file.stats.uid !== process.geteuid() ? undefined : use(file)))
    );
  }

  /** False once a file that was mapped has been written to in place. One that was replaced or deleted stays as mapped. */
  isIntact(path: ByteString, mapped: Stats): boolean {
    const now = stat(path);
    return !now || now.ino !== mapped.ino || sameStamp(now, mapped);
  }

  /** Marks a file as in use, at most once an hour, so that eviction takes it last. */
  private touch({ path, stats }: CacheFile): void {
    if (wallTime() - stats.mtimeMs < HOUR_MS) return;
    try {
      utimesSync(osPath(path), wallTime() / 1000, wallTime() / 1000);
    } catch {
      // A read-only cache is still a good one.
    }
  }

  remove(path: ByteString): void {
    try {
      unlinkSync(osPath(path));
    } catch (error) {
      if (errnoOf(error) !== "ENOENT") throw new IoError("unable to remove", path, error);
    }
  }

  /** Deletes what killed writers left, and then the files unused for longest until the rest fit the limit. */
  evict(): void {
    let total = 0;
    for (const { path, stats } of this.files().sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
      const isAbandoned = path.endsWith(".tmp") && wallTime() - stats.mtimeMs > HOUR_MS;
      if (isAbandoned || total + stats.size > this.limit) this.remove(path);
      else total += stats.size;
    }
  }
}
