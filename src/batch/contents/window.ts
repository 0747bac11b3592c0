import { CorruptError, disappearedError, expected, type OidexError } from "../../errors.js";
import type { Hash } from "../../formats/ids/oid.js";
import { dataView, formatId, typeName } from "../../formats/ids/oid.js";
import { rootOffset } from "../../objects/packs/pack-walk.js";
import { largeSharedMemory } from "../../platform/memory/large-memory.js";
import type { Catalog } from "../catalog/catalog.js";
import type { Engine } from "../engine.js";
import type { Stock } from "../schedule/budget.js";
import type { Running } from "../schedule/dispatcher.js";
import { COST } from "../schedule/estimate.js";
import type { Pacer } from "../schedule/pacer.js";
import { type ContentWork, DEFERRED, FOUND, newContentColumns, UNITS } from "../schedule/work.js";
import { Wanted } from "./wanted.js";

export const WINDOW_BYTES = 48 * 2 ** 20;
const WINDOW_OBJECTS = 2 ** 14;
const LEAST_BULK = 16;
const LARGE_BYTES = 2 ** 23;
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
  private readonly memory = largeSharedMemory(WINDOW_BYTES);
  readonly bytes: Buffer = Buffer.from(this.memory);
  readonly view: DataView = dataView(this.bytes);
  /** How much has been laid out. Text is written into `bytes` directly. */
  at = 0;
  private readonly columns = newContentColumns(WINDOW_OBJECTS);
  private readonly roots = new Float64Array(WINDOW_OBJECTS);
  private readonly objects: Wanted;
  private count = 0;
  private flight: { work: ContentWork; running: Running; unpin: () => void } | undefined = undefined;

  constructor(words: number) {
    this.objects = new Wanted(WINDOW_OBJECTS, words);
  }

  /** Whether workers are filling it. */
  get isShared(): boolean {
    return this.flight?.running.isShared ?? false;
  }

  hasRoom(size: number): boolean {
    return this.at + size <= WINDOW_BYTES && this.count < WINDOW_OBJECTS;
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
  launch({ host, dispatcher, keeper }: Engine, windowsAhead: number): void {
    const { columns, roots } = this;
    if (this.count < LEAST_BULK) return;
    const catalog = keeper.ofPacks();
    const rows = this.locate(catalog);
    const { packs, offsets, sizes } = columns;
    columns.order.set(rows.sort((a, b) => packs[a] - packs[b] || roots[a] - roots[b] || offsets[a] - offsets[b]));

    const costOf = (row: number): number =>
      (roots[row] === offsets[row] ? COST.whole : COST.delta) + sizes[row] * COST.contentByte;
    const cost = rows.reduce((sum, row) => sum + costOf(row), 0);
    const starts = new Uint32Array(UNITS + 1).fill(rows.length);
    for (let rank = 0, unit = 0, spent = 0; rank < rows.length; spent += costOf(rows[rank++]))
      while (unit < UNITS && unit * cost <= spent * UNITS) starts[unit++] = rank;

    const work: ContentWork = {
      kind: "contents",
      starts,
      columns,
      output: this.bytes,
      isLarge: this.at > LARGE_BYTES,
    };
    const running = dispatcher.launch(work, catalog, EVENLY, cost, cost * windowsAhead);
    this.flight = { work, running, unpin: host.regions.pin() };
  }

  get length(): number {
    return this.count;
  }

  /** Fills every place, here or else in `target`, and returns the objects that could not be read, in order. */
  async finish(engine: Engine, pacer: Pacer, target = this.bytes): Promise<Failure[]> {
    if (this.flight && !this.isShared) this.flight.work.output = target;
    await this.flight?.running.finish(pacer).finally(this.flight.unpin);
    pacer.check();
    // `fill` copies out of shared memory at full speed, which `copy` and `set` do not.
    for (let at = 0; this.isShared && target !== this.bytes && at < this.at; at += COPY_BYTES) {
      const end = Math.min(this.at, at + COPY_BYTES);
      target.fill(this.bytes.subarray(at, end), at, end);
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
    await this.flight?.running.cancel().finally(this.flight.unpin);
    this.flight = undefined;
    this.count = 0;
    this.at = 0;
  }

  /** Fills the columns for the objects whose packs are still there, and returns their rows. */
  private locate(catalog: Catalog): number[] {
    const { packs, offsets, sizes } = this.columns;
    const numbers = new Map(catalog.packs.map((pack, number) => [pack.facts.id, number]));
    const rows: number[] = [];
    for (let row = 0; row < this.count; row++) {
      const offset = this.objects.offsets[row];
      const number = numbers.get(this.objects.packs[row]);
      if (number === undefined) continue;
      try {
        this.roots[row] = rootOffset(catalog.packs[number], offset);
      } catch (error) {
        expected(error);
        continue;
      }
      packs[row] = number;
      offsets[row] = offset;
      sizes[row] = this.objects.sizes[row];
      rows.push(row);
    }
    return rows;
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
      if (size > 0) target.fill(object.bytes.subarray(object.at, object.at + size), at, at + size);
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
