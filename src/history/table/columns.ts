import type { CommitColumns } from "../../formats/cache/commits.js";
import type { IdTable } from "../../formats/ids/id-table.js";
import { digitsInCommon } from "../../formats/ids/oid.js";
import type { Layer } from "./layer.js";
import { readLinks } from "./layer.js";
import { type CommitTable, PACKED } from "./table.js";

/** A commit table to the columns of a cache file, and those columns as a layer of the next table. */

export class ColumnLayer implements Layer {
  readonly base = 0;
  readonly table: IdTable;

  constructor(private readonly columns: CommitColumns) {
    this.table = columns.table;
  }

  parents(row: number, parents: number[]): number {
    return readLinks(this.columns.links, this.columns.moreParents, row, parents);
  }

  date(row: number): number {
    return this.columns.dates[row];
  }

  copyTree(row: number, ids: Int32Array, at: number): void {
    const { words } = this.table;
    for (let word = 0; word < words; word++) ids[at + word] = this.columns.trees[row * words + word];
  }
}

/** The places of rows of ids in ascending order: a counting sort on their first bits, and then a pass of insertion. */
function ascending(ids: Int32Array, count: number, words: number): Int32Array {
  const shift = Math.max(10, Math.clz32(count | 1));
  const starts = new Int32Array(2 ** (32 - shift) + 1);
  for (let place = 0; place < count; place++) starts[(ids[place * words] >>> shift) + 1]++;
  for (let slot = 1; slot < starts.length; slot++) starts[slot] += starts[slot - 1];
  const order = new Int32Array(count);
  for (let place = 0; place < count; place++) order[starts[ids[place * words] >>> shift]++] = place;
  const isAbove = (a: number, b: number): boolean => {
    const word = digitsInCommon(ids, a * words, ids, b * words, words) >> 3;
    return ids[a * words + word] >>> 0 > ids[b * words + word] >>> 0;
  };
  for (let next = 1; next < count; next++) {
    const place = order[next];
    let to = next;
    for (; to > 0 && isAbove(order[to - 1], place); to--) order[to] = order[to - 1];
    order[to] = place;
  }
  return order;
}

/**
 * Writes a table into the columns that `allocate` gives. A loose commit may be pruned with no pack the wiser, and a
 * date past 2^53 does not fit, so those commits are only ids, like the ones that have not been read.
 */
export function writeColumns(
  table: CommitTable,
  allocate: (sizes: { count: number; moreParents: number; unknown: number }) => CommitColumns,
): void {
  const { words, size } = table;
  const isKnown = (node: number): boolean => table.stateOf(node) === PACKED && table.dateOf(node) < 2 ** 53;
  const parents: number[] = [];
  const nodes = new Int32Array(size);
  const ids = new Int32Array(size * words);
  const sizes = { count: 0, moreParents: 0, unknown: 0 };
  for (let node = 0; node < size; node++) {
    if (!table.isInUse(node)) continue;
    table.copyId(node, ids, sizes.count * words);
    nodes[sizes.count++] = node;
    const count = isKnown(node) ? table.readParents(node, parents) : -1;
    if (count < 0) sizes.unknown++;
    if (count > 2) sizes.moreParents += count;
  }

  const { dates, table: sorted, trees, links, moreParents, unknown } = allocate(sizes);
  const rows = new Int32Array(size);
  const order = ascending(ids, sizes.count, words);
  for (let row = 0; row < sizes.count; row++) {
    const at = order[row] * words;
    rows[nodes[order[row]]] = row;
    sorted.fanout[(ids[at] >>> 24) + 1]++;
    for (let word = 0; word < words; word++)
      sorted.view.setInt32(sorted.idsAt + (row * words + word) * 4, ids[at + word]);
  }
  for (let bucket = 1; bucket <= 256; bucket++) sorted.fanout[bucket] += sorted.fanout[bucket - 1];

  for (let place = 0, more = 0, unknowns = 0; place < sizes.count; place++) {
    const node = nodes[place];
    const row = rows[node];
    if (!isKnown(node)) {
      unknown[unknowns++] = row;
      continue;
    }
    const count = table.readParents(node, parents);
    dates[row] = table.dateOf(node);
    table.copyTree(node, trees, row * words);
    links[row * 2] = count > 0 ? rows[parents[0]] : -1;
    links[row * 2 + 1] = count > 2 ? -2 - more : count > 1 ? rows[parents[1]] : -1;
    for (let index = 0; count > 2 && index < count; index++)
      moreParents[more++] = index === 0 ? count - 1 : rows[parents[index]];
  }
}
