import { DisambiguateState, type Fits } from "../../abbrev/disambiguate-state.js";
import { looksThroughTags, typeFits } from "../../abbrev/hints.js";
import { lengthAgainst } from "../../abbrev/unique-abbrev.js";
import { expected } from "../../errors.js";
import { BLOCK, locate } from "../../formats/ids/id-search.js";
import { copyId, firstWord, sharedDigits, WORD_DIGITS } from "../../formats/ids/id-table.js";
import { TAG } from "../../formats/ids/oid.js";
import { cellType } from "../../formats/packs/cell.js";
import type { Source } from "../../objects/source.js";
import type { Hint } from "../../types.js";
import type { Catalog } from "../catalog/catalog.js";
import type { MergedIndex } from "../catalog/merged-index.js";
import { ABSENT, DEFERRED, FOUND, type NameColumns, type NameWork, type Question } from "../schedule/work.js";
import { CellReader } from "./type-and-size.js";

/** Where each row of a block belongs in each direct source, a block's worth for each source. */
let places = new Int32Array(BLOCK);
const mergedEntries = new Int32Array(BLOCK);
const positions = new Int32Array(BLOCK);
const outcomes = new Uint8Array(BLOCK);
const sink = new Int32Array(1);

/**
 * Answers the rows of one fanout bucket. A prefix has at least four digits, so its candidates and its
 * neighbours all lie in that bucket, and no other shard is needed. The same code runs on every thread.
 */
export class NameShard {
  private readonly columns: NameColumns;
  private readonly question: Question;
  private readonly words: number;
  private readonly cells: CellReader;
  private readonly state: DisambiguateState;
  private readonly countsAmong: Fits | undefined;
  private readonly sources: (Source | undefined)[] = new Array(BLOCK).fill(undefined);
  /** Set when a row needed something that only the main thread has, such as what lies beneath a tag. */
  private gaveUp = false;
  private hasMetTie = false;

  constructor(
    private readonly work: NameWork,
    private readonly catalog: Catalog,
  ) {
    this.columns = work.columns;
    this.question = work.question;
    this.words = catalog.hash.words;
    this.cells = new CellReader(catalog);
    const { hint, abbreviate } = work.question;
    const among = abbreviate?.among;
    this.state = new DisambiguateState((source, position) => {
      this.hasMetTie = true;
      return !hint || this.fits(hint, source, position);
    });
    this.countsAmong = among && ((source, position) => this.fits(among, source, position));
    if (places.length < catalog.direct.length * BLOCK) places = new Int32Array(catalog.direct.length * BLOCK);
  }

  serve(bucket: number): void {
    const end = this.work.starts[bucket + 1];
    this.catalog.merged?.ensureBuilt(bucket);
    for (let from = this.work.starts[bucket]; from < end; from += BLOCK) {
      try {
        this.serveBlock(from, Math.min(BLOCK, end - from));
      } catch (error) {
        // The rows stay deferred. The main thread tries other copies, and reports the damage in its place.
        expected(error);
      }
    }
    Atomics.add(this.columns.filled, 0, this.cells.filled);
    this.cells.filled = 0;
  }

  private serveBlock(from: number, count: number): void {
    const { columns, question } = this;
    this.hasMetTie = false;
    this.search(from, count);
    this.resolve(from, count);
    // The winner of a tie may lie well past the place of its prefix, and its neighbours are around itself.
    if (question.abbreviate && this.hasMetTie) this.search(from, count);
    if (question.needsInfo) {
      this.cells.many(this.sources, positions, count, columns.cells, from);
      for (let row = 0; row < count; row++)
        if (columns.cells[from + row] === 0 && outcomes[row] === FOUND) outcomes[row] = DEFERRED;
    }
    if (question.needsLocation) this.locateInPacks(from, count);
    if (question.abbreviate) this.abbreviate(from, count, question.abbreviate.least);
    for (let row = 0; row < count; row++) columns.status[from + row] = outcomes[row];
  }

  private search(from: number, count: number): void {
    const { direct, merged } = this.catalog;
    const rows = { ids: this.columns.ids, words: this.words, from, count };
    for (let index = 0; index < direct.length; index++) locate(direct[index].table, rows, places, index * BLOCK);
    if (merged) this.searchMerged(merged, from, count);
  }

