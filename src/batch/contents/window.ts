import { CorruptError, disappearedError, expected, type OidexError } from "../../errors.js";
import type { Hash } from "../../formats/ids/oid.js";
import { formatId, typeName } from "../../formats/ids/oid.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { DEFERRED, FOUND, UNITS } from "../../kernel/layout.js";
import {
  LIST_BYTES,
  LIST_OFFSETS,
  LIST_PACKS,
  LIST_PLACES,
  LIST_ROWS,
  LIST_SIZES,
  LIST_STARTS,
  LIST_STATUS,
} from "../../kernel/packs/layout.js";
import { baseCache } from "../../objects/packs/base-cache.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { Engine } from "../engine.js";
import type { Stock } from "../schedule/budget.js";
import type { Running } from "../schedule/dispatcher.js";
import type { Pacer } from "../schedule/pacer.js";
import type { ContentWork } from "../schedule/work.js";
import { Wanted } from "./wanted.js";

export const WINDOW_BYTES = 48 * 2 ** 20;
const LEAST_BULK = 16;
const COPY_BYTES = 2 ** 22;
const EVENLY = Array.from({ length: UNITS + 1 }, (_, unit) => unit);

export interface Failure {
  /** Where the object's bytes would have started. */
  at: number;
  error: OidexError;
}

/**
 * A stretch of output of bounded size. Sizes are known beforehand, so each object has its place before it is
 * unpacked, and threads can fill the places in the order of the packs, with each family of deltas together.
 */
export class ContentWindow {
  private readonly output = Block.take(WINDOW_BYTES);
  private readonly list = Block.take(LIST_BYTES);
  readonly bytes: Buffer = this.output.bytes();
  /** How much has been laid out. Text is written into `bytes` directly. */
  at = 0;
  private readonly columns = {
    packs: this.list.column(Uint32Array, LIST_PACKS, LIST_ROWS),
    offsets: this.list.column(Float64Array, LIST_OFFSETS, LIST_ROWS),
    sizes: this.list.column(Int32Array, LIST_SIZES, LIST_ROWS),
    places: this.list.column(Int32Array, LIST_PLACES, LIST_ROWS),
    status: this.list.column(Uint8Array, LIST_STATUS, LIST_ROWS),
  };
  private readonly objects: Wanted;
  private count = 0;
  private launched: { running: Running; unpin: () => void } | undefined = undefined;

  constructor(words: number) {
    this.objects = new Wanted(LIST_ROWS, words);
  }

  /** Whether workers are filling it. */
  get isShared(): boolean {
    return this.launched?.running.isShared ?? false;
  }

  hasRoom(size: number): boolean {
    return this.at + size <= WINDOW_BYTES && this.count < LIST_ROWS;
  }

  /** Returns where the object's bytes will be. */
  add(wanted: Wanted, from: number): number {
    const row = this.count++;
    this.objects.setFrom(row, wanted, from);
    this.columns.places[row] = this.at;
    this.columns.status[row] = DEFERRED;
    this.at += wanted.sizes[from];
    return this.columns.places[row];
  }

  /** Sets the workers going. `windowsAhead` is about how many more like it are known to follow. */
  launch({ host, dispatcher }: Engine, windowsAhead: number): void {
    const { list } = this;
    if (this.count < LEAST_BULK) return;
    const files = this.locate(host.objects.store.packSet().packs).flatMap((pack) => pack.files);
    let cost: number;
    try {
      cost = kernel().calls.planContents(list.address, this.count);
    } catch (error) {
      // Every row stays deferred, and the damage is met again in its place.
      expected(error);
      return;
    }
    baseCache();
    const starts = list.column(Uint32Array, LIST_STARTS, UNITS + 1).slice();
    const work: ContentWork = { kind: "contents", starts, list: list.address, output: this.output.address };
    const running = dispatcher.launch(work, files, EVENLY, cost, cost * windowsAhead);
    this.launched = { running, unpin: host.regions.pin() };
  }

  release(): void {
    this.output.release();
    this.list.release();
  }

  get length(): number {
    return this.count;
  }

  /** Fills every place, here or else in `target`, and returns the objects that could not be read, in order. */
  async finish(engine: Engine, pacer: Pacer, target = this.bytes): Promise<Failure[]> {
    await this.launched?.running.finish(pacer).finally(this.launched.unpin);
    pacer.check();
    for (let at = 0; this.launched && target !== this.bytes && at < this.at; at += COPY_BYTES) {
      copyBytes(this.bytes.subarray(at, Math.min(this.at, at + COPY_BYTES)), target, at);
      if (pacer.isDue) await pacer.pause();
    }
    const failures: Failure[] = [];
    for (let row = 0; row < this.count; row++) {
      if (this.columns.status[row] === FOUND) continue;
      const failure = this.readHere(engine, row, target);
      if (failure) failures.push(failure);
      if (pacer.isDue) await pacer.pause();
    }
    return failures;
  }

  /** Empties the window, once no worker is writing to it. */
  async reset(): Promise<void> {
    await this.launched?.running.cancel().finally(this.launched.unpin);
    this.launched = undefined;
    this.count = 0;
    this.at = 0;
  }

  /** Fills the kernel's columns, and returns the packs that are used. An object whose pack has gone is left out. */
  private locate(present: Pack[]): Pack[] {
    const { objects, columns, count } = this;
    const ids = new Set(objects.packs.subarray(0, count));
    const used = present.filter((pack) => ids.has(pack.id));
    const addresses = new Map(used.map((pack) => [pack.id, pack.tryOpen()]));
    for (let row = 0; row < count; row++) columns.packs[row] = addresses.get(objects.packs[row]) ?? 0;
    columns.offsets.set(objects.offsets.subarray(0, count));
    columns.sizes.set(objects.sizes.subarray(0, count));
    return used;
  }

  private readHere({ host }: Engine, row: number, target: Buffer): Failure | undefined {
    const { ids, words, types, sizes } = this.objects;
    const [oid, type, size, at] = [formatId(ids, row * words, words), types[row], sizes[row], this.columns.places[row]];
    const { store } = host.objects;
    try {
      const object = store.borrow(oid);
      if (!object) throw disappearedError(oid);
      if (object.type !== type || object.size !== size) {
        throw new CorruptError(
          store.fileOf(oid),
          `${oid} is not the ${typeName(type)} of ${size} bytes that its header promised`,
        );
      }
      copyBytes(object.bytes.subarray(object.at, object.at + size), target, at);
      return undefined;
    } catch (error) {
      return { at, error: expected(error) };
    }
  }
}

const stocks = new Map<Hash, Stock<ContentWindow>>();

export function windowStock(hash: Hash): Stock<ContentWindow> {
  const stock = stocks.get(hash) ?? { bytes: WINDOW_BYTES, make: () => new ContentWindow(hash.words) };
  stocks.set(hash, stock);
  return stock;
}
