/** An object's type and size in 32 bits: `size << 3 | type`, and 0 where they are not known. */

/** Larger sizes do not fit a cell, and are looked up each time. */
const MAX_CELL_SIZE = 2 ** 28 - 1;

export function toCell(type: number, size: number): number {
  return size <= MAX_CELL_SIZE ? (size << 3) | type : 0;
}

export function cellType(cell: number): number {
  return cell & 7;
}

export function cellSize(cell: number): number {
  return cell >> 3;
}
