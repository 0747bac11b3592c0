import type { Commits } from "../commits.js";
import type { Marks } from "../marks.js";
import { NO_GENERATION } from "../table/generations.js";
import { CommitQueue } from "../walk/queue.js";

const FROM_ONE = 1;
const FROM_OTHERS = 2;
const FROM_BOTH = FROM_ONE | FROM_OTHERS;
/** Beneath a common ancestor, and so of no further interest. */
const COVERED = 4;
const COMMON = 8;
const QUEUED = 16;

function newestFirst(commits: Commits, nodes: number[]): number[] {
  return nodes.sort((a, b) => commits.compareDates(b, a));
}

/**
 * Spreads the two sides' marks downward until only covered commits wait, or the generation drops below
 * `floor`. Every best common ancestor is found, and with skewed dates some that are not the best.
 */
function spread(
  commits: Commits,
  one: number,
  others: number[],
  floor: number,
  firstOnly = false,
  onStep?: () => void,
): { marks: Marks; common: number[] } {
  const marks = commits.newMarks();
  const queue = new CommitQueue(commits);
  const usesGenerations = floor > 0 || commits.generations.areCorrectedDates;
  const common: number[] = [];
  const parents: number[] = [];
  let open = 0;

  const mark = (node: number, flags: number): void => {
    const before = marks.get(node);
    if ((before & flags) === flags) return;
    commits.load(node);
    marks.set(node, before | flags | QUEUED);
    if ((before & (QUEUED | COVERED)) === QUEUED) open--;
    if (!((before | flags) & COVERED)) open++;
    if (!(before & QUEUED)) queue.push(node, usesGenerations ? commits.generations.of(node) : 0);
  };

  mark(one, FROM_ONE);
  for (const other of others) mark(other, FROM_OTHERS);
  while (open > 0) {
    const node = queue.pop();
    onStep?.();
    if (floor > 0 && commits.generations.of(node) < floor) break;
    const own = marks.get(node) & ~QUEUED;
    let flags = own & (FROM_BOTH | COVERED);
    if (!(flags & COVERED)) open--;
    if (flags === FROM_BOTH && !(own & COMMON)) common.push(node);
    if (firstOnly && usesGenerations && flags === FROM_BOTH && commits.generations.of(node) < NO_GENERATION) break;
    marks.set(node, flags === FROM_BOTH ? own | COMMON : own);
    if (flags === FROM_BOTH) flags |= COVERED;
    const count = commits.readParents(node, parents);
    for (let index = 0; index < count; index++) mark(parents[index], flags);
  }
  return { marks, common };
}

/** Whether `node` is one of the tips or an ancestor of one. */
export function isReachable(commits: Commits, node: number, tips: number[], onStep?: () => void): boolean {
  // Above a commit from before 1970, a graph's numbers exceed that of a commit that it lacks, and so bound nothing.
  const generation = commits.generations.of(node) > NO_GENERATION ? 0 : commits.generations.of(node);
  if (tips.every((tip) => commits.generations.of(tip) < generation)) return false;
  // With no graph every generation is the same, and only dates can guide the walk.
  const floor = generation === NO_GENERATION && !commits.generations.areCorrectedDates ? 0 : generation;
  return (spread(commits, node, tips, floor, false, onStep).marks.get(node) & FROM_OTHERS) !== 0;
}

/** The commits that none of the others can reach, in the order given. */
export function independent(commits: Commits, nodes: number[]): number[] {
  const left = new Set(nodes);
  for (const node of left) {
    const others = [...left].filter((other) => other !== node);
    if (others.length === 0) break;
    const floor = Math.min(...[...left].map((member) => commits.generations.of(member)));
    const { marks } = spread(commits, node, others, floor === NO_GENERATION ? 0 : floor);
    if (marks.get(node) & FROM_OTHERS) left.delete(node);
    for (const other of others) if (left.has(node) && marks.get(other) & FROM_ONE) left.delete(other);
  }
  return [...left];
}

/**
 * The best common ancestors of `one` and an imagined merge of the others, newest first. With `firstOnly`
 * the walk ends, as git's does, at the first one that a commit-graph with corrected dates holds.
 */
export function mergeBases(commits: Commits, one: number, others: number[], firstOnly = false): number[] {
  if (others.includes(one)) return [one];
  const { marks, common } = spread(commits, one, others, 0, firstOnly);
  const uncovered = common.filter((node) => !(marks.get(node) & COVERED));
  return independent(commits, newestFirst(commits, uncovered));
}

/** The best common ancestors of all the commits. */
export function octopusBases(commits: Commits, nodes: number[]): number[] {
  const bases = nodes
    .slice(1)
    .reduce((found, node) => found.flatMap((base) => mergeBases(commits, node, [base])), nodes.slice(0, 1));
  return independent(commits, bases);
}
