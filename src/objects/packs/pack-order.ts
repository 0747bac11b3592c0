import { expected } from "../../errors.js";
import { offsetAt } from "../../formats/packs/pack-index.js";
import { isReverseIndexOf, POSITIONS_AT } from "../../formats/packs/reverse-index.js";
import { readAt, withFile } from "../../platform/files.js";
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

/** A radix sort on eleven bits at a time. It keeps only positions, so each pass reads the offsets again. */
function sortOrder({ index, end }: Pack, offsets: Float64Array): Uint32Array {
  const { count } = index.table;
  let positions = new Uint32Array(count);
  let spare = new Uint32Array(count);
  for (let position = 0; position < count; position++) {
    positions[position] = position;
    offsets[position] = Math.min(end, offsetAt(index, position));
  }
  for (let scale = 1; scale * end >= 1; scale /= 2048) {
    const starts = new Uint32Array(2049);
    for (let position = 0; position < count; position++) starts[((offsets[position] * scale) & 2047) + 1]++;
    for (let digit = 1; digit < 2048; digit++) starts[digit] += starts[digit - 1];
    for (let rank = 0; rank < count; rank++)
      spare[starts[(offsets[positions[rank]] * scale) & 2047]++] = positions[rank];
    [positions, spare] = [spare, positions];
  }
  for (let rank = 0; rank < count; rank++) offsets[rank] = Math.min(end, offsetAt(index, positions[rank]));
  return positions;
}

export function packOrder(pack: Pack): Order {
  const known = orders.get(pack);
  if (typeof known === "object") return known;
  const { count } = pack.index.table;
  const offsets = new Float64Array(count);
  const positions = readOrder(pack, offsets) ?? sortOrder(pack, offsets);
  const starts = new Uint32Array(Math.ceil(count / ENTRIES_FOR_A_SLOT) + 3);
  const scale = (starts.length - 3) / pack.end;
  for (let rank = 0; rank < count; rank++) starts[((Math.min(offsets[rank], pack.end) * scale) | 0) + 1]++;
  for (let slot = 1; slot < starts.length; slot++) starts[slot] += starts[slot - 1];
  const order = { offsets, positions, starts, scale };
  orders.set(pack, order);
  return order;
}

/** Tells that about this many questions are coming, so that a large job does not start slowly. */
export function expectQuestions(pack: Pack, count: number): void {
  const spent = orders.get(pack) ?? 0;
  if (typeof spent === "number") orders.set(pack, spent + count * SEARCH_COST);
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
  const { offsets, positions, starts, scale } = typeof known === "object" ? known : packOrder(pack);
  const slot = (Math.max(0, Math.min(offset, pack.end)) * scale) | 0;
  let low = starts[slot];
  for (let high = starts[slot + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (offsets[middle] < offset) low = middle + 1;
    else high = middle;
  }
  return {
    position: low < offsets.length && offsets[low] === offset ? positions[low] : -1,
    next: low + 1 < offsets.length ? offsets[low + 1] : pack.end,
  };
}
