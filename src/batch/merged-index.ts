import type { Fits } from "../abbrev/disambiguate-state.js";
import { firstWord, IdTable, sharedDigits, WORD_DIGITS } from "../formats/id-table.js";
import type { Source } from "../objects/source.js";
import { largeSharedMemory } from "../platform/large-memory.js";

const ENTRY_BYTES = 8;
const FLAG_BYTES = 256 * 4;

/** Scratch for sorting one bucket, kept between buckets so that it stays in the processor's cache. */
let keys = new Int32Array(0);
let sortedKeys = new Int32Array(0);
let sortedLinks = new Int32Array(0);
let slots = new Int32Array(0);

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
    if (keys.length < count)
      [keys, sortedKeys, sortedLinks] = [0, 1, 2].map(() => new Int32Array(Math.ceil(count * 1.1)));
    if (slots.length <= slotCount) slots = new Int32Array(slotCount + 1);
    slots.fill(0, 0, slotCount + 1);
    this.gather(bucket, shift);
    for (let slot = 1; slot < slotCount; slot++) slots[slot] += slots[slot - 1];
    this.scatter(bucket, shift);
    settle(count);
    this.store(bucket, count);
    Atomics.store(this.built, bucket, 1);
  }

  private gather(bucket: number, shift: number): void {
    let row = 0;
    for (const { table } of this.sources) {
      for (let position = table.fanout[bucket], end = table.fanout[bucket + 1]; position < end; position++) {
        keys[row++] = firstWord(table, position) & 0xffffff;
      }
    }
    for (let index = 0; index < row; index++) slots[(keys[index] >> shift) + 1]++;
  }

  private scatter(bucket: number, shift: number): void {
    for (let number = 0, row = 0; number < this.sources.length; number++) {
      const { fanout } = this.sources[number].table;
      for (let link = number << this.rankBits, end = link + fanout[bucket + 1] - fanout[bucket]; link < end; link++) {
        const key = keys[row++];
        const to = slots[key >> shift]++;
        sortedKeys[to] = key;
        sortedLinks[to] = link;
      }
    }
  }

  private store(bucket: number, count: number): void {
    const { view, idsAt, fanout } = this.table;
    for (let row = 0, at = idsAt + fanout[bucket] * ENTRY_BYTES; row < count; row++, at += ENTRY_BYTES) {
      view.setInt32(at, (bucket << 24) | sortedKeys[row]);
      view.setInt32(at + 4, sortedLinks[row], true);
    }
  }

  private linkAt(entry: number): number {
    return this.table.view.getInt32(FLAG_BYTES + entry * ENTRY_BYTES + 4, true);
  }
}

function settle(count: number): void {
  for (let row = 1; row < count; row++) {
    const key = sortedKeys[row];
    if (key >= sortedKeys[row - 1]) continue;
    const link = sortedLinks[row];
    let to = row;
    for (; to > 0 && sortedKeys[to - 1] > key; to--) {
      sortedKeys[to] = sortedKeys[to - 1];
      sortedLinks[to] = sortedLinks[to - 1];
    }
    sortedKeys[to] = key;
    sortedLinks[to] = link;
  }
}
