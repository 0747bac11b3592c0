import { reserve } from "../area";
import { get, put } from "../bytes";
import { columnOf, withRoom } from "../columns";
import { fail } from "../files";
import { findId } from "../ids/search";
import { copyId, countOf, IdTable } from "../ids/table";
import { BAD_PARENT, MAX_ID_BYTES, OUTSIDE_A_CHUNK } from "../layout";
import { ALIASES, LAYERS, NO_PARENT } from "./layout";
import { addOwn, ID_AT, nodeOfOwn, ownRow } from "./own";
import { linkAt, Table } from "./table";

/** The columns of a saved table, which `formats/cache/commits.ts` draws. It lies in LAYERS, in place of a commit-graph. */
@unmanaged
export class Saved {
  ids: IdTable;
  dates: usize;
  trees: usize;
  links: usize;
  more: usize;
  moreCount: u32;
}

const ID = reserve(MAX_ID_BYTES);

export function savedOf(table: Table): Saved {
  return changetype<Saved>(columnOf(table, LAYERS));
}

/** For a table with no layers yet. */
export function attachSaved(
  table: Table,
  ids: IdTable,
  dates: usize,
  trees: usize,
  links: usize,
  more: usize,
  moreCount: u32,
): void {
  const aliases = withRoom(table, ALIASES, countOf(ids), 4);
  const saved = changetype<Saved>(withRoom(table, LAYERS, 1, offsetof<Saved>() as u32));
  saved.ids = ids;
  saved.dates = dates;
  saved.trees = trees;
  saved.links = links;
  saved.more = more;
  saved.moreCount = moreCount;
  for (let node: u32 = 0; node < table.ownCount; node++) {
    const row = findId(ids, ownRow(table, node) + ID_AT);
    if (row >= 0) put(aliases, row, node + 1);
  }
  table.layerStart = table.ownCount;
  table.layerEnd = table.ownCount + countOf(ids);
  table.hasSaved = true;
}

/** Gives an own node to a row that is only an id. */
export function disownRow(table: Table, row: u32): void {
  copyId(savedOf(table).ids, row, ID);
  put(columnOf(table, ALIASES), row, nodeOfOwn(table, addOwn(table, ID)) + 1);
}

export function nodeOfRow(table: Table, row: u32): u32 {
  const alias = get(columnOf(table, ALIASES), row);
  return alias === 0 ? row + table.layerStart : alias - 1;
}

export function savedParent(table: Table, node: u32, index: u32): i32 {
  const saved = savedOf(table);
  const links = saved.links + (node - table.layerStart) * 8;
  const second = load<i32>(links, 4);
  if (second < NO_PARENT) {
    const place = (-2 - second) as u32;
    if (place >= saved.moreCount || get(saved.more, place) >= saved.moreCount - place)
      fail(saved.ids.file, OUTSIDE_A_CHUNK, 0);
  }
  const row = linkAt(links, saved.more, index);
  if (row === NO_PARENT) return NO_PARENT;
  if ((row as u32) >= table.layerEnd - table.layerStart) fail(saved.ids.file, BAD_PARENT, row as u32);
  return nodeOfRow(table, row);
}

/** A saved date is a whole number below 2^53. */
export function savedDate(table: Table, node: u32): u64 {
  const date = load<f64>(savedOf(table).dates + (node - table.layerStart) * 8);
  return date >= 0 && date <= f64.MAX_SAFE_INTEGER ? (date as i64) : 0;
}
