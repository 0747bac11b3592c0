import { dataView, formatId, formatIds, type Hash } from "../../formats/ids/oid.js";
import type { HexNames } from "../../refs/hex-names.js";
import type { ByteString } from "../../text.js";
import { fromText } from "../../text.js";
import type { Stock } from "../schedule/budget.js";
import { ABSENT, DEFERRED, type NameColumns, newNameColumns, UNITS } from "../schedule/work.js";
import type { Plan } from "./parse.js";

/** Large enough to spread a freshness check and a message thin, and small enough to stay in the processor's cache. */
const CHUNK_NAMES = 2 ** 15;
const FIRST_CHUNK_NAMES = 2 ** 11;

/** Fewer names than this are answered one at a time, which needs no listing of every loose object. */
export const LEAST_BULK = 64;
/** Two rows that no shard touches: for names that are deferred from the start, and for paths that lead nowhere. */
const DEFERRED_ROW = CHUNK_NAMES;
const ABSENT_ROW = CHUNK_NAMES + 1;
/** For `shareRow`. */
export const NO_ENTRY = -1;
/** A chunk with its text and its side chunk. */
const CHUNK_BYTES = 8 * 2 ** 20;
const OIDS_AT_ONCE = 128;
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
  /** The mode of the entry that a path led to, or 0. */
  readonly modes = new Int32Array(CHUNK_NAMES);
  /** The names that are not bare hex, once they have been taken apart. */
  plan: Plan | undefined = undefined;
  /** For a feed of a list: the list, and the place in it of the first name. */
  list: { names: readonly unknown[]; from: number } | undefined = undefined;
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

  /** Pairs of a name and the one whose row it shares. */
  private shared: number[] = [];
  private side: Chunk | undefined = undefined;
  private placed: { diskSizes: Float64Array; deltaBases: Int32Array } | undefined = undefined;
  private oids: string[] = [];
  private oidsFrom = 0;

  constructor(private readonly hash: Hash) {
    const capacity = CHUNK_NAMES;
    this.words = hash.words;
    this.ids = new Int32Array(capacity * hash.words);
    this.digits = new Uint8Array(capacity);
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
    this.lineEnds = new Int32Array(capacity);
    this.rows = new Int32Array(capacity);
    this.columns = newNameColumns(capacity + 2, hash.words);
  }

  /**
   * Chunks start small and grow with the names that the engine has `seen`. V8 then compiles the loops of
   * every stage side by side, where each would otherwise crawl through a whole chunk waiting its turn.
   */
  reset(seen: number): void {
    if (this.plan) this.modes.fill(0, 0, this.count);
    this.plan = this.list = undefined;
    this.shared = [];
    this.oids = [];
    this.count = 0;
    this.capacity = Math.min(CHUNK_NAMES, Math.max(FIRST_CHUNK_NAMES, Math.floor(seen / 2)));
  }

  /** Name `index` as it was written, or the id itself where the feed had no text. Empty for what is no name. */
  nameAt(index: number): ByteString {
    if (this.list) {
      const name = this.list.names[this.list.from + index];
      return typeof name === "string" ? fromText(name) : "";
    }
    // No process has both a feed of lines and one of ids.
    if (this.text === NOTHING) return formatId(this.ids, index * this.words, this.words);
    return this.text.toString("latin1", this.starts[index], this.ends[index]);
  }

  /** The id that name `index` was found to have. Names that are taken in order have theirs made together. */
  oidOf(index: number): string {
    if (index < this.oidsFrom || index >= this.oidsFrom + this.oids.length) {
      const { rows, words } = this;
      const { ids } = this.columns;
      this.oidsFrom = index;
      this.oids = formatIds(Math.min(OIDS_AT_ONCE, this.count - index), words, (place, id) => {
        for (let word = 0, at = rows[index + place] * words; word < words; word++) id[word] = ids[at + word];
      });
    }
    return this.oids[index - this.oidsFrom];
  }

  /** A second chunk, for the starts of this one's names. */
  sideChunk(): Chunk {
    this.side ??= new Chunk(this.hash);
    return this.side;
  }

  /** Columns by row that only the main thread fills. */
  placements(): { diskSizes: Float64Array; deltaBases: Int32Array } {
    this.placed ??= { diskSizes: new Float64Array(CHUNK_NAMES), deltaBases: new Int32Array(CHUNK_NAMES * this.words) };
    return this.placed;
  }

  /** Gives name `index` the full id that `other` has for its name `number`. */
  takeId(index: number, other: Chunk, number: number): void {
    const { ids, words } = this;
    for (let word = 0; word < words; word++) ids[index * words + word] = other.ids[number * words + word];
    this.digits[index] = words * 8;
  }

  /** Gives name `index` the answer of name `holder`. */
  shareRow(index: number, holder: number): void {
    this.shared.push(index, holder);
  }

  /** A name that led to an absent object needs explaining, and so does any miss beside an unreadable index. */
  deferMisses(isDamaged: boolean): void {
    const { rows, plan } = this;
    const { status } = this.columns;
    if (isDamaged) status[ABSENT_ROW] = DEFERRED;
    for (let index = 0; index < this.count && (isDamaged || plan); index++) {
      if (status[rows[index]] === ABSENT && rows[index] !== ABSENT_ROW && (isDamaged || plan?.revisionOf[index]))
        status[rows[index]] = DEFERRED;
    }
  }

  private oidAt(row: number): string {
    return formatId(this.columns.ids, row * this.words, this.words);
  }

  /** How many names are ids or prefixes. */
  countHex(): number {
    let hex = 0;
    for (let index = 0; index < this.count; index++) hex += (this.digits[index] + 255) >> 8;
    return hex;
  }

  deferAll(): void {
    this.rows.fill(DEFERRED_ROW, 0, this.count);
  }

  /** Takes each name of at most `longest` digits that may be a ref to be no hex. */
  dropRefNames(refs: HexNames, longest: number): void {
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
    const { shared } = this;
    for (let at = 0; at < shared.length; at += 2)
      rows[shared[at]] = shared[at + 1] === NO_ENTRY ? ABSENT_ROW : rows[shared[at + 1]];
    columns.status[ABSENT_ROW] = ABSENT;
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
  for (let index = 0; index < count; index++) {
    if (digits[index] === 0) {
      rows[index] = DEFERRED_ROW;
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

const stocks = new Map<Hash, Stock<Chunk>>();

export function chunkStock(hash: Hash): Stock<Chunk> {
  const stock = stocks.get(hash) ?? { bytes: CHUNK_BYTES, make: () => new Chunk(hash) };
  stocks.set(hash, stock);
  return stock;
}
