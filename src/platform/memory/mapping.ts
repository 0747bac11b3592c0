import type { Stats } from "node:fs";
import { checkLimit } from "../../limits.js";
import type { ByteString } from "../../text.js";
import { IS_WINDOWS, type OpenFile, readAt, withFile } from "../files.js";
import { isRacy, sameStamp } from "../fresh.js";
import { native, nativeIfLoaded } from "../native.js";
import { isWorkerThread } from "../process.js";

/**
 * `auto` reads the first small files outright, so that a small repository never pays to load koffi. On a worker thread
 * it maps nothing, since `terminate()` aborts the whole process if it finds the thread inside koffi.
 */
export type MappingMode = "auto" | "on" | "off";

/** A file's bytes in a form that any thread can view: mapped at an address, or copied into shared memory. */
export type Region = { address: number; length: number } | SharedArrayBuffer;

/** The address of a pack on Windows, which each thread maps for itself while a job lasts. */
const NOT_YET_MAPPED = 0;

const PROT_READ = 1;
const PROT_WRITE = 2;
const MAP_PRIVATE = 2;

let readAllowance = 2 ** 20;

/** One mapping serves every repository and snapshot of this thread that has the file open. */
const mappings = new Map<string, { region: Region; users: number }>();
const copies = new Map<ByteString, { stats: Stats; region: WeakRef<Region> }>();
const collected = new FinalizationRegistry<ByteString>((path) => {
  if (!copies.get(path)?.region.deref()) copies.delete(path);
});
const keys = new WeakMap<Region, string>();

export function regionLength(region: Region): number {
  return region instanceof SharedArrayBuffer ? region.byteLength : region.length;
}

export function isMappedByJobs(region: Region): boolean {
  return !(region instanceof SharedArrayBuffer) && region.address === NOT_YET_MAPPED;
}

/** Reading a view after its mapping is released kills the process, so no view may reach a library user. */
export function viewRegion(region: Region, start = 0, length = regionLength(region) - start): Buffer {
  if (region instanceof SharedArrayBuffer) return Buffer.from(region, start, length);
  const system = native();
  if (!system) throw new Error("this thread cannot view mapped memory");
  return system.view(region.address + start, length);
}

function map(file: OpenFile, protection: number): Region | undefined {
  const length = file.stats.size;
  const address = Number(length > 0 ? (native()?.mmap(0, length, protection, MAP_PRIVATE, file.fd, 0) ?? -1) : -1);
  return address === -1 ? undefined : { address, length };
}

function copy(file: OpenFile): Region {
  checkLimit("index file size", file.stats.size, file.path);
  const region = new SharedArrayBuffer(file.stats.size);
  const { length } = readAt(file, Buffer.from(region), 0);
  return length < region.byteLength ? region.slice(0, length) : region;
}

/** Copies are shared too, even with a session that has closed: V8 does not hurry to collect shared memory. */
function copyShared(file: OpenFile): Region {
  const known = copies.get(file.path);
  const region = (known && sameStamp(known.stats, file.stats) && known.region.deref()) || copy(file);
  if (known?.region.deref() === region || isRacy(file.stats)) return region;
  copies.set(file.path, { stats: file.stats, region: new WeakRef(region) });
  collected.register(region, file.path);
  return region;
}

function mapShared(file: OpenFile): Region | undefined {
  // A mapping keeps its inode alive, so the number cannot pass to another file meanwhile.
  const key = `${file.stats.dev} ${file.stats.ino} ${file.stats.size} ${file.path}`;
  let entry = mappings.get(key);
  if (!entry) {
    const region = map(file, PROT_READ);
    if (!region) return undefined;
    entry = { region, users: 0 };
    mappings.set(key, entry);
    keys.set(region, key);
  }
  entry.users++;
  return entry.region;
}

function release(region: Region): void {
  if (region instanceof SharedArrayBuffer) return;
  const key = keys.get(region) ?? "";
  const entry = mappings.get(key);
  if (entry && --entry.users > 0) return;
  mappings.delete(key);
  native()?.munmap(region.address, region.length);
}

/**
 * The regions that one session holds, and the rule for letting them go. A retired region may still be
 * in use further up the stack or on a worker, so it is released only by `sweep`, which runs between
 * requests, and only once every pin that is older than its retirement has been lifted.
 */
export class Regions {
  private readonly held = new Map<Region, number>();
  private retired: { region: Region; epoch: number }[] = [];
  private readonly pins = new Set<{ epoch: number }>();
  private epoch = 0;
  private readonly mode: MappingMode;

  constructor(mode: MappingMode) {
    this.mode = mode === "auto" && isWorkerThread() ? "off" : mode;
  }

  /** The whole of a file, mapped if possible. */
  open(path: ByteString): Region | undefined {
    return withFile(path, (file) => {
      checkLimit("index file size", file.stats.size, path);
      return (IS_WINDOWS ? undefined : this.tryMap(file)) ?? copyShared(file);
    });
  }

  /** Like `open`, but writes are allowed. They are seen by every thread and never reach the file. */
  openPrivate(file: OpenFile): Region {
    return this.hold(this.mode === "off" ? undefined : map(file, PROT_READ | PROT_WRITE)) ?? copy(file);
  }

  /** For a `FileWindow`. Undefined where mapping is off or fails. */
  tryMap(file: OpenFile): Region | undefined {
    if (this.mode === "off") return undefined;
    if (this.mode === "auto" && file.stats.size <= readAllowance && !nativeIfLoaded()) {
      readAllowance -= file.stats.size;
      return copy(file);
    }
    return IS_WINDOWS ? { address: NOT_YET_MAPPED, length: file.stats.size } : this.hold(mapShared(file));
  }

  retire(region: Region | undefined): void {
    const count = region && this.held.get(region);
    if (!region || !count) return;
    if (count > 1) this.held.set(region, count - 1);
    else this.held.delete(region);
    this.retired.push({ region, epoch: this.epoch++ });
  }

  /** Keeps all that is held now readable, across awaits and on workers, until the result is called. */
  pin(): () => void {
    const pin = { epoch: this.epoch };
    this.pins.add(pin);
    return () => {
      this.pins.delete(pin);
      this.sweep();
    };
  }

  sweep(): void {
    if (this.retired.length === 0) return;
    const oldest = Math.min(...[...this.pins].map((pin) => pin.epoch));
    for (const { region, epoch } of this.retired) if (epoch < oldest) release(region);
    this.retired = this.retired.filter(({ epoch }) => epoch >= oldest);
  }

  /** Retires everything; the next sweep releases it. */
  retireAll(): void {
    for (const [region, count] of [...this.held]) for (let left = count; left > 0; left--) this.retire(region);
  }

  private hold(region: Region | undefined): Region | undefined {
    if (region) this.held.set(region, (this.held.get(region) ?? 0) + 1);
    return region;
  }
}

/** The regions behind one reloadable value. Each load retires those of the load before. */
export class RegionGroup {
  private members: Region[] = [];

  constructor(private readonly regions: Regions) {}

  open(path: ByteString): Buffer | undefined {
    const region = this.regions.open(path);
    if (region) this.members.push(region);
    return region && viewRegion(region);
  }

  retire(): void {
    for (const region of this.members) this.regions.retire(region);
    this.members = [];
  }
}
