import { parseId } from "../../formats/ids/oid.js";
import type { TreeWalker } from "../../objects/tree-walker.js";
import { type Chunk, NO_ENTRY } from "./chunk.js";
import type { Path, Plan, Revision } from "./parse.js";

/**
 * The fourth stage takes names a tree at a time, whatever order they came in, and trees newest first. Neighbours
 * in time share most of their subtrees, which the walker then skips, and lie next to each other in delta chains.
 */
export function inTreeOrder({ revisions }: Plan): Revision[] {
  return revisions.filter(({ isGood, hasPath }) => isGood && hasPath).sort((a, b) => b.date - a.date);
}

/** Finds name `index`'s entry. Names that lead to the very entry of an earlier one share its row. */
export function followPath(walker: TreeWalker, plan: Plan, chunk: Chunk, index: number): true {
  const path = plan.pathOf[index] as Path;
  path.route ??= walker.routeOf(path.text);
  const entry = walker.follow((plan.revisionOf[index] as Revision).root, path.route);
  if (!entry) chunk.shareRow(index, NO_ENTRY);
  else if (entry === path.entry) chunk.shareRow(index, path.holder);
  else {
    chunk.digits[index] = parseId(entry.oid, chunk.ids, index * chunk.words, chunk.words);
    path.entry = entry;
    path.holder = index;
  }
  chunk.modes[index] = entry?.mode ?? 0;
  return true;
}
