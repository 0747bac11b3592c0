import type { Commits } from "../commits.js";

/** Below this, putting a history in order never repays loading the code for it. */
export const LEAST_STEPS_BEFORE_ORDER = 512;

const spent = new WeakMap<Commits, number>();

/** How many steps the walks for questions of reach have taken in this history. */
export function stepsSpent(commits: Commits): number {
  return spent.get(commits) ?? 0;
}

export function spendSteps(commits: Commits, steps: number): void {
  spent.set(commits, stepsSpent(commits) + steps);
}
