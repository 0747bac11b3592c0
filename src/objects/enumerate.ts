import { findId } from "../formats/ids/id-search.js";
import { copyId, firstWord, type IdTable, sameId } from "../formats/ids/id-table.js";
import { digitsInCommon, parseId } from "../formats/ids/oid.js";
import { packOrder } from "./packs/pack-order.js";
import type { Source } from "./source.js";
import type { ObjectStore } from "./store.js";

/** Both orders yield rows of ids in arrays of their own, so a repack between two of them does no harm. */

/** A pack may hold an object twice, and its index then has the id at neighbouring positions. */
function isRepeat(table: IdTable, position: number): boolean {
  return (
    position > 0 &&
    firstWord(table, position) === firstWord(table, position - 1) &&
    sameId(table, position, table, position - 1)
  );
}

/** The positions in pack order, with only the first copy of an object that is stored twice. */
function firstCopies(table: IdTable, positions: Uint32Array): Uint32Array {
  const firstPositions = new Map<number, number>();
  for (let position = 1; position < table.count; position++) {
    if (!isRepeat(table, position)) continue;
    const first = firstPositions.get(position - 1) ?? position - 1;
    firstPositions.set(position - 1, first).set(position, first);
  }
  if (firstPositions.size === 0) return positions;
  return Uint32Array.from(new Set(positions.map((position) => firstPositions.get(position) ?? position)));
}

function sortedUnion(sources: Source[], bucket: number, words: number): Int32Array {
  const tables = sources.map((source) => source.table).filter(({ fanout }) => fanout[bucket + 1] > fanout[bucket]);
  const count = tables.reduce((sum, { fanout }) => sum + fanout[bucket + 1] - fanout[bucket], 0);
  const ids = new Int32Array(count * words);
  let row = 0;
  for (const table of tables) {
    for (let position = table.fanout[bucket]; position < table.fanout[bucket + 1]; position++)
      if (tables.length > 1 || !isRepeat(table, position)) copyId(table, position, ids, row++ * words);
  }
  if (tables.length < 2) return ids.subarray(0, row * words);

  // A typed array sorts natively: 24 bits of the id above the row number. Ties are few, and are put right after.
  const keys = new Float64Array(count);
  for (row = 0; row < count; row++) keys[row] = (ids[row * words] & 0xffffff) * 2 ** 28 + row;
  const order = new Uint32Array(keys.sort().map((key) => key % 2 ** 28));
  const compare = (a: number, b: number): number => {
    const word = Math.min(words - 1, digitsInCommon(ids, a * words, ids, b * words, words) >> 3);
    return (ids[a * words + word] >>> 0) - (ids[b * words + word] >>> 0);
  };
  for (let start = 0, end = 1; start < count; start = end++) {
    while (end < count && ids[order[end] * words] === ids[order[start] * words]) end++;
    if (end - start > 1) order.subarray(start, end).sort(compare);
  }
  const sorted = new Int32Array(ids.length);
  let length = 0;
  for (row = 0; row < count; row++) {
    if (row > 0 && compare(order[row - 1], order[row]) === 0) continue;
    for (let word = 0; word < words; word++) sorted[length++] = ids[order[row] * words + word];
  }
  return sorted.subarray(0, length);
}

/** Every id once, ascending, a bucket at a time. */
export function* idsInOrder(store: ObjectStore): Generator<Int32Array> {
  for (let bucket = 0; bucket < 256; bucket++) yield sortedUnion(store.sources(bucket), bucket, store.hash.words);
}

/** Every id once: loose objects, then each pack from start to end. That is the cheap order for reading contents. */
export function idsAsStored(store: ObjectStore): Int32Array[] {
  const { words } = store.hash;
  const loose = new Set(store.packSet().directories.flatMap((directory) => [...store.listing(directory).unsorted()]));
  const looseIds = new Int32Array(loose.size * words);
  for (const [row, oid] of [...loose].entries()) parseId(oid, looseIds, row * words, words);

  const earlier = store.sources().flatMap((source) => (source.directory === undefined ? [] : [source.table]));
  const { sources } = store.packSet();
  const packs = [...sources.filter(({ multi }) => !multi), ...sources.filter(({ multi }) => multi)].flatMap(
    (source) => source.packs,
  );
  const packed = packs.map((pack) => {
    const { table } = pack.index;
    const ids = new Int32Array(table.count * words);
    let rows = 0;
    for (const position of firstCopies(table, packOrder(pack).positions)) {
      copyId(table, position, ids, rows * words);
      if (earlier.every((other) => findId(other, ids, rows) < 0)) rows++;
    }
    earlier.push(table);
    return ids.subarray(0, rows * words);
  });
  return [looseIds, ...packed];
}
