import { COUNTING, FIRST_FREE_BIT, FROM_BOTH, FROM_ONE, FROM_OTHERS } from "../../kernel/commits/layout.js";
import type { Steps } from "../../steps.js";
import type { Commits } from "../commits.js";
import { Paint } from "./paint.js";

export interface Difference {
  ahead: number;
  behind: number;
}

/** Each free bit but the last stands for a witness: one of the lowest commits that only one side reaches. */
const MOST_WITNESSES = 30 - FIRST_FREE_BIT;

/**
 * Counts what each of two commits reaches and the other does not, reading only the history near them. Dates guide
 * the walk but decide nothing: it ends when each shared commit that still waits is known to lie beneath all that was
 * counted, so that none of those can turn out to be shared. It gives up past `most` steps.
 */
export function* differenceByPaint(
  commits: Commits,
  one: number,
  other: number,
  most: number,
): Steps<Difference | undefined> {
  const paint = new Paint(commits, COUNTING);
  try {
    paint.mark(one, FROM_ONE);
    paint.mark(other, FROM_OTHERS);
    for (let witnesses = 0; yield* paint.until(FROM_BOTH, most); ) {
      const lowest = paint.lowest();
      // With too many to tell apart, a bit that no commit has keeps the walk going to the roots.
      const areTooMany = witnesses + lowest.length > MOST_WITNESSES;
      if (areTooMany && most < Infinity) break;
      let goal = FROM_BOTH | (areTooMany ? 1 << (FIRST_FREE_BIT + MOST_WITNESSES) : 0);
      for (const node of areTooMany ? [] : lowest) {
        const bit = 1 << (FIRST_FREE_BIT + witnesses++);
        goal |= bit;
        paint.mark(node, bit);
      }
      if (!(yield* paint.until(goal, most))) break;
      // If a witness has proved shared after all, others are now the lowest.
      if (!lowest.some((node) => paint.has(node, FROM_BOTH)))
        return { ahead: paint.count(FROM_ONE), behind: paint.count(FROM_OTHERS) };
    }
    return undefined;
  } finally {
    paint.release();
  }
}
