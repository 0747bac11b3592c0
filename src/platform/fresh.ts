import type { Stats } from "node:fs";
import { closedError } from "../errors.js";
import type { ByteString } from "../text.js";
import { Devices } from "./file-systems.js";
import { stat } from "./files.js";
import { wallTime } from "./time.js";
import type { Watcher } from "./watch/watcher.js";

/**
 * Counts requests. Whatever was checked at the current tick is taken as true, so a request pays only
 * for the state that it uses, and pays once. A snapshot is a clock that stands still.
 */
export interface Clock {
  tick: number;
  /** Set once the files behind the values may have been unmapped. */
  isClosed?: boolean;
  /** Set for a snapshot's. */
  isStill?: boolean;
  /** Called when a path proves absent. A snapshot checks nothing as a request begins, so it asks here if the repository has gone. */
  onAbsent?: () => void;
  /** Spares the checks of the paths that it covers. It has been polled since the request began. */
  watcher?: Watcher | undefined;
  /** The watcher's epoch when the request began, until some value has to look at the disk. */
  quietIn?: number | undefined;
  /** How many paths have been checked again, which is the work that a watcher spares. */
  checks?: number;
  /** Which of the paths lie on remote file systems. */
  devices?: Devices;
}

/** Notes a path that a value depends on, and returns its state. Call it before reading the path. */
export type Watch = (path: ByteString) => Stats | undefined;

/** File times move in kernel ticks of up to 10 ms, and in steps of up to 2 s where they have no fraction. */
const FINE_TICK_MS = 25;
const COARSE_TICK_MS = 2100;
const NO_EPOCH = -1;

/** True while a further change could still leave the same times behind. */
export function isRacy(stats: Stats | undefined): boolean {
  if (!stats) return false;
  return wallTime() - stats.ctimeMs < (stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS);
}

export function sameStamp(a: Stats | undefined, b: Stats | undefined): boolean {
  if (!a || !b) return a === b;
  return a.ctimeMs === b.ctimeMs && a.mtimeMs === b.mtimeMs && a.ino === b.ino && a.size === b.size;
}

export interface FreshOptions<T> {
  /** How a path is looked at, if not with `stat`. */
  stateOf?: Watch;
  /** A value that is loaded again and proves equal to the last is dropped, so that the last keeps its identity. */
  isSame?(a: T, b: T): boolean;
  /** Hears of each value that is dropped or replaced. */
  drop?(value: T): void;
}

/** A value derived from files, loaded on first use and again whenever one of them has changed. */
export class Fresh<T> {
  private value: T | undefined;
  private checkedAt = -1;
  private trusted = false;
  private paths: ByteString[] = [];
  private stamps: (Stats | undefined)[] = [];
  /** The epoch in which the watcher vouches for the paths, and the one in which it has said that it cannot. */
  private coveredIn = NO_EPOCH;
  private refusedIn = NO_EPOCH;

  constructor(
    private readonly clock: Clock,
    private readonly load: (watch: Watch, previous: T | undefined) => T,
    private readonly options: FreshOptions<T> = {},
  ) {}

  get isLoaded(): boolean {
    return this.checkedAt >= 0;
  }

  /** Whether `get` would answer without looking at the disk. */
  get isChecked(): boolean {
    return this.checkedAt === this.clock.tick || this.isCovered;
  }

  /** Costs one `stat` for each watched path, once a request, or nothing while the watcher covers them. */
  get(): T {
    return this.checkedAt === this.clock.tick ? (this.value as T) : this.check();
  }

  /** Looks at the disk, or asks the watcher, even if this request already has. */
  recheck(): T {
    this.clock.watcher?.poll();
    return this.check();
  }

  /** Has the next check load the value again, whatever the watched paths say. A load may call it too. */
  distrust(): void {
    this.trusted = false;
    this.coveredIn = this.refusedIn = NO_EPOCH;
  }

  private get isCovered(): boolean {
    return this.coveredIn === this.clock.watcher?.epoch;
  }

  private check(): T {
    if (this.clock.isClosed) throw closedError();
    if (!this.isCovered) this.look();
    this.checkedAt = this.clock.tick;
    return this.value as T;
  }

  private look(): void {
    const { clock } = this;
    const { watcher } = clock;
    clock.quietIn = undefined;
    clock.checks = (clock.checks ?? 0) + this.paths.length;
    try {
      // The watches come before the comparison, so that no change falls between the two.
      const epoch = watcher && this.trusted ? this.offerTo(watcher) : NO_EPOCH;
      if (this.trusted && this.paths.every((path, index) => sameStamp(this.currentState(path), this.stamps[index])))
        this.coveredIn = epoch;
      else this.reload();
    } finally {
      // Readers rely on the order of their checks, so what is vouched for next must be no older than what was seen here.
      watcher?.poll();
    }
  }

  private currentState(path: ByteString): Stats | undefined {
    this.clock.devices ??= new Devices();
    return this.clock.devices.currentState(path, this.options.stateOf ?? stat);
  }

  private offerTo(watcher: Watcher): number {
    const { epoch } = watcher;
    if (this.refusedIn !== epoch && this.paths.every((path) => watcher.cover(path))) return epoch;
    this.refusedIn = epoch;
    return NO_EPOCH;
  }

  private reload(): void {
    this.distrust();
    this.trusted = true;
    this.paths = [];
    this.stamps = [];
    try {
      const loaded = this.load((path) => {
        const stats = this.currentState(path);
        if (!stats) this.clock.onAbsent?.();
        if (isRacy(stats)) this.trusted = false;
        this.paths.push(path);
        this.stamps.push(stats);
        return stats;
      }, this.value);
      const last = this.value as T;
      this.value = this.isLoaded && this.options.isSame?.(last, loaded) ? last : loaded;
      if (this.isLoaded) this.options.drop?.(this.value === last ? loaded : last);
    } catch (error) {
      this.trusted = false;
      throw error;
    }
  }
}

/** For a value that comes from `Fresh` ones alone. It is not computed again while the watcher covers all of those. */
export function whileCovered<T>(clock: Clock, compute: () => T): () => T {
  let value: T;
  let coveredIn = NO_EPOCH;
  return () => {
    if (coveredIn === clock.watcher?.epoch) return value;
    value = compute();
    coveredIn = clock.quietIn ?? NO_EPOCH;
    return value;
  };
}

/** A value that is computed at most once a request. */
export function perRequest<T>(clock: Clock, compute: () => T): () => T {
  let value: T;
  let computedAt = -1;
  return () => {
    if (computedAt !== clock.tick) {
      value = compute();
      computedAt = clock.tick;
    }
    return value;
  };
}
