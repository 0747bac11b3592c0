import { offsetAt } from "../../formats/packs/pack-index.js";
import type { Pack } from "./pack.js";

/** A pack's entries by offset, which its index does not give. */

interface Order {
  offsets: Float64Array;
  positions: Uint32Array;
}

/** One pass over the index answers a question, and sorting it costs about this many passes. */
const SCANS_BEFORE_SORTING = 16;
const orders = new WeakMap<Pack, Order | number>();

function sortByOffset(pack: Pack): Order {
  const { index } = pack;
  const { count } = index.table;
  const byPosition = new Float64Array(count);
  for (let position = 0; position < count; position++) byPosition[position] = offsetAt(index, position);
  const offsets = byPosition.slice().sort();
  const positions = new Uint32Array(count);
  for (let position = 0; position < count; position++) positions[rankOf(offsets, byPosition[position])] = position;
  return { offsets, positions };
}

function rankOf(offsets: Float64Array, offset: number): number {
  let low = 0;
  for (let high = offsets.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (offsets[middle] < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function packOrder(pack: Pack): Order {
  const known = orders.get(pack);
  const order = typeof known === "object" ? known : sortByOffset(pack);
  orders.set(pack, order);
  return order;
}

/** The index position of the entry at `offset` (-1 if none starts there), and where the next one starts. */
export function entryAt(pack: Pack, offset: number): { position: number; next: number } {
  const scans = orders.get(pack) ?? 0;
  if (typeof scans === "object" || scans >= SCANS_BEFORE_SORTING) {
    const { offsets, positions } = packOrder(pack);
    const rank = rankOf(offsets, offset);
    return { position: offsets[rank] === offset ? positions[rank] : -1, next: offsets[rank + 1] ?? pack.end };
  }
  orders.set(pack, scans + 1);
  const { index } = pack;
  const found = { position: -1, next: pack.end };
  for (let position = index.table.count - 1; position >= 0; position--) {
    const other = offsetAt(index, position);
    if (other === offset) found.position = position;
    else if (other > offset && other < found.next) found.next = other;
  }
  return found;
}
