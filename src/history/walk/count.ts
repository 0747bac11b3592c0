import type { Commits } from "../commits.js";
import type { Tip, WalkOptions } from "./options.js";
import { Walk } from "./walk.js";

/** How many commits a walk would give, on each side. */
export function countCommits(commits: Commits, tips: Tip[], options: WalkOptions): { left: number; right: number } {
  const counts = { left: 0, right: 0 };
  const walk = new Walk(commits, tips, options);
  if (tips.some((tip) => tip.isLeft))
    for (let node = walk.next(); node >= 0; node = walk.next()) counts[walk.isLeft(node) ? "left" : "right"]++;
  else for (let run = walk.nextRun(); run.length > 0; run = walk.nextRun()) counts.right += run.length;
  return counts;
}
