import type { Commits } from "./commits.js";

/** The lengths of the leaps that are remembered, longest first. Each is made of 16 shorter ones. */
const LEAPS = [4096, 256, 16];

/** It is time for a pause. The same question then finds the way so far remembered. */
export const CUT_SHORT = -3;

const kept = new WeakMap<Commits, Ancestors>();

/** Follows first parents in leaps, so that many names such as `HEAD~n` cost one pass over the history. */
export class Ancestors {
  private readonly landings = LEAPS.map(() => new Map<number, number>());

  constructor(
    readonly commits: Commits,
    private readonly shouldPause?: () => boolean,
  ) {}

  /** The one that single calls share. `commits` must come from `History.settled`. */
  static keptFor(commits: Commits): Ancestors {
    const ancestors = kept.get(commits) ?? new Ancestors(commits);
    kept.set(commits, ancestors);
    return ancestors;
  }

  /** Below 0 if there is none, or the way has a cycle. */
  of(start: number, generations: number): number {
    const node = this.climb(start, generations, 0);
    return node >= 0 && generations > this.commits.size ? -1 : node;
  }

  private climb(start: number, generations: number, level: number): number {
    if (level === LEAPS.length) return this.commits.climb(start, 1, generations, true);
    let node = start;
    let left = generations;
    for (; left >= LEAPS[level] && node >= 0; left -= LEAPS[level]) node = this.leap(node, level);
    return left === 0 || node < 0 ? node : this.climb(node, left, level + 1);
  }

  private leap(node: number, level: number): number {
    const known = this.landings[level].get(node);
    if (known !== undefined) return known;
    const landing = this.climb(node, LEAPS[level], level + 1);
    if (landing !== CUT_SHORT) this.landings[level].set(node, landing);
    return this.shouldPause?.() ? CUT_SHORT : landing;
  }
}
