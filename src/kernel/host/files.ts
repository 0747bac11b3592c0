import { expected } from "../../errors.js";
import { checkLimit } from "../../limits.js";
import { isRemote } from "../../platform/file-systems.js";
import { closeFile, type OpenFile, openFile, readAt, stat } from "../../platform/files.js";
import { isRacy } from "../../platform/fresh.js";
import { checkRoomFor, isWritableLimited } from "../../platform/memory/address-space.js";
import { closeDescriptorOf, keepDescriptor } from "../../platform/memory/descriptors.js";
import type { MappingMode, RegionGroup, Regions } from "../../platform/memory/regions.js";
import type { ByteString } from "../../text.js";
import { PAGE_BYTES, SLACK } from "../layout.js";
import type { Address } from "./calls.js";
import { SIZE_OF } from "./calls.js";
import { affordableBytes, Block, footprintOf, lastingBlock, useSystemPages, usesSystemPages } from "./heap.js";
import { kernel } from "./instance.js";
import { copyOf, PAGE } from "./memory.js";
import { type FileFacts, PageReader } from "./pages.js";

/** An index is searched all over and is never of 4 GiB. A pack may be of any size. */
type Kind = "index" | "pack";

/** Loading koffi costs about as much as this many reads of a page do in a process that has just started. */
const READS_THAT_REPAY_MAPPING = 160;
/** A pack up to this size may be read whole, as any index may. */
const SMALL_PACK = 2 ** 20;
const BYTES_COPIED_FOR_A_READ = 2 * PAGE_BYTES;
/** How much of the kernel's memory windows may take, and how much of that is kept for indexes. */
const WINDOW_SHARE = 0.7;
const INDEX_SHARE = 1 / 8;
/** A window only saves time, so where the program pays for it with its own room they take less. */
const WINDOW_SHARE_UNDER_A_LIMIT = 1 / 4;
/** Each splits the memory's own mapping. Linux gives a process 65,530 in all, and V8 ends it if none is left. */
const MOST_MAPPED_WINDOWS = 4096;
/** In a small memory, windows leave this much to the base cache and the jobs. */
const KEPT_FOR_WORK = 2 ** 27;
/** After this many reads of files that found no room, the windows of other repositories are taken back. */
const READS_THAT_REPAY_EVICTING = 4096;

/** One window serves every repository and snapshot of this thread that has the file open. */
const opened = new Map<string, KernelFile>();
const borrowed = lastingBlock(PAGE_BYTES);
let nextId = 1;
let allReads = 0;
let starvedReads = 0;
let windowBytes = 0;
let mappedWindows = 0;
let windowLimit: number | undefined;

/** For tests of what happens when there is too little room. Undefined is the default. */
export function limitWindows(bytes: number | undefined): void {
  windowLimit = bytes;
}

function roomForWindows(): number {
  const memory = affordableBytes();
  const share = isWritableLimited() ? WINDOW_SHARE_UNDER_A_LIMIT : WINDOW_SHARE;
  return windowLimit ?? Math.min(memory * share, memory - KEPT_FOR_WORK);
}

function count(window: Block, change: 1 | -1): void {
  windowBytes += change * footprintOf(window.length);
  if (window.isMapped) mappedWindows += change;
}

function mayMap(file: OpenFile, mode: MappingMode): boolean {
  return mode === "on" || (mode === "auto" && !isRemote(file));
}

function newFileStruct(id: number, size: number): Block {
  const struct = Block.take(SIZE_OF.File);
  kernel().calls.initFile(struct.address, id, size);
  return struct;
}

/**
 * A file as the kernel sees it. It starts by being read a page at a time, so a few questions need no mapping and no
 * large memory. Once reads have repaid it, the file gets a window: it is mapped where koffi serves, and otherwise
 * an index is read whole. A pack for which there is too little room has only its start mapped.
 */
export class KernelFile extends PageReader {
  private readonly struct: Block;
  private window: Block | undefined = undefined;
  private reads = 0;
  private isStarved = false;
  /** Undefined until a mapping is first wanted. */
  private isMappable: boolean | undefined = undefined;
  private users = 0;
  /** While workers may be reading it, the window stays as it is. */
  private loans = 0;

  private constructor(
    { path, stats }: OpenFile,
    private readonly key: string,
    private readonly kind: Kind,
    private readonly mode: MappingMode,
  ) {
    const struct = newFileStruct(nextId, stats.size);
    super({ id: nextId++, path, size: stats.size, inode: stats.ino });
    this.struct = struct;
  }

  /** Undefined if there is no such file. It lasts until `group` is retired. */
  static open(path: ByteString, kind: Kind, group: RegionGroup): KernelFile | undefined {
    const file = openFile(path);
    if (!file) return undefined;
    const { mode } = group.regions;
    const { dev, ino, size, ctimeMs } = file.stats;
    // One that may still be changing unseen is not shared.
    const key = isRacy(file.stats) ? `${nextId}` : `${dev} ${ino} ${size} ${ctimeMs} ${mode} ${path}`;
    const known = opened.get(key);
    let kept = known;
    try {
      if (kind === "index") checkLimit("index file size", size, path);
      kept ??= new KernelFile(file, key, kind, mode);
    } finally {
      if (known || !kept) closeFile(file);
    }
    kept.users++;
    group.hold(kept);
    if (known) return known;
    opened.set(key, kept);
    keepDescriptor(kept, file);
    if (size < PAGE) kept.copy();
    else if (mode === "on" || usesSystemPages()) kept.map();
    return kept;
  }

  get address(): Address {
    return this.struct.address;
  }

  get isWhole(): boolean {
    return this.window?.length === this.size;
  }

