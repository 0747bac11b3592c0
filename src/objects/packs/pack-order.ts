import { expected } from "../../errors.js";
import { offsetAt } from "../../formats/packs/pack-index.js";
import { isReverseIndexOf, POSITIONS_AT } from "../../formats/packs/reverse-index.js";
import { readAt, withFile } from "../../platform/files.js";
import { denseArray } from "../../platform/memory/large-memory.js";
import type { Pack } from "./pack.js";

/** A pack's entries by offset, which its index does not give. */
interface Order {
  offsets: Float64Array;
  positions: Uint32Array;
  /** The entries whose offset times `scale` is `n`, rounded down, have the ranks from `starts[n]` up to `starts[n + 1]`. */
  starts: Uint32Array;
  scale: number;
}

interface Entry {
  /** In the index, and -1 if no entry starts at the offset. */
  position: number;
  /** Where the next entry starts. */
  next: number;
}

const ENTRIES_FOR_A_SLOT = 2;
/** What a search of the `.rev` file costs, and what putting an entry in order does, in entries scanned. */
const SEARCH_COST = 10_000;
const CROWDED = 256;
const SORT_COST = 8;

/** The order, or else what has been spent on doing without it. */
const orders = new WeakMap<Pack, Order | number>();

/** Undefined if there is no such file for this pack, or it cannot be read. */
function withReverseIndex<T>(
  pack: Pack,
  use: (read: (at: number, length: number) => Buffer) => T | undefined,
): T | undefined {
  try {
    return withFile(`${pack.facts.stem}.rev`, (file) => {
      const read = (at: number, length: number): Buffer => readAt(file, Buffer.allocUnsafeSlow(length), at);
      const { table, packChecksum } = pack.index;
      return isReverseIndexOf(read, file.stats.size, table.count, packChecksum, pack.hash) ? use(read) : undefined;
    });
  } catch (error) {
    expected(error);
    return undefined;
  }
}

/** Ascending offsets prove the file right. */
function readOrder(pack: Pack, offsets: Float64Array): Uint32Array | undefined {
  const { index } = pack;
  const { count } = index.table;
  const bytes = withReverseIndex(pack, (read) => read(POSITIONS_AT, count * 4));
  if (bytes?.length !== count * 4) return undefined;
  const view = new DataView(bytes.buffer);
  const positions = new Uint32Array(bytes.buffer);
  for (let rank = 0; rank < count; rank++) {
    positions[rank] = view.getUint32(rank * 4);
    if (positions[rank] >= count) return undefined;
    offsets[rank] = offsetAt(index, positions[rank]);
  }
  for (let rank = 1; rank < count; rank++) if (offsets[rank] <= offsets[rank - 1]) return undefined;
  return positions;
}

/** Where each slot's entries start, by counting. */
function slotStarts({ index, end }: Pack, scale: number, slots: number): Uint32Array {
  const starts = denseArray(Uint32Array, slots + 3);
  for (let position = 0; position < index.table.count; position++)
    starts[((Math.min(offsetAt(index, position), end) * scale) | 0) + 1]++;
  for (let slot = 1; slot < starts.length; slot++) starts[slot] += starts[slot - 1];
  return starts;
}

/** A counting sort into the slots, and then a sort within each, by insertion unless it is crowded. */
function sortOrder({ index, end }: Pack, offsets: Float64Array, starts: Uint32Array, scale: number): Uint32Array {
  const { count } = index.table;
  const positions = denseArray(Uint32Array, count);
  for (let position = 0; position < count; position++) {
    const offset = Math.min(offsetAt(index, position), end);
    const rank = starts[(offset * scale) | 0]++;
    offsets[rank] = offset;
    positions[rank] = position;
  }
  starts.copyWithin(1, 0);
  starts[0] = 0;
  for (let slot = 0; slot + 1 < starts.length; slot++) {
    if (starts[slot + 1] - starts[slot] <= CROWDED) continue;
    positions.subarray(starts[slot], starts[slot + 1]).sort((a, b) => offsetAt(index, a) - offsetAt(index, b));
    offsets.subarray(starts[slot], starts[slot + 1]).sort();
  }
  for (let next = 1; next < count; next++) {
    const offset = offsets[next];
    const position = positions[next];
    let rank = next;
    for (; rank > 0 && offsets[rank - 1] > offset; rank--) {
      offsets[rank] = offsets[rank - 1];
      positions[rank] = positions[rank - 1];
    }
    offsets[rank] = offset;
    positions[rank] = position;
  }
  return positions;
}

