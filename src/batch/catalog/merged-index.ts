import type { Fits } from "../../abbrev/disambiguate-state.js";
import { search } from "../../formats/ids/id-search.js";
import { IdTable, sharedDigits, WORD_DIGITS } from "../../formats/ids/id-table.js";
import type { Source } from "../../objects/source.js";
import { largeSharedMemory } from "../../platform/memory/large-memory.js";

const ENTRY_BYTES = 8;
const FLAG_BYTES = 256 * 4;

/** For sorting one bucket. It is kept between buckets, so that it stays in the processor's cache. */
interface Scratch {
  keys: Int32Array;
  /** A key and then its link. */
  sorted: Int32Array;
  slots: Int32Array;
}

let scratch: Scratch | undefined;

function bitsFor(count: number): number {
  return 32 - Math.clz32(count);
}

/**
 * One sorted index over many sources, so that a name costs one search and not one for each pack.
 *
 *   built[256] | (key, link)[n]
 *
 * A key is an id's first word. A link is the source's number above the id's rank within its bucket
 * there. A bucket is built by the first thread whose shard needs it, and then serves them all; two that
 * race write the same bytes. Entries with one key are in the order of the sources.
 */
export class MergedIndex {
  readonly table: IdTable;
  private readonly built: Int32Array;
  private readonly rankBits: number;

  constructor(
    readonly sources: Source[],
    readonly memory: SharedArrayBuffer,
  ) {
    const fanout = new Uint32Array(257);
    for (const { table } of sources)
      for (let bucket = 1; bucket <= 256; bucket++) fanout[bucket] += table.fanout[bucket];
    this.table = new IdTable(new DataView(memory), fanout, FLAG_BYTES, ENTRY_BYTES, 1);
    this.built = new Int32Array(memory, 0, 256);
    this.rankBits = 31 - bitsFor(sources.length);
  }

  /** Undefined if a link could not hold some source's positions. */
  static over(sources: Source[]): MergedIndex | undefined {
    const count = sources.reduce((sum, { table }) => sum + table.count, 0);
    const most = 2 ** (31 - bitsFor(sources.length));
    const fits = ({ table }: Source): boolean =>
      table.count < most || table.fanout.every((end, bucket) => bucket === 0 || end - table.fanout[bucket - 1] < most);
    return count < 2 ** 27 && sources.every(fits)
      ? new MergedIndex(sources, largeSharedMemory(FLAG_BYTES + count * ENTRY_BYTES))
      : undefined;
  }

  sourceAt(entry: number): Source {
    return this.sources[this.linkAt(entry) >> this.rankBits];
  }

  positionAt(entry: number, bucket: number): number {
    return this.sourceAt(entry).table.fanout[bucket] + (this.linkAt(entry) & ((1 << this.rankBits) - 1));
  }

  /** How many digits the entry's id shares with a row. The source is read only where the keys are equal. */
  sharedDigits(entry: number, ids: Int32Array, at: number): number {
    const shared = sharedDigits(this.table, entry, ids, at);
    return shared < WORD_DIGITS
      ? shared
      : sharedDigits(this.sourceAt(entry).table, this.positionAt(entry, ids[at] >>> 24), ids, at);
  }

  /** The first entry for the full id in the first row of `ids`, or -1. */
  find(ids: Int32Array): number {
    const bucket = ids[0] >>> 24;
    this.ensureBuilt(bucket);
    for (let entry = search(this.table, ids, 0, 1); entry < this.table.fanout[bucket + 1]; entry++) {
      const shared = this.sharedDigits(entry, ids, 0);
      if (shared === this.sources[0].table.words * WORD_DIGITS) return entry;
      if (shared < WORD_DIGITS) break;
    }
    return -1;
  }

