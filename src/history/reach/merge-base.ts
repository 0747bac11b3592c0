import {
  COVERED,
  EVERY_BASE,
  FROM_ONE,
  FROM_OTHERS,
  UNTIL_GITS_CHOICE,
  UNTIL_ONE_IS_COMMON,
} from "../../kernel/commits/layout.js";
import type { Steps } from "../../steps.js";
import type { Commits } from "../commits.js";
import { Paint } from "./paint.js";

/** Paints from `one` and the others until only covered commits wait, and returns what `read` makes of that. */
function* search<T>(paint: Paint, one: number, others: number[], read: (paint: Paint) => T): Steps<T> {
  try {
    paint.mark(one, FROM_ONE);
    for (const other of others) paint.mark(other, FROM_OTHERS);
    yield* paint.until(COVERED);
    return read(paint);
  } finally {
    paint.release();
  }
}

/** The level beneath which nothing reaches any of these commits. */
function floorFor(commits: Commits, nodes: number[]): number {
  // With no graph, only dates can guide a walk.
  return commits.table.hasGraph ? nodes.reduce((least, node) => Math.min(least, commits.levelOf(node)), Infinity) : 0;
}

/** Whether `node` is one of the tips or an ancestor of one. */
export function isReachable(commits: Commits, node: number, tips: number[]): Steps<boolean> {
  const paint = new Paint(commits, UNTIL_ONE_IS_COMMON, floorFor(commits, [node]));
  return search(paint, node, tips, () => paint.has(node, FROM_OTHERS));
}

/** The commits that none of the others can reach, in the order given. */
export function* independent(commits: Commits, nodes: number[]): Steps<number[]> {
  const left = new Set(nodes);
  for (const node of left) {
    const others = [...left].filter((other) => other !== node);
    if (others.length === 0) break;
    yield* search(new Paint(commits, EVERY_BASE, floorFor(commits, [...left])), node, others, (paint) => {
      if (paint.has(node, FROM_OTHERS)) left.delete(node);
      else for (const other of others) if (paint.has(other, FROM_ONE)) left.delete(other);
    });
    yield;
  }
  return [...left];
}

/**
 * The best common ancestors of `one` and an imagined merge of the others, newest first. With `firstOnly`
 * the answer is, as git's, the first one met that a commit-graph with corrected dates holds.
 */
export function* mergeBases(commits: Commits, one: number, others: number[], firstOnly = false): Steps<number[]> {
  if (others.includes(one)) return [one];
  const paint = new Paint(commits, firstOnly && commits.table.hasCorrectedDates ? UNTIL_GITS_CHOICE : EVERY_BASE);
  const { uncovered, metByGit } = yield* search(paint, one, others, ({ finds }) => ({
    uncovered: finds.filter((node) => !paint.has(node, COVERED)),
    metByGit: finds.slice(0, paint.metByGit),
  }));
  const best = yield* independent(commits, commits.newestFirst(uncovered));
  const gits = best.filter((node) => metByGit.includes(node));
  return gits.length > 0 ? gits : best;
}

/** The best common ancestors of all the commits. */
export function* octopusBases(commits: Commits, nodes: number[]): Steps<number[]> {
  let bases = nodes.slice(0, 1);
  for (const node of nodes.slice(1)) {
    const found: number[] = [];
    for (const base of bases) found.push(...(yield* mergeBases(commits, node, [base])));
    bases = found;
  }
  return yield* independent(commits, bases);
}
