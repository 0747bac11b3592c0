import type { Commits } from "../commits.js";
import { CommitQueue } from "../walk/queue.js";

export interface Difference {
  ahead: number;
  behind: number;
}

const ONE = 1;
const OTHER = 2;
const BOTH = ONE | OTHER;
const QUEUED = 4;
/** The bits above those each stand for one of the lowest commits that only one side reaches. */
const FIRST_WITNESS_BIT = 3;
const MOST_WITNESSES = 27;

/** Spreads marks downward, newest first, while any commit that waits `isOpen`. */
class Paint {
  readonly marks = new Map<number, number>();
  steps = 0;
  private readonly queue: CommitQueue;
  private readonly waiting = new Set<number>();

  constructor(private readonly commits: Commits) {
    this.queue = new CommitQueue(commits);
  }

  mark(node: number, flags: number): void {
    const before = this.marks.get(node) ?? 0;
    if ((before & flags) === flags) return;
    this.commits.load(node);
    this.marks.set(node, before | flags | QUEUED);
    if (before & QUEUED) return;
    this.queue.push(node);
    this.waiting.add(node);
  }

  /** False if that would take more than `most` steps in all. */
  spread(isOpen: (flags: number) => boolean, most: number): boolean {
    const { marks, waiting } = this;
    for (;;) {
      const open = [...waiting].filter((node) => isOpen(marks.get(node) as number));
      if (open.length === 0) return true;
      // Going on a little too long does no harm, and spreads the cost of that test.
      for (let left = waiting.size; left > 0 && this.queue.size > 0; left--) {
        if (++this.steps > most) return false;
        const node = this.queue.pop();
        const flags = (marks.get(node) as number) & ~QUEUED;
        waiting.delete(node);
        marks.set(node, flags);
        for (const parent of this.commits.parentsOf(node)) this.mark(parent, flags);
      }
    }
  }
}

/**
 * Counts what each of two commits reaches and the other does not, reading only the history near them. Dates guide
 * the walk but decide nothing: it ends when each shared commit that still waits is known to lie beneath all that was
 * counted, so that none of those can turn out to be shared. It gives up past `most` steps.
 */
export function differenceByWalk(
  commits: Commits,
  one: number,
  other: number,
  most: number,
): { difference: Difference | undefined; steps: number } {
  const paint = new Paint(commits);
  const { marks } = paint;
  const isOneSided = (flags: number | undefined): boolean => ((flags as number) & BOTH) !== BOTH;
  paint.mark(one, ONE);
  paint.mark(other, OTHER);
  for (let witnesses = 0; paint.spread(isOneSided, most); ) {
    const counted = [...marks.keys()].filter((node) => isOneSided(marks.get(node)));
    const lowest = counted.filter((node) => !commits.parentsOf(node).some((parent) => isOneSided(marks.get(parent))));
    // With too many to tell apart, a bit that no commit has keeps the walk going to the roots.
    const areTooMany = witnesses + lowest.length > MOST_WITNESSES;
    if (areTooMany && most < Infinity) break;
    let all = areTooMany ? 1 << (FIRST_WITNESS_BIT + MOST_WITNESSES) : 0;
    for (const node of areTooMany ? [] : lowest) {
      const bit = 1 << (FIRST_WITNESS_BIT + witnesses++);
      all |= bit;
      paint.mark(node, bit);
    }
    if (!paint.spread((flags) => isOneSided(flags) || (flags & all) !== all, most)) break;
    // If a witness has proved shared after all, others are now the lowest.
    if (!lowest.every((node) => isOneSided(marks.get(node)))) continue;
    const ahead = counted.filter((node) => ((marks.get(node) as number) & BOTH) === ONE).length;
    return { difference: { ahead, behind: counted.length - ahead }, steps: paint.steps };
  }
  return { difference: undefined, steps: paint.steps };
}
