import { loadBigEndian, TOP_BIT } from "../bytes";
import { columnOf, withRoom } from "../columns";
import { fail, reach, wordAt } from "../files";
import { copySwapped } from "../ids/rows";
import { countOf, IdTable } from "../ids/table";
import { BAD_PARENT, OUTSIDE_A_CHUNK } from "../layout";
import { LAYERS, NO_PARENT } from "./layout";
import { Table } from "./table";

/**
 * One layer of git's commit-graph. Parents are positions that count through all the layers below, and are the first
 * nodes. The host has checked that each chunk lies in the file, and that CDAT and GDA2 have a row for each id.
 *
 *   CDAT  (tree, parent, parent, 30-bit level and 34-bit date)[n]
 *   EDGE  further parents, reached through a second parent with its top bit set; the last has it too
 *   GDA2  corrected date minus date [n]; with the top bit set, a position in GDO2 (64-bit values)
 */
@unmanaged
export class Layer {
  ids: IdTable;
  /** Its nodes are from `base` up to `end`. */
  base: u32;
  end: u32;
  rowsAt: u32;
  edgesAt: u32;
  edgeCount: u32;
  correctionsAt: u32;
  largeCorrectionsAt: u32;
  largeCorrectionCount: u32;
}

const ABSENT_PARENT: u32 = 0x70000000;
/** Git's generation for a commit that no graph holds, which may descend from anything. */
export const NO_GENERATION: u64 = i64.MAX_VALUE;
export const NO_LEVEL: u32 = 1 << 30;

export function layerAt(table: Table, index: u32): Layer {
  return changetype<Layer>(columnOf(table, LAYERS) + index * offsetof<Layer>());
}

export function addLayer(
  table: Table,
  ids: IdTable,
  rowsAt: u32,
  edgesAt: u32,
  edgeCount: u32,
  correctionsAt: u32,
  largeCorrectionsAt: u32,
  largeCorrectionCount: u32,
): void {
  withRoom(table, LAYERS, table.layerCount + 1, offsetof<Layer>() as u32);
  const layer = layerAt(table, table.layerCount++);
  layer.ids = ids;
  layer.base = table.layerEnd;
  layer.end = table.layerEnd += countOf(ids);
  layer.rowsAt = rowsAt;
  layer.edgesAt = edgesAt;
  layer.edgeCount = edgeCount;
  layer.correctionsAt = correctionsAt;
  layer.largeCorrectionsAt = largeCorrectionsAt;
  layer.largeCorrectionCount = largeCorrectionCount;
}

export function layerOf(table: Table, node: u32): Layer {
  let layer = columnOf(table, LAYERS);
  while (node >= changetype<Layer>(layer).end) layer += offsetof<Layer>();
  return changetype<Layer>(layer);
}

/** Where a row's tree is, for as long as `reach` says. */
function rowOf(layer: Layer, node: u32): usize {
  return reach(layer.ids.file, layer.rowsAt + (node - layer.base) * (layer.ids.words * 4 + 16));
}

function factsOf(layer: Layer, node: u32): usize {
  return rowOf(layer, node) + layer.ids.words * 4;
}

function edgeAt(layer: Layer, place: u32): u32 {
  if (place >= layer.edgeCount) fail(layer.ids.file, OUTSIDE_A_CHUNK, 0);
  return wordAt(layer.ids.file, layer.edgesAt + place * 4);
}

/** For a commit that has the parents before this one. */
export function graphParent(layer: Layer, node: u32, index: u32): i32 {
  let parent = loadBigEndian(factsOf(layer, node) + (index === 0 ? 0 : 4));
  if (index > 0 && parent >= TOP_BIT) {
    const place = parent - TOP_BIT + index - 1;
    if (index > 1 && edgeAt(layer, place - 1) >= TOP_BIT) return NO_PARENT;
    parent = edgeAt(layer, place) & ~TOP_BIT;
  } else if (index > 1 || parent === ABSENT_PARENT) return NO_PARENT;
  if (parent >= layer.end) fail(layer.ids.file, BAD_PARENT, parent);
  return parent;
}

export function graphDate(layer: Layer, node: u32): u64 {
  const facts = factsOf(layer, node);
  return (((loadBigEndian(facts + 8) & 3) as u64) << 32) | loadBigEndian(facts + 12);
}

export function copyGraphTree(layer: Layer, node: u32, row: usize): void {
  copySwapped(row, rowOf(layer, node), layer.ids.words);
}

export function isInGraph(table: Table, node: u32): bool {
  return table.layerCount > 0 && node < table.layerEnd;
}

function storedLevel(layer: Layer, node: u32): u32 {
  return loadBigEndian(factsOf(layer, node) + 8) >>> 2;
}

/**
 * The number by which git orders a walk: the corrected date if every layer has those, and otherwise the level. It
 * proves nothing. A corrected date wraps at 64 bits, and some versions of git cut it to 32 or 34, so one odd date can
 * put a commit's below its parent's.
 */
export function generationOf(table: Table, node: u32): u64 {
  if (!isInGraph(table, node)) return NO_GENERATION;
  if (!table.hasCorrectedDates) return storedLevel(layerOf(table, node), node);
  const layer = layerOf(table, node);
  const file = layer.ids.file;
  const correction = wordAt(file, layer.correctionsAt + (node - layer.base) * 4);
  if (correction < TOP_BIT) return graphDate(layer, node) + correction;
  if (correction - TOP_BIT >= layer.largeCorrectionCount) fail(file, OUTSIDE_A_CHUNK, 0);
  const at = layer.largeCorrectionsAt + (correction - TOP_BIT) * 8;
  return graphDate(layer, node) + (((wordAt(file, at) as u64) << 32) | wordAt(file, at + 4));
}

export function hasGeneration(table: Table, node: u32): bool {
  return generationOf(table, node) < NO_GENERATION;
}

export function hasLowerGeneration(table: Table, node: u32, other: u32): bool {
  return generationOf(table, node) < generationOf(table, other);
}

/** Damage that shows in a row's parents or its correction may have changed its date and level too, so git refuses the row. */
export function checkGraphRow(table: Table, node: u32): void {
  if (!isInGraph(table, node)) return;
  const layer = layerOf(table, node);
  for (let index: u32 = 0; graphParent(layer, node, index) !== NO_PARENT; ) index++;
  generationOf(table, node);
}

/** Never less than a parent's. Where it is capped it only ties. */
export function levelOf(table: Table, node: u32): u32 {
  checkGraphRow(table, node);
  return isInGraph(table, node) ? storedLevel(layerOf(table, node), node) : NO_LEVEL;
}
