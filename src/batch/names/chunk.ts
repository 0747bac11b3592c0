import { copyRow, cutIds, formatId, type Hash } from "../../formats/ids/oid.js";
import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { ABSENT, DEFERRED, IDS_AT_ONCE, SCRATCH_AT, SLACK, UNITS } from "../../kernel/layout.js";
import {
  ABSENT_ROW,
  BUCKET_STARTS,
  CELLS_FILLED,
  CHUNK_BYTES,
  DEFERRED_ROW,
  LINE_ENDS,
  NAME_DIGITS,
  NAME_ENDS,
  NAME_IDS,
  NAME_MODES,
  NAME_ROWS,
  NAME_STARTS,
  ROW_CELLS,
  ROW_IDS,
  ROW_LENGTHS,
  ROW_OFFSETS,
  ROW_PACKS,
  ROW_STATUS,
  ROWS,
  TEXT,
  TEXT_BYTES,
} from "../../kernel/names/layout.js";
import type { HexNames } from "../../refs/hex-names.js";
import type { ByteString } from "../../text.js";
import { fromText } from "../../text.js";
import type { Stock } from "../schedule/budget.js";
import type { Plan } from "./plan.js";

/** Fewer names than this are answered one at a time, which needs no listing of every loose object. */
export const LEAST_BULK = 64;
/** For `shareRow`. */
export const NO_ENTRY = -1;
/** What is touched of a chunk and its side chunk. */
const LEASE_BYTES = 8 * 2 ** 20;

/** By row. */
interface Answers {
  ids: Int32Array;
  status: Uint8Array;
  cells: Int32Array;
  lengths: Uint8Array;
  packs: Int32Array;
  offsets: Float64Array;
  filled: Int32Array;
}

/**
 * Some names on their way through the engine, in the columns of `kernel/names/layout.ts`. A feed writes them in input
 * order. They are then grouped by bucket into rows, and `rows[i]` says where the answer for name `i` will be.
 */
export class Chunk {
  count = 0;
  readonly address: Address;
  readonly words: number;
  readonly ids: Int32Array;
  readonly digits: Uint8Array;
  readonly modes: Int32Array;
  /** The names that are not bare hex, once they have been taken apart. */
  plan: Plan | undefined = undefined;
  /** For a feed of a list: the list, and the place in it of the first name. */
  list: { names: readonly unknown[]; from: number } | undefined = undefined;
  /** Set by a feed of lines, whose names lie in `text`. */
  hasLines = false;
  readonly text: Buffer;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly lineEnds: Int32Array;
  readonly rows: Int32Array;
  readonly columns: Answers;
  readonly bucketStarts: Uint32Array;

  private readonly block = Block.zeroed(CHUNK_BYTES);
  /** Pairs of a name and the one whose row it shares. */
  private shared: number[] = [];
  private side: Chunk | undefined = undefined;
  private oids: string[] = [];
  private oidsFrom = 0;

  constructor(private readonly hash: Hash) {
    const { block } = this;
    const numbers = (at: number, each = 1): Int32Array => block.column(Int32Array, at, ROWS * each);
    const bytes = (at: number): Uint8Array => block.column(Uint8Array, at, ROWS);
    this.address = block.address;
    this.words = hash.words;
    this.ids = numbers(NAME_IDS, hash.words);
    this.digits = bytes(NAME_DIGITS);
    this.modes = numbers(NAME_MODES);
    this.text = block.bytes(TEXT, TEXT_BYTES + SLACK);
    this.starts = numbers(NAME_STARTS);
    this.ends = numbers(NAME_ENDS);
    this.lineEnds = numbers(LINE_ENDS);
    this.rows = numbers(NAME_ROWS);
    this.bucketStarts = block.column(Uint32Array, BUCKET_STARTS, UNITS + 1);
    this.columns = {
      ids: numbers(ROW_IDS, hash.words),
      status: bytes(ROW_STATUS),
      cells: numbers(ROW_CELLS),
      lengths: bytes(ROW_LENGTHS),
      packs: numbers(ROW_PACKS),
      offsets: block.column(Float64Array, ROW_OFFSETS, ROWS),
      filled: block.column(Int32Array, CELLS_FILLED, 1),
    };
  }

