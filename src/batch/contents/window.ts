import { CorruptError, disappearedError, expected, type OidexError } from "../../errors.js";
import { typeName } from "../../formats/ids/oid.js";
import type { Pack } from "../../objects/packs/pack.js";
import { rootOffset } from "../../objects/packs/pack-walk.js";
import type { CopyReader } from "../../objects/store.js";
import { largeSharedMemory } from "../../platform/large-memory.js";
import type { ByteString } from "../../text.js";
import type { Engine } from "../engine.js";
import { COST } from "../schedule/estimate.js";
import type { Running } from "../schedule/pool.js";
import { CONTENT_ROW, type ContentWork, FOUND, UNITS } from "../schedule/work.js";

const WINDOW_BYTES = 48 * 2 ** 20;
const WINDOW_OBJECTS = 2 ** 14;
/** For the base caches of all threads together. */
const BASE_CACHE_BYTES = 96 * 2 ** 20;
const LEAST_BULK = 16;

interface Item {
  /** The object as it is stored, after any replacement. */
  oid: string;
  type: number;
  size: number;
  at: number;
  isDone: boolean;
}

interface Placed {
  item: Item;
  pack: Pack;
  offset: number;
  root: number;
  unit: number;
}

interface Failure {
  /** Where the object's bytes would have started. */
  at: number;
  error: OidexError;
}

const LOCATOR: CopyReader<Omit<Placed, "item"> | "loose"> = {
  packed(pack, offset) {
    const root = rootOffset(pack, offset);
    return { pack, offset, root, unit: Math.imul(root ^ pack.facts.id, 0x9e3779b1) >>> 24 };
  },
  loose: () => "loose",
};

/**
 * A stretch of output of bounded size. Sizes are known beforehand, so each object has its place before
 * it is unpacked, and threads can fill the places in whatever order shares the most delta bases. A
 * delta family always falls in the same unit, so it tends to meet the same thread's base cache again.
 */
export class ContentWindow {
  readonly bytes: Buffer;
  length = 0;
  private readonly memory: SharedArrayBuffer;
  private items: Item[] = [];
  private flight: { running: Running; unpin: () => void; placed: Placed[]; status: Uint8Array } | undefined;

  constructor(private readonly engine: Engine) {
    this.memory = engine.pool.spareWindows.pop() ?? largeSharedMemory(WINDOW_BYTES);
    this.bytes = Buffer.from(this.memory);
  }

  hasRoom(size: number): boolean {
    return this.length + size <= WINDOW_BYTES && this.items.length < WINDOW_OBJECTS;
  }

  addText(text: ByteString): void {
    this.length += this.bytes.write(text, this.length, "latin1");
  }

  /** Returns where the object's bytes will be. */
  addObject(oid: string, type: number, size: number): number {
    const at = this.length;
    this.items.push({ oid, type, size, at, isDone: false });
    this.length += size;
    return at;
  }

  /** Sets the workers going. `ahead` is about how many more objects are known to follow. */
  launch(ahead: number): void {
    if (this.items.length < LEAST_BULK) return;
    const { host, pool, cataloguer } = this.engine;
    const located = this.items.flatMap((item) => this.locate(item) ?? []);
    const catalog = cataloguer.forContents();
    const numbers = new Map(catalog.packs.map((pack, number) => [pack, number]));
    const placed = located
      .filter(({ pack }) => numbers.has(pack))
      .sort((a, b) => a.unit - b.unit || a.pack.facts.id - b.pack.facts.id || a.root - b.root || a.offset - b.offset);

    const shared = new SharedArrayBuffer(placed.length * (CONTENT_ROW * 8 + 1));
    const rows = new Float64Array(shared, 0, placed.length * CONTENT_ROW);
    const status = new Uint8Array(shared, rows.byteLength);
    const starts = new Uint32Array(UNITS + 1);
    for (const [row, { item, pack, offset, unit }] of placed.entries()) {
      rows.set([numbers.get(pack) as number, offset, item.size, item.at], row * CONTENT_ROW);
      starts[unit + 1]++;
    }
    for (let unit = 1; unit <= UNITS; unit++) starts[unit] += starts[unit - 1];

    const baseCacheBytes = Math.floor(BASE_CACHE_BYTES / Math.max(2, pool.threads));
    const work: ContentWork = { kind: "contents", starts, rows, status, output: this.memory, baseCacheBytes };
    const cost = placed.length * COST.content + this.length * COST.contentByte;
    const evenly = Array.from({ length: UNITS + 1 }, (_, unit) => unit);
    this.flight = {
      unpin: host.regions.pin(),
      running: pool.launch(work, catalog, evenly, cost, (cost * ahead) / this.items.length),
      placed,
      status,
    };
  }

  /** Fills every place, and returns the objects that could not be read, in order. */
  async finish(): Promise<Failure[]> {
    if (this.flight) {
      const { running, unpin, placed, status } = this.flight;
      await running.finish().finally(unpin);
      for (const [row, { item }] of placed.entries()) item.isDone = status[row] === FOUND;
    }
    this.engine.host.checkOpen();
    return this.items.flatMap((item) => (item.isDone ? [] : (this.readHere(item) ?? [])));
  }

  /** Empties the window, once no worker is writing to it. */
  async reset(): Promise<void> {
    await this.flight?.running.cancel().finally(this.flight.unpin);
    this.flight = undefined;
    this.items = [];
    this.length = 0;
  }

  /** Hands the memory on to the next window. This one must not be used again. */
  async release(): Promise<void> {
    await this.reset();
    this.engine.pool.spareWindows.push(this.memory);
  }

  private locate(item: Item): Placed | undefined {
    try {
      const found = this.engine.cataloguer.find(item.oid, LOCATOR);
      return typeof found === "object"
        ? { item, pack: found.pack, offset: found.offset, root: found.root, unit: found.unit }
        : undefined;
    } catch (error) {
      expected(error);
      return undefined;
    }
  }

  private readHere({ oid, type, size, at }: Item): Failure | undefined {
    const { store } = this.engine.host.objects;
    try {
      const object = store.read(oid);
      if (!object) throw disappearedError(oid);
      if (object.type !== type || object.data.length !== size) {
        throw new CorruptError(
          store.fileOf(oid),
          `${oid} is not the ${typeName(type)} of ${size} bytes that its header promised`,
        );
      }
      if (size > 0) this.bytes.fill(object.data, at, at + size);
      return undefined;
    } catch (error) {
      return { at, error: expected(error) };
    }
  }
}
