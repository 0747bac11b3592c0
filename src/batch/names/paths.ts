import { expected } from "../../errors.js";
import { copyRow, formatIds, TREE } from "../../formats/ids/oid.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { NAME_IDS } from "../../kernel/names/layout.js";
import {
  LEFT_TO_HOST,
  QUERY_CELLS,
  QUERY_HOLDER,
  QUERY_NAME,
  QUERY_PATH,
  QUERY_ROOT,
} from "../../kernel/trees/layout.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { type TreeSource, withTrees } from "../../objects/trees/supply.js";
import type { Pacer } from "../schedule/pacer.js";
import type { Chunk } from "./chunk.js";
import type { Path, Plan, Revision } from "./plan.js";

/** A tree that cannot be read leaves its names to the single path, which says why. */
function readableTrees(objects: ObjectDatabase): TreeSource {
  return (oid) => {
    try {
      const tree = objects.store.borrow(objects.replaced(oid));
      return tree?.type === TREE ? tree : undefined;
    } catch (error) {
      expected(error);
      return undefined;
    }
  };
}

/** Returns how many there are. */
function writeQueries({ next, pathOf }: Plan, revisions: Revision[], queries: Int32Array): number {
  let at = 0;
  for (const { first, number } of revisions) {
    for (let index = first; index >= 0; index = next[index], at += QUERY_CELLS) {
      queries[at + QUERY_NAME] = index;
      queries[at + QUERY_ROOT] = number;
      queries[at + QUERY_PATH] = (pathOf[index] as Path).number;
    }
  }
  return at / QUERY_CELLS;
}

/** Names that lead to the very entry of an earlier one share its row. */
function shareRows(chunk: Chunk, queries: Int32Array, count: number): void {
  for (let at = 0; at < count * QUERY_CELLS; at += QUERY_CELLS) {
    const holder = queries[at + QUERY_HOLDER];
    if (holder !== LEFT_TO_HOST && holder !== queries[at + QUERY_NAME])
      chunk.shareRow(queries[at + QUERY_NAME], holder);
  }
}

/**
 * The fourth stage takes names a tree at a time, whatever order they came in, and trees newest first. Neighbours
 * in time share most of their subtrees, which are then skipped, and lie next to each other in delta chains.
 */
export async function followPaths(objects: ObjectDatabase, plan: Plan, chunk: Chunk, pacer: Pacer): Promise<void> {
  const revisions = plan.revisions.filter(({ isGood, hasPath }) => isGood && hasPath).sort((a, b) => b.date - a.date);
  if (revisions.length === 0) return;
  const { ids, words, address } = chunk.sideChunk();
  const roots = formatIds(revisions.length, words, (index, rows, at) =>
    copyRow(ids, revisions[index].number * words, rows, at, words),
  );
  for (let index = 0; index < roots.length; index++) revisions[index].root = roots[index];
  if (pacer.isDue) await pacer.pause();

  const { calls } = kernel();
  const text = `${plan.paths.map((path) => path.text).join("\0")}\0`;
  let parts = plan.paths.length;
  for (let at = text.indexOf("/"); at >= 0; at = text.indexOf("/", at + 1)) parts++;
  const setAt = chunk.count * QUERY_CELLS * 4;
  const textAt = setAt + calls.pathSetBytes(plan.paths.length, parts);
  const block = Block.zeroed(textAt + text.length);
  try {
    const [queriesAt, set] = [block.address, block.address + setAt];
    const queries = block.column(Int32Array, 0, setAt / 4);
    const count = writeQueries(plan, revisions, queries);
    block.bytes(textAt).write(text, "latin1");
    calls.initPathSet(set, block.address + textAt, plan.paths.length, parts);
    const source = readableTrees(objects);
    for (let done = 0; done < count; ) {
      if (pacer.isDue) await pacer.pause();
      done = withTrees(objects, source, (tables) =>
        calls.followPaths(tables, words, set, address + NAME_IDS, chunk.address, queriesAt, done, count),
      );
    }
    shareRows(chunk, queries, count);
  } finally {
    block.release();
  }
}
