import { expected } from "../../errors.js";
import { copyId } from "../../formats/ids/id-table.js";
import { TAG } from "../../formats/ids/oid.js";
import type { Pack } from "../../objects/packs/pack.js";
import { entryAt, expectQuestions } from "../../objects/packs/pack-order.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { baseOffset, entry, readEntry } from "../../objects/packs/pack-walk.js";
import { DEFERRED, FOUND, UNITS } from "../schedule/work.js";
import type { Chunk } from "./chunk.js";

function place(chunk: Chunk, row: number, pack: Pack): boolean {
  const { words } = chunk;
  const { diskSizes, deltaBases } = chunk.placements();
  const offset = chunk.columns.offsets[row];
  const at = readEntry(pack, offset);
  if (entry.type > TAG) {
    const { position } = entryAt(pack, baseOffset(pack, offset, at));
    if (position < 0) return false;
    copyId(pack.index.table, position, deltaBases, row * words);
  } else for (let word = 0; word < words; word++) deltaBases[row * words + word] = 0;
  diskSizes[row] = entryAt(pack, offset).next - offset;
  return true;
}

/** The bulk form of `ObjectStore.placement`, for rows that the shards have located. Loose objects are deferred. */
export function placeRows(chunk: Chunk, set: PackSet): void {
  const { status, packs } = chunk.columns;
  const byId = new Map(set.packs.map((pack) => [pack.facts.id, pack]));
  const rows = chunk.bucketStarts[UNITS];
  for (const pack of set.packs) expectQuestions(pack, (2 * rows) / set.packs.length);
  for (let row = 0; row < rows; row++) {
    if (status[row] !== FOUND) continue;
    const pack = byId.get(packs[row]);
    try {
      if (!pack || !place(chunk, row, pack)) status[row] = DEFERRED;
    } catch (error) {
      expected(error);
      status[row] = DEFERRED;
    }
  }
}
