import { MAX_CELL_SIZE } from "../formats/cache-file.js";
import { BLOCK, copyId, findId, idAt } from "../formats/id-table.js";
import { MAX_WORDS } from "../formats/oid.js";
import { loosePath, readLooseHeader } from "../objects/loose.js";
import type { Pack } from "../objects/pack.js";
import type { Source } from "../objects/source.js";
import type { Catalog, PackNotes } from "./catalog.js";
import { memos, offsets, packs, sizes, types, walkChains } from "./chain-walk.js";

const id = new Int32Array(MAX_WORDS);
/** Each row's cell is `columns[row][places[row]]`. A row with no cache column gets the one cell of NO_CELLS. */
const places = new Int32Array(BLOCK);
const NO_CELLS = new Int32Array(1);
const columns: Int32Array[] = new Array(BLOCK).fill(NO_CELLS);
const pending = new Int32Array(BLOCK);
const NO_NOTES: PackNotes = { shared: undefined, cells: undefined, typeMemo: undefined };

const oneSource: (Source | undefined)[] = [undefined];
const onePosition = new Int32Array(1);
const oneResult = new Int32Array(1);

function toCell(type: number, size: number): number {
  return size <= MAX_CELL_SIZE ? (size << 3) | type : 0;
}

/**
 * Finds types and sizes for a shard, as cells, and fills the cache with those that it had to work out.
 * A cell is zero if the object has gone or is too large for one.
 */
export class CellReader {
  filled = 0;
  private lastPack: Pack | undefined = undefined;
  private lastNotes = NO_NOTES;

  constructor(private readonly catalog: Catalog) {}

  one(source: Source, position: number): number {
    oneSource[0] = source;
    onePosition[0] = position;
    this.many(oneSource, onePosition, 1, oneResult, 0);
    return oneResult[0];
  }

  /** Takes each step for all rows before the next, so that its cache misses overlap. Rows with no source are skipped. */
  many(sources: (Source | undefined)[], positions: Int32Array, count: number, results: Int32Array, at: number): void {
    this.place(sources, positions, count);
    let isComplete = true;
    for (let row = 0; row < count; row++) results[at + row] = columns[row][places[row]];
    for (let row = 0; row < count; row++) isComplete &&= results[at + row] !== 0 || !sources[row];
    if (!isComplete) this.compute(sources, positions, count, results, at);
  }

  /** Cells follow the pack's own index, so that they outlive a rewritten multi-pack index. */
  private place(sources: (Source | undefined)[], positions: Int32Array, count: number): void {
    for (let row = 0; row < count; row++) {
      const source = sources[row];
      const pack = source && source.directory === undefined ? source.packAt(positions[row]) : undefined;
      const cells = pack && this.notesOf(pack).cells;
      let place = positions[row];
      if (cells && source?.multi) {
        copyId(source.table, place, id, 0);
        place = findId(pack.index.table, id, 0);
      }
      columns[row] = cells && place >= 0 ? cells : NO_CELLS;
      places[row] = cells && place >= 0 ? place : 0;
    }
  }

  private compute(
    sources: (Source | undefined)[],
    positions: Int32Array,
    count: number,
    results: Int32Array,
    at: number,
  ): void {
    let waiting = 0;
    for (let row = 0; row < count; row++) {
      const source = sources[row];
      if (!source || results[at + row] !== 0) continue;
      if (source.directory !== undefined) {
        const header = readLooseHeader(loosePath(source.directory, idAt(source.table, positions[row])));
        results[at + row] = header ? toCell(header.type, header.size) : 0;
        continue;
      }
      const pack = source.packAt(positions[row]);
      packs[waiting] = pack;
      memos[waiting] = this.notesOf(pack).typeMemo;
      pending[waiting++] = row;
    }
    for (let index = 0; index < waiting; index++)
      offsets[index] = (sources[pending[index]] as Source).offsetAt(positions[pending[index]]);
    walkChains(waiting);
    for (let index = 0; index < waiting; index++) {
      const row = pending[index];
      const cell = toCell(types[index], sizes[index]);
      results[at + row] = cell;
      if (columns[row] === NO_CELLS || cell === 0) continue;
      columns[row][places[row]] = cell;
      this.filled++;
    }
  }

  private notesOf(pack: Pack): PackNotes {
    if (pack !== this.lastPack) {
      this.lastPack = pack;
      this.lastNotes = this.catalog.notes.get(pack) ?? NO_NOTES;
    }
    return this.lastNotes;
  }
}
