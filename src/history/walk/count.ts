import type { Commits } from "../commits.js";
import { unreadableParent } from "./frontier.js";
import { EVERYTHING, SEEN, type Tip, type WalkOptions } from "./options.js";
import { Walk } from "./walk.js";

/** With nothing excluded, order cannot change a count, so a plain stack does and no date is read. */
function countReachable(commits: Commits, tips: Tip[], { minParents, maxParents, firstParent }: WalkOptions): number {
  const seen = commits.newMarks();
  const pending = [...new Set(tips.map((tip) => tip.node))];
  const parents: number[] = [];
  for (const node of pending) {
    commits.load(node);
    seen.set(node, SEEN);
  }
  let total = 0;
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const count = commits.readParents(node, parents);
    if (count >= minParents && count <= maxParents) total++;
    for (let index = 0; index < count && (index === 0 || !firstParent); index++) {
      const parent = parents[index];
      if (seen.get(parent)) continue;
      if (!commits.tryLoad(parent)) throw unreadableParent(commits, node, parent);
      seen.set(parent, SEEN);
      pending.push(parent);
    }
  }
  return total;
}

/** How many commits a walk would give, on each side. */
export function countCommits(commits: Commits, tips: Tip[], options: WalkOptions): { left: number; right: number } {
  const isPlain =
    !tips.some((tip) => tip.isExcluded || tip.isLeft) &&
    Object.entries(options).every(
      ([key, value]) => /Parents?$/.test(key) || value === EVERYTHING[key as keyof WalkOptions],
    );
  if (isPlain) return { left: 0, right: countReachable(commits, tips, options) };
  const counts = { left: 0, right: 0 };
  const walk = new Walk(commits, tips, options);
  for (let node = walk.next(); node >= 0; node = walk.next()) counts[walk.isLeft(node) ? "left" : "right"]++;
  return counts;
}
