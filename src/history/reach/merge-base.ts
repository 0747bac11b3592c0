import {
  COVERED,
  FROM_ONE,
  FROM_OTHERS,
  MET_BY_GIT,
  STEPS,
  TO_THE_END,
  UNTIL_GITS_CHOICE,
  UNTIL_ONE_IS_COMMON,
} from "../../kernel/commits/layout.js";
import { kernel } from "../../kernel/host/instance.js";
import type { Commits } from "../commits.js";
import { spendSteps } from "./effort.js";

function newestFirst(commits: Commits, nodes: number[]): number[] {
  return nodes.sort((a, b) => commits.compareDates(b, a));
}

/**
 * `spread` of `kernel/commits/spread.ts`. `marksOf` tells its marks, until the next search. `metByGit` is how many of
 * the common ancestors had been met when git would have stopped.
 */
function spread(
  commits: Commits,
  one: number,
  others: number[],
  floor: number,
  ending: number,
): { common: number[]; metByGit: number } {
  const { calls, address, columns } = commits.table;
  const { numbers } = kernel();
  columns.exchange(others.length).set(others);
  const { areCorrectedDates } = commits.generations;
  const found = commits.run(() => calls.spread(address, one, others.length, floor, areCorrectedDates, ending));
  spendSteps(commits, numbers[STEPS]);
  return {
    common: [...columns.exchange(others.length + found).subarray(others.length)],
    metByGit: numbers[MET_BY_GIT],
  };
}

function marksOf({ table }: Commits, node: number): number {
  return table.calls.spreadMarksOf(table.address, node);
}

/** The level beneath which nothing reaches any of these commits. */
function floorFor({ generations, table }: Commits, nodes: number[]): number {
  // With no graph, only dates can guide a walk.
  if (generations.layers.length === 0) return 0;
  return nodes.reduce((least, node) => Math.min(least, table.calls.levelOf(table.address, node)), Infinity);
}

/** Whether `node` is one of the tips or an ancestor of one. */
export function isReachable(commits: Commits, node: number, tips: number[]): boolean {
  spread(commits, node, tips, floorFor(commits, [node]), UNTIL_ONE_IS_COMMON);
  return (marksOf(commits, node) & FROM_OTHERS) !== 0;
}

/** The commits that none of the others can reach, in the order given. */
export function independent(commits: Commits, nodes: number[]): number[] {
  const left = new Set(nodes);
  for (const node of left) {
    const others = [...left].filter((other) => other !== node);
    if (others.length === 0) break;
    spread(commits, node, others, floorFor(commits, [...left]), TO_THE_END);
    if (marksOf(commits, node) & FROM_OTHERS) left.delete(node);
    for (const other of others) if (left.has(node) && marksOf(commits, other) & FROM_ONE) left.delete(other);
  }
  return [...left];
}

/**
 * The best common ancestors of `one` and an imagined merge of the others, newest first. With `firstOnly`
 * the answer is, as git's, the first one met that a commit-graph with corrected dates holds.
 */
export function mergeBases(commits: Commits, one: number, others: number[], firstOnly = false): number[] {
  if (others.includes(one)) return [one];
  const ending = firstOnly && commits.generations.areCorrectedDates ? UNTIL_GITS_CHOICE : TO_THE_END;
  const { common, metByGit } = spread(commits, one, others, 0, ending);
  const uncovered = common.filter((node) => !(marksOf(commits, node) & COVERED));
  const best = independent(commits, newestFirst(commits, uncovered));
  const gits = best.filter((node) => common.indexOf(node) < metByGit);
  return gits.length > 0 ? gits : best;
}

/** The best common ancestors of all the commits. */
export function octopusBases(commits: Commits, nodes: number[]): number[] {
  const bases = nodes
    .slice(1)
    .reduce((found, node) => found.flatMap((base) => mergeBases(commits, node, [base])), nodes.slice(0, 1));
  return independent(commits, bases);
}
