import { dataView, formatId, type Hash } from "../../formats/ids/oid.js";
import type { HexNames } from "../../refs/hex-names.js";
import type { ByteString } from "../../text.js";
import { DEFERRED, type NameColumns, newNameColumns, UNITS } from "../schedule/work.js";

/** Large enough to spread a freshness check and a message thin, and small enough to stay in the processor's cache. */
const CHUNK_NAMES = 2 ** 15;
const FIRST_CHUNK_NAMES = 2 ** 11;

const NOTHING = Buffer.alloc(0);

/**
 * Some names on their way through the engine. A feed writes them in input order. They are then grouped
 * by bucket into the shared columns, and `rows[i]` says where the answer for name `i` will be.
 */
export class Chunk {
  /** How many names a feed may write. */
  capacity = CHUNK_NAMES;
  count = 0;
  /** In input order. A name that is no id or prefix has 0 digits. */
  readonly ids: Int32Array;
  readonly digits: Uint8Array;
  /** For a feed of lines: the text, and where each name starts and ends in it. */
  text: Buffer = NOTHING;
  view: DataView = dataView(NOTHING);
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** Where the line ends, if the name is only its start. */
  readonly lineEnds: Int32Array;
  readonly rows: Int32Array;
  readonly columns: NameColumns;
  readonly bucketStarts = new Uint32Array(UNITS + 1);
  readonly words: number;

  constructor(hash: Hash) {
    const capacity = CHUNK_NAMES;
    this.words = hash.words;
    this.ids = new Int32Array(capacity * hash.words);
    this.digits = new Uint8Array(capacity);
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
    this.lineEnds = new Int32Array(capacity);
    this.rows = new Int32Array(capacity);
    this.columns = newNameColumns(capacity, hash.words);
  }

  /**
   * Chunks start small and grow with the names that the engine has `seen`. V8 then compiles the loops of
   * every stage side by side, where each would otherwise crawl through a whole chunk waiting its turn.
   */
  growWith(seen: number): void {
    this.capacity = Math.min(CHUNK_NAMES, Math.max(FIRST_CHUNK_NAMES, Math.floor(seen / 2)));
  }

  /** Name `index` as it was written, or the id itself where the feed had no text. No process mixes the two. */
  nameAt(index: number): ByteString {
    if (this.text === NOTHING) return formatId(this.ids, index * this.words, this.words);
    return this.text.toString("latin1", this.starts[index], this.ends[index]);
  }

  oidAt(row: number): string {
    return formatId(this.columns.ids, row * this.words, this.words);
  }

  /** How many names are ids or prefixes. */
  countHex(): number {
    let hex = 0;
    for (let index = 0; index < this.count; index++) hex += (this.digits[index] + 255) >> 8;
    return hex;
  }

  deferAll(): void {
    this.rows.fill(CHUNK_NAMES, 0, this.count);
  }

  /** Keeps from the shards each name that may be a ref, since a ref beats a prefix of the same spelling. */
  deferRefNames(refs: HexNames, longest: number): void {
    const { ids, digits, words } = this;
    for (let index = 0; index < this.count && !refs.isEmpty; index++) {
      if (digits[index] === 0 || digits[index] > longest || !refs.mayStartWith(ids[index * words])) continue;
      if (refs.has(formatId(ids, index * words, words).slice(0, digits[index]))) digits[index] = 0;
    }
  }

  /** Takes back the answer for each object whose id starts like one of these. */
  deferObjects(oids: string[], statuses: number): void {
    const firstWords = new Set(oids.map((oid) => Number.parseInt(oid.slice(0, 8), 16) | 0));
    const { ids, status } = this.columns;
    for (const bucket of new Set([...firstWords].map((word) => word >>> 24))) {
      for (let row = this.bucketStarts[bucket]; row < this.bucketStarts[bucket + 1]; row++) {
        if (status[row] & statuses && firstWords.has(ids[row * this.words])) status[row] = DEFERRED;
      }
    }
  }

  /** Takes back each abbreviation that may be spelled like a ref. */
  deferHiddenAbbreviations(refs: HexNames): void {
    const { ids, status, lengths } = this.columns;
    for (let row = 0; row < this.bucketStarts[UNITS] && !refs.isEmpty; row++) {
      if (refs.mayStartWith(ids[row * this.words]) && refs.has(this.oidAt(row).slice(0, lengths[row])))
        status[row] = DEFERRED;
    }
  }

  /** A counting sort into the shared columns. */
  groupByBucket(): void {
    const { ids, digits, rows, words, count, bucketStarts, columns } = this;
    const next = new Int32Array(UNITS);
    countBuckets(ids, digits, words, count, next);
    for (let bucket = 0; bucket < UNITS; bucket++) bucketStarts[bucket + 1] = bucketStarts[bucket] + next[bucket];
    next.set(bucketStarts.subarray(0, UNITS));
    columns.status.fill(DEFERRED, 0, count);
    columns.filled[0] = 0;
    scatter(ids, digits, words, count, next, rows, columns.ids, columns.digits);
  }
}

function countBuckets(ids: Int32Array, digits: Uint8Array, words: number, count: number, sizes: Int32Array): void {
  for (let index = 0; index < count; index++) if (digits[index] !== 0) sizes[ids[index * words] >>> 24]++;
}

function scatter(
  ids: Int32Array,
  digits: Uint8Array,
  words: number,
  count: number,
  next: Int32Array,
  rows: Int32Array,
  toIds: Int32Array,
  toDigits: Uint8Array,
): void {
  const spare = rows.length;
  for (let index = 0; index < count; index++) {
    if (digits[index] === 0) {
      rows[index] = spare;
      continue;
    }
    const row = next[ids[index * words] >>> 24]++;
    rows[index] = row;
    toDigits[row] = digits[index];
    const from = index * words;
    const to = row * words;
    toIds[to] = ids[from];
    toIds[to + 1] = ids[from + 1];
    for (let word = 2; word < words; word += 3) {
      toIds[to + word] = ids[from + word];
      toIds[to + word + 1] = ids[from + word + 1];
      toIds[to + word + 2] = ids[from + word + 2];
    }
  }
}

/** Where a job's names come from. */
export interface Feed {
  /** Whether each chunk is a request of its own, as from a stream, and not part of one call. */
  readonly isStream: boolean;
  /** Waits for at least one name. False at the end. */
  fill(chunk: Chunk): boolean;
  /** False if `fill` might wait, in which case the answers so far must go out first. */
  isReady(): boolean;
  /** About how many names are known to be still to come. */
  remaining(): number;
}
