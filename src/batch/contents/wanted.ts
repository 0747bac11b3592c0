import { parseId } from "../../formats/ids/oid.js";
import { cellSize, cellType } from "../../formats/packs/cell.js";
import type { Chunk } from "../names/chunk.js";

/** An object whose contents are wanted, as it is stored after any replacement. */
export interface StoredHeader {
  oid: string;
  type: number;
  size: number;
}

/** Objects whose contents are wanted, as columns. A row of type 0 has none. */
export class Wanted {
  readonly ids: Int32Array;
  readonly types: Uint8Array;
  readonly sizes: Float64Array;
  /** The id of the pack in which a shard found the object, or 0, and its offset there. */
  readonly packs: Int32Array;
  readonly offsets: Float64Array;

  constructor(
    rows: number,
    readonly words: number,
  ) {
    this.ids = new Int32Array(rows * words);
    this.types = new Uint8Array(rows);
    this.sizes = new Float64Array(rows);
    this.packs = new Int32Array(rows);
    this.offsets = new Float64Array(rows);
  }

  /** From a name that the shards found and located. */
  setFromChunk(row: number, { rows, columns }: Chunk, index: number): void {
    const from = rows[index];
    this.setId(row, columns.ids, from);
    this.types[row] = cellType(columns.cells[from]);
    this.sizes[row] = cellSize(columns.cells[from]);
    this.packs[row] = columns.packs[from];
    this.offsets[row] = columns.offsets[from];
  }

  setFromHeader(row: number, { oid, type, size }: StoredHeader): void {
    parseId(oid, this.ids, row * this.words, this.words);
    this.types[row] = type;
    this.sizes[row] = size;
    this.packs[row] = 0;
  }

  setFrom(row: number, other: Wanted, from: number): void {
    this.setId(row, other.ids, from);
    this.types[row] = other.types[from];
    this.sizes[row] = other.sizes[from];
    this.packs[row] = other.packs[from];
    this.offsets[row] = other.offsets[from];
  }

  private setId(row: number, ids: Int32Array, from: number): void {
    const { words } = this;
    for (let word = 0; word < words; word++) this.ids[row * words + word] = ids[from * words + word];
  }
}