  /** Also reads the id behind each entry, so that those cache misses overlap as well. */
  private searchMerged(merged: MergedIndex, from: number, count: number): void {
    const { ids } = this.columns;
    const { words } = this;
    const bucket = ids[from * words] >>> 24;
    locate(merged.table, { ids, words, from, count }, mergedEntries, 0);
    let touched = 0;
    for (let row = 0; row < count; row++) {
      const entry = mergedEntries[row];
      if (entry < merged.table.fanout[bucket + 1])
        touched ^= firstWord(merged.sourceAt(entry).table, merged.positionAt(entry, bucket));
    }
    sink[0] = touched;
  }

  private resolve(from: number, count: number): void {
    const { state, words, sources } = this;
    const { ids, digits } = this.columns;
    const { direct, merged } = this.catalog;
    const { abbreviate } = this.question;
    // Like git, plain abbreviation does not ask whether a full id exists.
    const trustsFullIds = abbreviate !== undefined && abbreviate.among === undefined;
    for (let row = 0; row < count; row++) {
      const at = (from + row) * words;
      const length = digits[from + row];
      const isFull = length === words * 8;
      sources[row] = undefined;
      outcomes[row] = FOUND;
      if (isFull && trustsFullIds) continue;
      state.reset();
      this.gaveUp = false;
      for (let index = 0; index < direct.length && (!isFull || state.isMissing); index++) {
        const source = direct[index];
        state.feedMatches(source, places[index * BLOCK + row], ids, at, length);
      }
      if (merged) this.feedMerged(merged, mergedEntries[row], at, length);
      if (state.isUnique && !this.gaveUp) {
        const source = state.source as Source;
        sources[row] = source;
        positions[row] = state.position;
        if (!isFull) copyId(source.table, state.position, ids, at);
      } else outcomes[row] = state.isMissing && !(isFull && abbreviate) ? ABSENT : DEFERRED;
    }
  }

  private feedMerged(merged: MergedIndex, first: number, at: number, length: number): void {
    const { ids } = this.columns;
    const bucket = ids[at] >>> 24;
    const end = merged.table.fanout[bucket + 1];
    for (
      let entry = first;
      entry < end && sharedDigits(merged.table, entry, ids, at) >= Math.min(length, WORD_DIGITS);
      entry++
    ) {
      if (merged.sharedDigits(entry, ids, at) >= length)
        this.state.feed(merged.sourceAt(entry), merged.positionAt(entry, bucket));
    }
  }

  private locateInPacks(from: number, count: number): void {
    const { packs, offsets } = this.columns;
    for (let row = 0; row < count; row++) {
      const source = this.sources[row];
      const isPacked = source !== undefined && source.directory === undefined;
      packs[from + row] = isPacked ? source.packAt(positions[row]).facts.id : 0;
      if (isPacked) offsets[from + row] = source.offsetAt(positions[row]);
    }
  }

  private abbreviate(from: number, count: number, least: number): void {
    const { words, countsAmong } = this;
    const { ids, lengths } = this.columns;
    const { direct, merged } = this.catalog;
    for (let row = 0; row < count; row++) {
      if (outcomes[row] !== FOUND) continue;
      const at = (from + row) * words;
      this.gaveUp = false;
      const counts = countsAmong?.(this.sources[row] as Source, positions[row]) ? countsAmong : undefined;
      let length = least;
      for (let index = 0; index < direct.length; index++) {
        const source = direct[index];
        length = lengthAgainst(source, places[index * BLOCK + row], ids, at, length, counts);
      }
      if (merged) length = merged.lengthAgainst(mergedEntries[row], ids, at, length, counts);
      lengths[from + row] = length;
      if (this.gaveUp) outcomes[row] = DEFERRED;
    }
  }

  private fits(hint: Hint, source: Source, position: number): boolean {
    const type = this.question.hasReplacements ? 0 : cellType(this.cells.one(source, position));
    if (type === 0 || (type === TAG && looksThroughTags(hint))) this.gaveUp = true;
    return typeFits(hint, type);
  }
}
