import { copyLoosely, get, put } from "../bytes";
import { append, Columns, lengthOf, setLength, withRoom } from "../columns";
import { keyOf, keyValue, setKeyValue } from "../keys";
import { AFTER, BEFORE, DIGITS_AT, PATH_END, PATHS_AT, ROW_CELLS, ROWS_AT, WALK_ROWS } from "../trees/layout";
import { ROW_VERSIONS, VERSION_KEY, VERSIONS } from "./layout";

/**
 * Numbers the versions of files from 0, in the order in which they are met, so that the host makes no string for one
 * that it has met before. VERSIONS is a set of keys, whose values are those numbers plus one.
 *
 *   mode | id in hex | path
 */
@unmanaged
export class Versions extends Columns {}

/** Lists in ROW_VERSIONS a number for each row in a batch of a walk down two trees: that of its later side, or else of its earlier one. */
export function numberVersions(versions: Versions, walk: usize, digits: u32): void {
  let id = walk + DIGITS_AT;
  let pathStart: u32 = 0;
  setLength(versions, ROW_VERSIONS, 0);
  for (let index: u32 = 0; index < get(walk, WALK_ROWS); index++) {
    const row = walk + ROWS_AT + index * ROW_CELLS * 4;
    if (get(row, BEFORE) !== 0 && get(row, AFTER) !== 0) id += digits;
    const pathLength = get(row, PATH_END) - pathStart;
    const bytes = withRoom(versions, VERSION_KEY, 4 + digits + pathLength, 1);
    put(bytes, 0, get(row, get(row, AFTER) !== 0 ? AFTER : BEFORE));
    copyLoosely(bytes + 4, id, digits);
    copyLoosely(bytes + 4 + digits, walk + PATHS_AT + pathStart, pathLength);
    const key = keyOf(versions, VERSIONS, bytes, 4 + digits + pathLength);
    if (keyValue(versions, VERSIONS, key) === 0) setKeyValue(versions, VERSIONS, key, lengthOf(versions, VERSIONS + 1));
    append(versions, ROW_VERSIONS, keyValue(versions, VERSIONS, key) - 1);
    id += digits;
    pathStart += pathLength;
  }
}
