import { readFileSync } from "node:fs";
import { type ByteString, toBuffer } from "../../text.js";
import { isWatchable } from "../file-systems.js";
import { type Native, native } from "../native.js";

const O_NONBLOCK = 0x800;
const O_CLOEXEC = 0x80000;
const EPOLL_CTL_ADD = 1;
const EPOLLIN = 1;
const EPOLLPRI = 2;
/** A `struct epoll_event` starts with its flags, and is at most this long. */
const EPOLL_EVENT_WORDS = 4;

const IN_MODIFY = 0x2;
const IN_ATTRIB = 0x4;
const IN_CLOSE_WRITE = 0x8;
const IN_MOVED_FROM = 0x40;
const IN_MOVED_TO = 0x80;
const IN_CREATE = 0x100;
const IN_DELETE = 0x200;
const IN_DELETE_SELF = 0x400;
const IN_MOVE_SELF = 0x800;
const IN_DONT_FOLLOW = 0x2000000;
const ANY_INODE = IN_ATTRIB | IN_DELETE_SELF | IN_MOVE_SELF | IN_DONT_FOLLOW;
const EVENTS = {
  folder: ANY_INODE | IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO,
  file: ANY_INODE | IN_MODIFY | IN_CLOSE_WRITE,
};

/**
 * An event, in the machine's byte order. The name is padded with NULs, and is empty where the inode itself changed.
 *
 *   watch:32 | mask:32 | cookie:32 | length of the name:32 | name
 */
const LENGTH_AT = 12;
const NAME_AT = 16;
/** In place of a watch, in the event that says that others were lost. */
const OVERFLOW = -1;
const QUEUE_BYTES = 2 ** 14;
/** Other programs may fill the queue as fast as it is read, and then a check is cheaper than reading on. */
const MOST_READS = 16;

/** The user's editor and build tools draw on the same stock of watches. */
const SHARE_OF_WATCHES = 1 / 16;
const MOST_WATCHES = 8192;
const SMALLEST_STOCK = 8192;

interface Calls {
  init(flags: number): number;
  add(fd: number, path: Buffer, events: number): number;
  remove(fd: number, watch: number): number;
  open(path: string, flags: number): number;
  createSet(flags: number): number;
  changeSet(set: number, change: number, fd: number, event: Int32Array): number;
  waitOnSet(set: number, events: number, count: number, timeout: number): number;
  read(fd: number, target: Buffer, length: number): number | bigint;
  close(fd: number): number;
}

let bound: Calls | undefined;

function bindCalls({ bind }: Native): Calls {
  return {
    init: bind("inotify_init1", "int", ["int"]),
    add: bind("inotify_add_watch", "int", ["int", "void *", "uint32_t"]),
    remove: bind("inotify_rm_watch", "int", ["int", "int"]),
    open: bind("open", "int", ["const char *", "int"]),
    createSet: bind("epoll_create1", "int", ["int"]),
    changeSet: bind("epoll_ctl", "int", ["int", "int", "int", "void *"]),
    waitOnSet: bind("epoll_wait", "int", ["int", "intptr_t", "int", "int"]),
    read: bind("read", "intptr_t", ["int", "void *", "size_t"]),
    close: bind("close", "int", ["int"]),
  };
}

function stockOfWatches(): number {
  try {
    return Number(readFileSync("/proc/sys/fs/inotify/max_user_watches", "latin1"));
  } catch {
    return SMALLEST_STOCK;
  }
}

/** Linux's queue of changes to inodes, and its word of changes to the table of mounts, which that queue leaves out. */
export class Inotify {
  /** How many watches it is fair to take. */
  readonly allowance: number = Math.min(MOST_WATCHES, stockOfWatches() * SHARE_OF_WATCHES);
  /** With a buffer of its own it lies outside V8's heap, and so keeps its address. */
  private readonly ready = new Int32Array(new ArrayBuffer(EPOLL_EVENT_WORDS * 4));
  private readonly readyAt: number;
  private readonly events = Buffer.allocUnsafeSlow(QUEUE_BYTES);
  private readonly calls: Calls;
  private readonly queue: number;
  private readonly mounts: number;
  /** An epoll set of those two, so that one call asks both. */
  private readonly set: number;

  private constructor(system: Native) {
    bound ??= bindCalls(system);
    this.calls = bound;
    this.readyAt = system.addressOf(new Uint8Array(this.ready.buffer));
    this.queue = bound.init(O_NONBLOCK | O_CLOEXEC);
    this.mounts = bound.open("/proc/self/mounts", O_CLOEXEC);
    this.set = bound.createSet(O_CLOEXEC);
  }

  /** Undefined where the system has no such thing, or none to spare. */
  static open(): Inotify | undefined {
    const system = process.platform === "linux" ? native() : null;
    if (!system) return undefined;
    const inotify = new Inotify(system);
    if (inotify.listen(inotify.queue, EPOLLIN) && inotify.listen(inotify.mounts, EPOLLPRI)) return inotify;
    inotify.close();
    return undefined;
  }

  /** The number of a watch, which is the same for every name of one inode. Undefined if a change could go unreported. */
  add(path: ByteString, kind: keyof typeof EVENTS): number | undefined {
    const watch = isWatchable(path) ? this.calls.add(this.queue, toBuffer(`${path}\0`), EVENTS[kind]) : -1;
    return watch < 0 ? undefined : watch;
  }

  remove(watch: number): void {
    this.calls.remove(this.queue, watch);
  }

  /** Whether anything that `matters` may have happened since the last time. If nothing at all has, it is one call. */
  hasNews(matters: (watch: number, name: ByteString) => boolean): boolean {
    const { calls, events } = this;
    for (let reads = 0; reads < MOST_READS; reads++) {
      const count = calls.waitOnSet(this.set, this.readyAt, 1, 0);
      if (count === 0) return false;
      if (count < 0 || this.ready[0] !== EPOLLIN) return true;
      const end = Number(calls.read(this.queue, events, events.length));
      if (end <= 0) return true;
      for (let at = 0, next = 0; at < end; at = next) {
        const watch = events.readInt32LE(at);
        next = at + NAME_AT + events.readInt32LE(at + LENGTH_AT);
        if (watch === OVERFLOW || matters(watch, events.toString("latin1", at + NAME_AT, next).split("\0", 1)[0]))
          return true;
      }
    }
    return true;
  }

  /** This drops every watch. Removing them first would make the system take ten milliseconds over it. */
  close(): void {
    for (const fd of [this.set, this.mounts, this.queue]) if (fd >= 0) this.calls.close(fd);
  }

  /** False if either descriptor failed to open. */
  private listen(fd: number, flags: number): boolean {
    this.ready[0] = flags;
    return this.calls.changeSet(this.set, EPOLL_CTL_ADD, fd, this.ready) === 0;
  }
}
