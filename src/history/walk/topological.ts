import type { Commits } from "../commits.js";
import type { Frontier } from "./frontier.js";
import { CommitQueue } from "./queue.js";

/**
 * Puts every commit after its children among `nodes`. Of those that are ready, `date` takes the newest, and `topo`
 * the one that became ready last.
 */
export function sortTopologically(
  commits: Commits,
  frontier: Frontier,
  nodes: number[],
  order: "date" | "topo",
  firstParent = false,
): number[] {
  // One more than the children that are still to come, and 0 for a commit that is not being sorted.
  const waiting = new Int32Array(commits.size);
  const parents: number[] = [];
  const readParents = (node: number): number =>
    frontier.isParsed(node) ? Math.min(frontier.lineage.readParents(node, parents), firstParent ? 1 : 2 ** 29) : 0;
  for (const node of nodes) waiting[node] = 1;
  for (const node of nodes)
    for (let index = readParents(node) - 1; index >= 0; index--)
      if (waiting[parents[index]] > 0) waiting[parents[index]]++;

  const tips = nodes.filter((node) => waiting[node] === 1);
  const queue = new CommitQueue(commits);
  const stack = order === "topo" ? tips.reverse() : [];
  if (order === "date") for (const node of tips) queue.push(node);
  const sorted: number[] = [];
  while (stack.length + queue.size > 0) {
    const node = stack.pop() ?? queue.pop();

    sorted.push(node);
    for (let index = 0, count = readParents(node); index < count; index++) {
      const parent = parents[index];
      if (waiting[parent] === 0 || --waiting[parent] > 1) continue;
      if (order === "topo") stack.push(parent);
      else queue.push(parent);
    }
  }
  return sorted;
}