  /** `lengthAgainst` for all the sources at once. Equal keys are in no order of id, so all of them are read. */
  lengthAgainst(entry: number, ids: Int32Array, at: number, least: number, counts: Fits | undefined): number {
    const bucket = ids[at] >>> 24;
    const { fanout } = this.table;
    const whole = this.sources[0].table.words * 8;
    let length = least;
    for (let step = -1; step <= 1; step += 2) {
      for (let next = step < 0 ? entry - 1 : entry; next >= fanout[bucket] && next < fanout[bucket + 1]; next += step) {
        const shared = this.sharedDigits(next, ids, at);
        if (shared < Math.min(length, WORD_DIGITS)) break;
        if (
          shared >= length &&
          shared < whole &&
          (!counts || counts(this.sourceAt(next), this.positionAt(next, bucket)))
        )
          length = shared + 1;
      }
    }
    return length;
  }

  /** A counting sort on the bits after the bucket's, with about one id to a slot, and then a pass of insertion. */
  ensureBuilt(bucket: number): void {
    if (Atomics.load(this.built, bucket) === 1) return;
    const count = this.table.fanout[bucket + 1] - this.table.fanout[bucket];
    const shift = 24 - Math.min(20, bitsFor(count));
    const slotCount = 1 << (24 - shift);
    if (!scratch || scratch.keys.length < count) {
      const room = Math.ceil(count * 1.1);
      scratch = {
        keys: new Int32Array(room),
        sorted: new Int32Array(room * 2),
        slots: new Int32Array(2 ** bitsFor(room)),
      };
    }
    scratch.slots.fill(0, 0, slotCount);
    let row = 0;
    for (const { table } of this.sources) row = gather(table, bucket, scratch.keys, row);
    startSlots(scratch, count, shift, slotCount);
    row = 0;
    for (let number = 0; number < this.sources.length; number++) {
      const { fanout } = this.sources[number].table;
      row = scatter(scratch, shift, row, fanout[bucket + 1] - fanout[bucket], number << this.rankBits);
    }
    settle(scratch.sorted, count);
    store(scratch.sorted, count, this.table, bucket);
    Atomics.store(this.built, bucket, 1);
  }

  private linkAt(entry: number): number {
    return this.table.view.getInt32(FLAG_BYTES + entry * ENTRY_BYTES + 4, true);
  }
}

/** Copies one source's keys to `keys[from]` on, and returns where they end. */
function gather({ view, idsAt, stride, fanout }: IdTable, bucket: number, keys: Int32Array, from: number): number {
  const end = (from + fanout[bucket + 1] - fanout[bucket]) | 0;
  for (let row = from, at = idsAt + fanout[bucket] * stride; row < end; row++, at += stride)
    keys[row] = view.getInt32(at) & 0xffffff;
  return end;
}

function startSlots({ keys, slots }: Scratch, count: number, shift: number, slotCount: number): void {
  for (let row = 0; row < count; row++) slots[keys[row] >> shift]++;
  for (let slot = 0, start = 0; slot < slotCount; slot++) {
    const size = slots[slot];
    slots[slot] = start;
    start += size;
  }
}

function scatter({ keys, sorted, slots }: Scratch, shift: number, from: number, count: number, link: number): number {
  const end = (from + count) | 0;
  for (let row = from; row < end; row++) {
    const key = keys[row];
    const to = slots[key >> shift]++ << 1;
    sorted[to] = key;
    sorted[to + 1] = link + row - from;
  }
  return end;
}

function settle(sorted: Int32Array, count: number): void {
  for (let at = 2; at < count * 2; at += 2) {
    const key = sorted[at];
    if (key >= sorted[at - 2]) continue;
    const link = sorted[at + 1];
    let to = at;
    for (; to > 0 && sorted[to - 2] > key; to -= 2) {
      sorted[to] = sorted[to - 2];
      sorted[to + 1] = sorted[to - 1];
    }
    sorted[to] = key;
    sorted[to + 1] = link;
  }
}

function store(sorted: Int32Array, count: number, { view, idsAt, fanout }: IdTable, bucket: number): void {
  const start = (idsAt + fanout[bucket] * ENTRY_BYTES) | 0;
  for (let at = 0; at < count * 2; at += 2) {
    view.setInt32(start + at * 4, (bucket << 24) | sorted[at]);
    view.setInt32(start + at * 4 + 4, sorted[at + 1], true);
  }
}
