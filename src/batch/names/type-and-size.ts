import { BLOCK, findId } from "../../formats/ids/id-search.js";
import { copyId, idAt } from "../../formats/ids/id-table.js";
import { MAX_WORDS } from "../../formats/ids/oid.js";
import { toCell } from "../../formats/packs/cell.js";
import { loosePath, readLooseHeader } from "../../objects/loose.js";
import type { Pack } from "../../objects/packs/pack.js";
import type { Source } from "../../objects/source.js";
import type { Catalog, PackNotes } from "../catalog/catalog.js";
import { memos, NO_MEMO, offsets, packs, sizes, types, walkChains } from "./delta-chains.js";

const id = new Int32Array(MAX_WORDS);
/** Where each row's cell is in its pack's column. */
const places = new Int32Array(BLOCK);
const pending = new Int32Array(BLOCK);
const NO_NOTES: PackNotes = { shared: undefined, cells: undefined, typeMemo: undefined };

const oneSource: (Source | undefined)[] = [undefined];
const onePosition = new Int32Array(1);
const oneResult = new Int32Array(1);

/** Cells follow the pack's own index, so that they outlive a rewritten multi-pack index. */
function placeIn(pack: Pack, source: Source, position: number): number {
  if (!source.multi) return position;
  copyId(source.table, position, id, 0);
  return findId(pack.index.table, id, 0);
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
    let last: Source | undefined;
    let cells: Int32Array | undefined;
    let known = 0;
    for (let row = 0; row < count; row++) {
      const source = sources[row];
      if (source !== last) {
        last = source;
        cells =
          source && !source.multi && source.directory === undefined ? this.notesOf(source.packs[0]).cells : undefined;
      }
      const cell = cells ? cells[positions[row]] : 0;
      results[at + row] = cell;
      known += source ? (cell | -cell) >>> 31 : 1;
    }
    if (known < count) this.compute(sources, positions, count, results, at);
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
      const { cells, typeMemo } = this.notesOf(pack);
      places[row] = cells ? placeIn(pack, source, positions[row]) : -1;
      if (cells && places[row] >= 0) results[at + row] = cells[places[row]];
      if (results[at + row] !== 0) continue;
      packs[waiting] = pack;
      memos[waiting] = typeMemo ?? NO_MEMO;
      pending[waiting++] = row;
    }
    for (let index = 0; index < waiting; index++)
      offsets[index] = (sources[pending[index]] as Source).offsetAt(positions[pending[index]]);
    walkChains(waiting);
    for (let index = 0; index < waiting; index++) {
      const row = pending[index];
      const cell = toCell(types[index], sizes[index]);
      results[at + row] = cell;
      const cells = places[row] >= 0 && cell !== 0 && this.notesOf(packs[index] as Pack).cells;
      if (!cells) continue;
      cells[places[row]] = cell;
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
