import { get } from "../bytes";
import { File } from "../files";
import { IdTable, packNumberAt } from "../ids/table";

@unmanaged
export class Pack {
  file: File;
  index: IdTable;
  /** Where the entries end and the checksum starts. */
  end: u64;
  id: u32;
  /** In a table set, what all threads know and learn of its objects. Each is 0 if there is none. */
  cells: usize;
  order: usize;
  /** `chains.ts` draws the memo of types. */
  memo: usize;
  memoBits: u32;
}

export function initPack(pack: Pack, file: File, index: IdTable, id: u32): void {
  memory.fill(changetype<usize>(pack), 0, offsetof<Pack>());
  pack.file = file;
  pack.index = index;
  pack.end = file.size - index.words * 4;
  pack.id = id;
}

/** What is left of a memo's word beside the type, less its sign. */
const MEMO_TAG_BITS: u32 = 28;

export function copyPack(pack: Pack, original: usize, cells: usize, order: usize, memo: usize, memoBits: u32): void {
  memory.copy(changetype<usize>(pack), original, offsetof<Pack>());
  pack.cells = cells;
  pack.order = order;
  pack.memo = pack.end >> (memoBits + MEMO_TAG_BITS) === 0 ? memo : 0;
  pack.memoBits = memoBits;
}

/** For a table of a table set. 0 for a loose object, and for a pack that could not be opened. */
export function packAt(table: IdTable, position: u32): usize {
  return table.offsetsAt === 0 ? 0 : get(table.packs, packNumberAt(table, position));
}
