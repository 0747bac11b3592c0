import { type IdTable, idAt } from "../formats/ids/id-table.js";
import { formatId, parseId } from "../formats/ids/oid.js";
import { Block } from "../kernel/host/heap.js";
import { kernel } from "../kernel/host/instance.js";
import type { Pack } from "./packs/pack.js";
import { packOrder } from "./packs/pack-order.js";
import type { ObjectStore } from "./store.js";
import { listBytes, writeList } from "./table-set.js";

/** Both orders give rows of ids in arrays of their own, so a repack between two of them does no harm. */

/** The ids of one bucket, ascending and each once. */
function sortedUnion(all: IdTable[], bucket: number, words: number): Int32Array {
  const sizeOf = ({ fanout }: IdTable): number => fanout[bucket + 1] - fanout[bucket];
  const tables = all.filter((table) => sizeOf(table) > 0);
  const count = tables.reduce((sum, table) => sum + sizeOf(table), 0);
  if (count === 0) return new Int32Array(0);
  const keysAt = listBytes(tables.length) + 4;
  const rowsAt = keysAt + count * 8;
  const block = Block.take(rowsAt + count * words * 4);
  try {
    const { address } = block;
    const rows = kernel().calls.listBucket(writeList(block, tables), bucket, count, address + keysAt, address + rowsAt);
    return block.column(Int32Array, rowsAt, rows * words).slice();
  } finally {
    block.release();
  }
}

/** Every id once, ascending, a bucket at a time. */
export function* idsInOrder(store: ObjectStore): Generator<Int32Array> {
  for (let bucket = 0; bucket < 256; bucket++) {
    const tables = store.sources(bucket).map((source) => source.table);
    yield sortedUnion(tables, bucket, store.hash.words);
  }
}

/** The ids of a pack from start to end, less those that the `earlier` tables have. */
function idsInPack(pack: Pack, earlier: IdTable[]): Int32Array {
  const { calls } = kernel();
  const { table } = pack.index;
  const { count, words } = table;
  const block = Block.take(count * words * 4);
  try {
    calls.listEntries(packOrder(pack), pack.address, 0, count, block.address);
    const ids = block.column(Int32Array, 0, count * words).slice();
    // A pack may hold an object twice, and its index then has the id at neighbouring positions.
    const repeated = new Map<string, boolean>();
    for (let position = 1; position < count; position++)
      if (calls.sameId(table.address, position - 1, table.address, position))
        repeated.set(idAt(table.address, position, words), false);
    let kept = 0;
    for (let row = 0; row < count; row++) {
      const oid = repeated.size > 0 ? formatId(ids, row * words, words) : "";
      if (repeated.get(oid) || earlier.some((other) => other.find(ids, row) >= 0)) continue;
      if (repeated.has(oid)) repeated.set(oid, true);
      if (kept++ < row) ids.copyWithin((kept - 1) * words, row * words, (row + 1) * words);
    }
    return ids.subarray(0, kept * words);
  } finally {
    block.release();
  }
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
    const ids = idsInPack(pack, earlier);
    earlier.push(pack.index.table);
    return ids;
  });
  return [looseIds, ...packed];
}
