import { MAX_CELL_SIZE } from "../formats/cache-file.js";
import { BLOCK, copyId, findId, idAt } from "../formats/id-table.js";
import { MAX_WORDS } from "../formats/oid.js";
import { loosePath, readLooseHeader } from "../objects/loose.js";
import type { Pack } from "../objects/pack.js";
import { objectSize, objectType, readEntry } from "../objects/pack-walk.js";
import type { Source } from "../objects/source.js";
import type { Catalog, PackNotes } from "./catalog.js";

const id = new Int32Array(MAX_WORDS);
const places = new Int32Array(BLOCK);
const offsets = new Float64Array(BLOCK);
const pending = new Int32Array(BLOCK);
/** Takes the bytes that are read only to bring them into the cache, so that the reads are not optimised away. */
const sink = new Int32Array(1);
const NO_NOTES: PackNotes = { shared: undefined, cells: undefined, typeMemo: undefined };

function toCell(type: number, size: number): number {
  return size <= MAX_CELL_SIZE ? (size << 3) | type : 0;
}

/** Finds types and sizes for a shard, as cells, and fills the cache with those that it had to work out. */
export class CellReader {
  filled = 0;
  private lastPack: Pack | undefined = undefined;
  private lastNotes = NO_NOTES;

  constructor(private readonly catalog: Catalog) {}

  /** Zero if the object has gone or is too large for a cell. */
  one(source: Source, position: number): number {
    if (source.directory !== undefined) return looseCell(source, position);
    const pack = source.packAt(position);
    const { cells } = this.notesOf(pack);
    const place = cells ? placeInPack(source, position, pack) : -1;
    return (cells && place >= 0 && cells[place]) || this.compute(pack, source.offsetAt(position), place);
  }

  /** `one` for many rows, a step at a time, so that each step's cache misses overlap. Rows with no source are skipped. */
  many(sources: (Source | undefined)[], positions: Int32Array, count: number, results: Int32Array, at: number): void {
    for (let row = 0; row < count; row++) {
      const source = sources[row];
      if (!source) continue;
      const pack = source.directory === undefined ? source.packAt(positions[row]) : undefined;
      const cells = pack && this.notesOf(pack).cells;
      places[row] = pack && cells ? placeInPack(source, positions[row], pack) : -1;
      results[at + row] = cells && places[row] >= 0 ? cells[places[row]] : 0;
    }
    let waiting = 0;
    for (let row = 0; row < count; row++) {
      const source = sources[row];
      if (!source || results[at + row] !== 0) continue;
      if (source.directory !== undefined) results[at + row] = looseCell(source, positions[row]);
      else {
        offsets[row] = source.offsetAt(positions[row]);
        pending[waiting++] = row;
      }
    }
    let touched = 0;
    for (let index = 0; index < waiting; index++) {
      const row = pending[index];
      const { data, end } = (sources[row] as Source).packAt(positions[row]);
      if (!data.region || offsets[row] + 64 >= end) continue;
      const start = data.seek(offsets[row], 65);
      touched ^= data.bytes[start] ^ data.bytes[start + 64];
    }
    sink[0] = touched;
    for (let index = 0; index < waiting; index++) {
      const row = pending[index];
      results[at + row] = this.compute((sources[row] as Source).packAt(positions[row]), offsets[row], places[row]);
    }
  }

  private compute(pack: Pack, offset: number, place: number): number {
    const { cells, typeMemo } = this.notesOf(pack);
    readEntry(pack, offset);
    const size = objectSize(pack, offset);
    const cell = toCell(objectType(pack, offset, readEntry(pack, offset), typeMemo), size);
    if (cells && place >= 0 && cell !== 0) {
      cells[place] = cell;
      this.filled++;
    }
    return cell;
  }

  private notesOf(pack: Pack): PackNotes {
    if (pack !== this.lastPack) {
      this.lastPack = pack;
      this.lastNotes = this.catalog.notes.get(pack) ?? NO_NOTES;
    }
    return this.lastNotes;
  }
}

/** Cells follow the pack's own index, so that they outlive a rewritten multi-pack index. */
function placeInPack(source: Source, position: number, pack: Pack): number {
  if (!source.multi) return position;
  copyId(source.table, position, id, 0);
  return findId(pack.index.table, id, 0);
}

function looseCell(source: Source, position: number): number {
  const header = readLooseHeader(loosePath(source.directory as string, idAt(source.table, position)));
  return header ? toCell(header.type, header.size) : 0;
}