export function packOrder(pack: Pack): Order {
  const known = orders.get(pack);
  if (typeof known === "object") return known;
  const { count } = pack.index.table;
  const slots = Math.ceil(count / ENTRIES_FOR_A_SLOT);
  const scale = slots / pack.end;
  const starts = slotStarts(pack, scale, slots);
  const offsets = denseArray(Float64Array, count);
  const order = {
    offsets,
    positions: readOrder(pack, offsets) ?? sortOrder(pack, offsets, starts, scale),
    starts,
    scale,
  };
  orders.set(pack, order);
  return order;
}

function searchReverseIndex(pack: Pack, offset: number): Entry | undefined {
  const { index } = pack;
  const { count } = index.table;
  return withReverseIndex(pack, (read) => {
    const positionOf = (rank: number): number => Math.min(count - 1, read(POSITIONS_AT + rank * 4, 4).readUInt32BE());
    let low = 0;
    for (let high = count - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (offsetAt(index, positionOf(middle)) < offset) low = middle + 1;
      else high = middle;
    }
    const found = {
      position: positionOf(low),
      next: low + 1 < count ? offsetAt(index, positionOf(low + 1)) : pack.end,
    };
    return offsetAt(index, found.position) === offset && found.next > offset ? found : undefined;
  });
}

function scanIndex({ index, end }: Pack, offset: number): Entry {
  const found = { position: -1, next: end };
  for (let position = index.table.count - 1; position >= 0; position--) {
    const other = offsetAt(index, position);
    if (other === offset) found.position = position;
    else if (other > offset && other < found.next) found.next = other;
  }
  return found;
}

export function entryAt(pack: Pack, offset: number): Entry {
  const known = orders.get(pack) ?? 0;
  if (typeof known === "number" && known < pack.index.table.count * SORT_COST) {
    const found = searchReverseIndex(pack, offset);
    orders.set(pack, known + (found ? SEARCH_COST : pack.index.table.count));
    return found ?? scanIndex(pack, offset);
  }
  const order = packOrder(pack);
  const rank = rankIn(order, offset, (Math.max(0, Math.min(offset, pack.end)) * order.scale) | 0);
  return {
    position: order.offsets[rank] === offset ? order.positions[rank] : -1,
    next: order.offsets[rank + 1] ?? pack.end,
  };
}

function rankIn({ offsets, starts }: Order, offset: number, slot: number): number {
  let low = starts[slot];
  for (let high = starts[slot + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (offsets[middle] < offset) low = middle + 1;
    else high = middle;
  }
  return Math.min(low, offsets.length - 1);
}

const sink = new Float64Array(1);

/** `entryAt` for a block of offsets, with their cache misses overlapped. */
export function findEntries(
  pack: Pack,
  wanted: Float64Array,
  count: number,
  positions: Int32Array,
  ends: Float64Array,
): void {
  const order = packOrder(pack);
  const { offsets, starts, scale } = order;
  const { end } = pack;
  const last = offsets.length - 1;
  let sum = 0;
  for (let row = 0; row < count; row++) positions[row] = Math.max(0, Math.min(wanted[row], end)) * scale;
  for (let row = 0; row < count; row++)
    ends[row] = Math.min(last, (starts[positions[row]] + starts[positions[row] + 1]) >>> 1);
  for (let row = 0; row < count; row++) sum += offsets[ends[row] | 0] + order.positions[ends[row] | 0];
  sink[0] = sum;
  for (let row = 0; row < count; row++) {
    const rank = rankIn(order, wanted[row], positions[row]);
    positions[row] = offsets[rank] === wanted[row] ? order.positions[rank] : -1;
    ends[row] = rank < last ? offsets[rank + 1] : end;
  }
}