  reset(): void {
    if (this.plan) this.modes.fill(0, 0, this.count);
    this.plan = this.list = undefined;
    this.hasLines = false;
    this.shared = [];
    this.oids = [];
    this.count = 0;
  }

  release(): void {
    this.side?.release();
    this.block.release();
  }

  /** Name `index` as it was written, or the id itself where the feed had no text. Empty for what is no name. */
  nameAt(index: number): ByteString {
    if (this.list) {
      const name = this.list.names[this.list.from + index];
      return typeof name === "string" ? fromText(name) : "";
    }
    if (!this.hasLines) return formatId(this.ids, index * this.words, this.words);
    return this.text.toString("latin1", this.starts[index], this.ends[index]);
  }

  /** The id that name `index` was found to have. Names that are taken in order have theirs made together. */
  oidOf(index: number): string {
    if (index < this.oidsFrom || index >= this.oidsFrom + this.oids.length) {
      const { address, words } = this;
      const instance = kernel();
      this.oidsFrom = index;
      this.oids = cutIds(Math.min(IDS_AT_ONCE, this.count - index), words, (_, length) => {
        instance.calls.writeFoundIds(address, index, length, words, instance.textAt);
        return instance.text(instance.textAt, length * words * 8);
      });
    }
    return this.oids[index - this.oidsFrom];
  }

  /** A second chunk, for the starts of this one's names. */
  sideChunk(): Chunk {
    this.side ??= new Chunk(this.hash);
    return this.side;
  }

  /** Where the id of a row is in the kernel's memory. */
  idAddress(row: number): Address {
    return this.address + ROW_IDS + row * this.words * 4;
  }

  /** Gives name `index` the full id that `other` has for its name `number`. */
  takeId(index: number, other: Chunk, number: number): void {
    const { ids, words } = this;
    copyRow(other.ids, number * words, ids, index * words, words);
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
    return kernel().calls.countHex(this.address, this.count);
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

  /** Copies one field of every name, each of `width` bytes, into a column of the caller's own. */
  copyField(field: number, width: number, column: Buffer, at: number): void {
    const { calls, bytes, scratchAt } = kernel();
    calls.writeColumn(this.address, this.count, this.words, field, scratchAt);
    copyBytes(bytes.subarray(SCRATCH_AT, SCRATCH_AT + this.count * width), column, at);
  }

  /** Takes back the answer for each object whose id starts with one of these words. */
  deferObjects(firstWords: Set<number>, statuses: number): void {
    const { ids, status } = this.columns;
    const buckets = firstWords.size < UNITS ? [...firstWords].map((word) => word >>> 24) : new Array(UNITS).keys();
    for (const bucket of buckets) {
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

  /**
   * Cuts the grouped rows into `count` units of about equal length, at the starts of buckets where those are near.
   * Gives where each unit starts, and its place in `weights`, which is cumulative over the buckets.
   */
  units(count: number, weights: Float64Array): { starts: Uint32Array; weights: Float64Array } {
    const { bucketStarts, columns, words } = this;
    const rows = bucketStarts[UNITS];
    const cut = { starts: new Uint32Array(count + 1).fill(rows), weights: new Float64Array(count + 1) };
    cut.weights.fill(weights[UNITS]);
    for (let unit = 0; unit < count && rows > 0; unit++) {
      const row = Math.floor((rows * unit) / count);
      const bucket = columns.ids[row * words] >>> 24;
      cut.starts[unit] = (row - bucketStarts[bucket]) * count < rows ? bucketStarts[bucket] : row;
      cut.weights[unit] = weights[bucket];
    }
    return cut;
  }

  groupByBucket(): void {
    const { rows, columns } = this;
    kernel().calls.groupByBucket(this.address, this.count, this.words);
    columns.filled[0] = 0;
    const { shared } = this;
    for (let at = 0; at < shared.length; at += 2)
      rows[shared[at]] = shared[at + 1] === NO_ENTRY ? ABSENT_ROW : rows[shared[at + 1]];
    columns.status[ABSENT_ROW] = ABSENT;
  }
}

const stocks = new Map<Hash, Stock<Chunk>>();

export function chunkStock(hash: Hash): Stock<Chunk> {
  const stock = stocks.get(hash) ?? { bytes: LEASE_BYTES, make: () => new Chunk(hash) };
  stocks.set(hash, stock);
  return stock;
}
