import type { Commits } from "../../history/commits.js";
import { CommitQueue } from "../../history/walk/queue.js";

/**
 * What the excluded ends of a range reach, as far as `git last-modified` has looked. With a commit-graph it looks
 * only until it meets a commit below the one that it is at, and so may walk a little way past the boundary.
 */
export class Exclusion {
  private readonly excluded = new Set<number>();
  private readonly queue: CommitQueue;
  /** Commits that had not been loaded when they were met. They come before any that has a generation. */
  private readonly unread: number[] = [];
  private taken = 0;

  constructor(
    private readonly commits: Commits,
    bottoms: number[],
  ) {
    this.queue = new CommitQueue(commits);
    for (const node of bottoms) {
      commits.load(node);
      this.add(node);
    }
  }

  has(node: number): boolean {
    return this.excluded.has(node);
  }

  extendBelow(limit: number): void {
    const { commits, queue, unread } = this;
    while (queue.first >= 0 || this.taken < unread.length) {
      const isQueueNext = this.taken === unread.length || (queue.first >= 0 && !commits.hasGeneration(queue.first));
      const node = isQueueNext ? queue.pop() : unread[this.taken++];
      if (commits.tryLoad(node)) for (const parent of commits.parentsOf(node)) this.add(parent);
      if (commits.hasLowerGeneration(node, limit)) return;
    }
  }

  private add(node: number): void {
    if (this.has(node)) return;
    this.excluded.add(node);
    if (this.commits.isLoaded(node)) this.queue.push(node);
    else this.unread.push(node);
  }
}
