import type { Stats } from "node:fs";
import { closedError } from "../errors.js";
import type { ByteString } from "../text.js";
import { stat } from "./files.js";

/**
 * Counts requests. Whatever was checked at the current tick is taken as true, so a request pays only
 * for the state that it uses, and pays once. A snapshot is a clock that stands still.
 */
export interface Clock {
  tick: number;
  /** Set once the files behind the values may have been unmapped. */
  isClosed?: boolean;
}

/** Notes a path that a value depends on, and returns its state. Call it before reading the path. */
export type Watch = (path: ByteString) => Stats | undefined;

/** File times move in kernel ticks of up to 10 ms, and in steps of up to 2 s where they have no fraction. */
const FINE_TICK_MS = 25;
const COARSE_TICK_MS = 2100;

/** True while a further change could still leave the same times behind. */
export function isRacy(stats: Stats | undefined): boolean {
  if (!stats) return false;
  return Date.now() - stats.ctimeMs < (stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS);
}

export function sameStamp(a: Stats | undefined, b: Stats | undefined): boolean {
  if (!a || !b) return a === b;
  return a.ctimeMs === b.ctimeMs && a.mtimeMs === b.mtimeMs && a.ino === b.ino && a.size === b.size;
}

/** A value derived from files, loaded on first use and again whenever one of them has changed. */
export class Fresh<T> {
  private value: T | undefined;
  private checkedAt = -1;
  private trusted = false;
  private paths: ByteString[] = [];
  private stamps: (Stats | undefined)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly load: (watch: Watch, previous: T | undefined) => T,
  ) {}

  get isLoaded(): boolean {
    return this.checkedAt >= 0;
  }

  /** Whether `get` would answer without looking at the disk. */
  get isChecked(): boolean {
    return this.checkedAt === this.clock.tick;
  }

  /** Costs one `stat` for each watched path, once a request. */
  get(): T {
    return this.checkedAt === this.clock.tick ? (this.value as T) : this.recheck();
  }

  /** Looks at the disk even if this request already has. */
  recheck(): T {
    if (this.clock.isClosed) throw closedError();
    if (!this.trusted || this.paths.some((path, index) => !sameStamp(stat(path), this.stamps[index]))) this.reload();
    this.checkedAt = this.clock.tick;
    return this.value as T;
  }

  /** Has the next check load the value again, whatever the watched paths say. */
  distrust(): void {
    this.trusted = false;
  }

  private reload(): void {
    let racy = false;
    this.trusted = false;
    this.paths = [];
    this.stamps = [];
    this.value = this.load((path) => {
      const stats = stat(path);
      racy ||= isRacy(stats);
      this.paths.push(path);
      this.stamps.push(stats);
      return stats;
    }, this.value);
    this.trusted = !racy;
  }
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
