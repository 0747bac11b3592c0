import type { Commits } from "../commits.js";
import { SEEN } from "./options.js";
import { CommitQueue } from "./queue.js";

/** The newest commit, from the tips down, that passes a test. Absent commits are passed over. */
export function findNewest(commits: Commits, tips: number[], passes: (node: number) => boolean): number | undefined {
  const seen = commits.newMarks();
  const queue = new CommitQueue(commits);
  const enqueue = (node: number): void => {
    if (seen.get(node) || !commits.tryLoad(node)) return;
    seen.set(node, SEEN);
    queue.push(node);
  };
  tips.forEach(enqueue);
  while (queue.size > 0) {
    const node = queue.pop();
    commits.parentsOf(node).forEach(enqueue);
    if (passes(node)) return node;
  }
  return undefined;
}