  /** The big-endian word at an offset that the file has. */
  int32(offset: number): number {
    return kernel().calls.wordAt(this.address, offset);
  }

  /** As much of a part as the file has. The bytes may last only for the request. */
  borrow(offset: number, wanted: number): Buffer {
    const length = Math.max(0, Math.min(wanted, this.size - offset));
    if (length === 0) return Buffer.alloc(0);
    if (this.window && offset + length <= this.window.length) return this.window.bytes(offset, length);
    checkRoomFor(length, this.path);
    if (length > PAGE_BYTES) return this.readInto(Buffer.allocUnsafeSlow(length), offset);
    kernel().calls.copyFromFile(this.address, offset, length, borrowed().address);
    return copyOf(borrowed().bytes(0, length));
  }

  override readPage(frame: Buffer, at: number, offset: number): boolean {
    if (this.isStarved) starvedReads++;
    else if (++allReads >= READS_THAT_REPAY_MAPPING || usesSystemPages()) this.map();
    if (++this.reads * BYTES_COPIED_FOR_A_READ >= this.size) this.copy();
    return !this.isWhole && super.readPage(frame, at, offset);
  }

  /** For a job that is sure to repay it. */
  mapIfPossible(): void {
    this.bringIn(false);
  }

  /** Gives it a window now, if it can have one. */
  bringIn(mayCopy = true): void {
    try {
      this.map();
      if (mayCopy) this.copy();
    } catch (error) {
      // It fails again, with its message, for the first name that needs it.
      expected(error);
    }
  }

  /** A window keeps a deleted file readable, as the descriptor did. */
  beforeClosing(): void {
    this.bringIn();
  }

  /** For workers, until the result is called. */
  lend(): () => void {
    this.bringIn();
    this.loans++;
    return () => {
      this.loans--;
    };
  }

  override release(): void {
    if (--this.users > 0) return;
    opened.delete(this.key);
    this.dropWindow();
    this.struct.release();
    super.release();
  }

  /** For the start of a request. */
  static makeRoomFor(regions: Regions): void {
    if (starvedReads < READS_THAT_REPAY_EVICTING) return;
    starvedReads = 0;
    for (const file of opened.values()) {
      const isSpare = file.loans === 0 && (!regions.holds(file) || file.isStarved);
      if (isSpare && (!file.isWhole || file.isOnDisk())) file.dropWindow();
      file.isStarved = false;
    }
  }

  /** A whole window is the only way left to a file that has been deleted or replaced. */
  private isOnDisk(): boolean {
    const stats = stat(this.path);
    return stats?.ino === this.facts.inode && stats.size === this.size;
  }

  private map(): void {
    if (this.mode === "off" || !this.mayChange()) return;
    this.isMappable ??= mayMap(this.descriptor(), this.mode);
    if (!this.isMappable || !useSystemPages()) return;
    if (mappedWindows >= MOST_MAPPED_WINDOWS) starvedReads++;
    else
      this.show(this.takeWindow(this.kind === "pack" ? PAGE : this.size), (block) => block.map(this.descriptor().fd));
  }

  private copy(): void {
    if (!this.mayChange() || (this.kind === "pack" && this.size > SMALL_PACK)) return;
    this.show(this.takeWindow(this.size), (block) => Boolean(this.readInto(block.bytes(), 0)));
  }

  private mayChange(): boolean {
    return !this.window && this.loans === 0 && !this.isStarved;
  }

  private takeWindow(least: number): Block | undefined {
    const limit = roomForWindows();
    const room = (this.kind === "index" ? limit : limit * (1 - INDEX_SHARE)) - windowBytes;
    const length = footprintOf(this.size) <= room ? this.size : (Math.floor(room / PAGE) - 1) * PAGE;
    const block = length >= Math.min(least, this.size) ? Block.tryTake(length) : undefined;
    this.isStarved = block?.length !== this.size;
    return block;
  }

  private show(block: Block | undefined, fill: (block: Block) => boolean): void {
    if (!block) return;
    try {
      if (fill(block)) this.window = block;
    } finally {
      if (!this.window) block.release();
    }
    if (!this.window) return;
    count(block, 1);
    kernel().calls.showFile(this.address, block.address, this.isWhole ? this.size : block.length - SLACK);
    if (this.isWhole) closeDescriptorOf(this);
  }

  private dropWindow(): void {
    kernel().calls.showFile(this.address, 0, 0);
    if (this.window) count(this.window, -1);
    this.window?.release();
    this.window = undefined;
    this.reads = 0;
  }
}

/** Lends files to workers until `end` is called. `facts` are those of the ones that they will have to read. */
export function lendFiles(files: KernelFile[]): { facts: FileFacts[]; end(): void } {
  const ends = files.map((file) => file.lend());
  return {
    facts: files.filter((file) => !file.isWhole).map((file) => file.facts),
    end: () => {
      for (const end of ends) end();
    },
  };
}

/** Memory that the kernel is to take for a file. */
export function fileInMemory(address: Address, length: number, group: RegionGroup): Address {
  const struct = group.hold(newFileStruct(0, length));
  kernel().calls.showFile(struct.address, address, length);
  return struct.address;
}

/** A whole file, to which writes are allowed: they never reach it. Undefined if it has become shorter. */
export function privateCopy(file: OpenFile, group: RegionGroup): Block | undefined {
  const block = group.hold(Block.take(file.stats.size));
  const isMapped = block.length >= PAGE && mayMap(file, group.regions.mode) && useSystemPages() && block.map(file.fd);
  return isMapped || readAt(file, block.bytes(), 0).length === block.length ? block : undefined;
}
