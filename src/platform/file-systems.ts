import { opendirSync, type Stats, statfsSync } from "node:fs";
import type { ByteString } from "../text.js";
import { type OpenFile, osPath, parentOf, readAt, withFile } from "./files.js";

/**
 * Tells local file systems from remote ones, such as NFS, FUSE and a virtual machine's shared folders. A remote file can
 * change with no event and behind a cached `stat`, and can be deleted from under a mapping, which ends the process.
 * Only Linux gives file systems fixed numbers. One that cannot be told is taken to be local, and is not watched.
 */

/** These change only through this kernel's calls, and it reports each change. */
const WATCHABLE_TYPES = Object.values({
  ext4: 0xef53,
  xfs: 0x58465342,
  btrfs: 0x9123683e,
  f2fs: 0xf2f52010,
  bcachefs: 0xca451a4e,
  tmpfs: 0x01021994,
  overlay: 0x794c7630,
  squashfs: 0x73717368,
  erofs: 0xe0f5e1e2,
});

/** These are local too, but may change with no event, as ZFS does in a rollback, or under a second name for a file. */
const OTHER_LOCAL_TYPES = Object.values({
  zfs: 0x2fc12fc1,
  fat: 0x4d44,
  exfat: 0x2011bab0,
  ntfs3: 0x7366746e,
  jfs: 0x3153464a,
  ramfs: 0x858458f6,
  iso9660: 0x9660,
});

function typeOf(path: ByteString): number | undefined {
  try {
    return process.platform === "linux" ? statfsSync(osPath(path)).type >>> 0 : undefined;
  } catch {
    return undefined;
  }
}

function isRemoteType(type: number | undefined): boolean {
  return type !== undefined && !WATCHABLE_TYPES.includes(type) && !OTHER_LOCAL_TYPES.includes(type);
}

export function isWatchable(path: ByteString): boolean {
  return WATCHABLE_TYPES.includes(typeOf(path) ?? 0);
}

/** The descriptor leads to the file even if it has lost its name. */
export function isRemote({ path, fd }: OpenFile): boolean {
  return isRemoteType(typeOf(`/proc/self/fd/${fd}`) ?? typeOf(path));
}

/** NFS asks the server for a path's state when it is opened, and FUSE once it has been read. */
function refresh(path: ByteString, stats: Stats | undefined): void {
  try {
    if (!stats?.isDirectory()) return void withFile(path, (file) => readAt(file, Buffer.allocUnsafe(1), 0));
    const directory = opendirSync(osPath(path), { bufferSize: 1 });
    try {
      directory.readSync();
    } finally {
      directory.closeSync();
    }
  } catch {
    // Whoever reads the path meets the failure again.
  }
}

/** The devices that one repository has met. The system gives their numbers out again, so no thread-wide list would stay true. */
export class Devices {
  private readonly remoteness = new Map<number, boolean>();
  private hasRemote = false;

  /** What `stateOf` says of a path, and no older than what git would see by opening it. */
  currentState(path: ByteString, stateOf: (path: ByteString) => Stats | undefined): Stats | undefined {
    const stats = stateOf(path);
    if (!(stats ? this.holdsRemote(path, stats) : this.hasRemote)) return stats;
    refresh(path, stats);
    return stateOf(path);
  }

  private holdsRemote(path: ByteString, stats: Stats): boolean {
    const known = this.remoteness.get(stats.dev);
    if (known !== undefined) return known;
    // A link may lead to another device, and a file may have gone since.
    const type = (stats.isSymbolicLink() ? undefined : typeOf(path)) ?? typeOf(parentOf(path));
    const isRemote = isRemoteType(type);
    this.remoteness.set(stats.dev, isRemote);
    this.hasRemote ||= isRemote;
    return isRemote;
  }
}
