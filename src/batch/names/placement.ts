import { expected } from "../../errors.js";
import { BLOCK } from "../../formats/ids/id-search.js";
import { copyId, firstWord } from "../../formats/ids/id-table.js";
import { TAG } from "../../formats/ids/oid.js";
import type { Pack } from "../../objects/packs/pack.js";
import { findEntries } from "../../objects/packs/pack-order.js";
import type { PackSet } from "../../objects/packs/pack-set.js";
import { baseOffset, entry, readEntry } from "../../objects/packs/pack-walk.js";
import { DEFERRED, FOUND, UNITS } from "../schedule/work.js";
import type { Chunk } from "./chunk.js";

/** For each row of a block, its own entry and then its base's, which for a whole object is its own again. */
const offsets = new Float64Array(BLOCK * 2);
const positions = new Int32Array(BLOCK * 2);
const ends = new Float64Array(BLOCK * 2);
const sink = new Int32Array(1);

/** Each step runs over all rows before the next, and first touches what it will read, so that cache misses overlap. */
function placeBlock(chunk: Chunk, pack: Pack, rows: number[]): void {
  const { words, columns } = chunk;
  const { diskSizes, deltaBases } = chunk.placements();
  const { data, index } = pack;
  const count = rows.length;
  let sum = 0;
  for (let place = 0; place < count; place++) offsets[place * 2] = columns.offsets[rows[place]];
  for (let place = 0; place < count && data.region; place++) {
    const at = data.seek(Math.min(pack.end, offsets[place * 2]), 1);
    sum ^= data.bytes[at];
  }
  for (let place = 0; place < count; place++) {
    const at = readEntry(pack, offsets[place * 2]);
    offsets[place * 2 + 1] = entry.type > TAG ? baseOffset(pack, offsets[place * 2], at) : offsets[place * 2];
  }
  findEntries(pack, offsets, count * 2, positions, ends);
  for (let place = 0; place < count; place++) sum ^= firstWord(index.table, Math.max(0, positions[place * 2 + 1]));
  sink[0] = sum;
  for (let place = 0; place < count; place++) {
    const row = rows[place];
    diskSizes[row] = ends[place * 2] - offsets[place * 2];
    if (positions[place * 2 + 1] < 0) columns.status[row] = DEFERRED;
    else if (offsets[place * 2 + 1] !== offsets[place * 2])
      copyId(index.table, positions[place * 2 + 1], deltaBases, row * words);
    else for (let word = 0; word < words; word++) deltaBases[row * words + word] = 0;
  }
}

/** The bulk form of `ObjectStore.placement`, for rows that the shards have located. Loose objects are deferred. */
export function placeRows(chunk: Chunk, set: PackSet): void {
  const { status, packs } = chunk.columns;
  const blocks = new Map(set.packs.map((pack) => [pack.facts.id, { pack, rows: [] as number[] }]));
  const flush = (block: { pack: Pack; rows: number[] }): void => {
    try {
      if (block.rows.length > 0) placeBlock(chunk, block.pack, block.rows);
    } catch (error) {
      expected(error);
      for (const row of block.rows) status[row] = DEFERRED;
    }
    block.rows = [];
  };
  for (let row = 0; row < chunk.bucketStarts[UNITS]; row++) {
    if (status[row] !== FOUND) continue;
    const block = blocks.get(packs[row]);
    if (!block) status[row] = DEFERRED;
    else if (block.rows.push(row) === BLOCK) flush(block);
  }
  blocks.forEach(flush);
}
