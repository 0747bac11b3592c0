import type { Commits } from "../../history/commits.js";
import { grown } from "../../platform/large-memory.js";

/**
 * A row for each commit, so that a step of a search touches one cache line:
 *
 *   walk | marks | first parent | second parent | facts | search | tag | distance
 *
 * The marks count only in the walk of that number. `tag` and `distance` are the commit's own answer in the search of
 * that number. The facts are flags above a count of parents plus one, which is 0 until the commit is read.
 */
export const WIDTH = 8;
export const WALK = 0;
export const MARKS = 1;
const FIRST = 2;
export const FACTS = 4;
export const SEARCH = 5;
export const TAG = 6;
export const DISTANCE = 7;

export const PARENTS = 7;
export const USABLE_REF = 8;
export const UNUSABLE_REF = 16;
export const COUNTED = 32;
/** A row counts parents no further. */
const OCTOPUS = 3;

/** A search that pauses starts again, over rows that are by then read. So it first reads enough to repay that. */
const LEAST_READS_BEFORE_PAUSE = 256;
const STEPS_FOR_A_READ = 128;

/** The commits that searches have met. Reading one may replace both arrays. */
export class CommitRows {
  cells: Int32Array = new Int32Array(0);
  dates: Float64Array = new Float64Array(0);
  /** Where `parentsOf` leaves them. */
  readonly parents: number[] = [0, 0];
  private readonly scratch: number[] = [0, 0];
  private shouldPause: (() => boolean) | undefined = undefined;
  private reads = 0;

  constructor(private readonly commits: Commits) {}

  /** For the start of a search. */
  begin(shouldPause: (() => boolean) | undefined): void {
    this.shouldPause = shouldPause;
    this.reads = 0;
    this.makeRoom();
  }

  isRead(node: number): boolean {
    return (this.cells[node * WIDTH + FACTS] & PARENTS) !== 0;
  }

  /** Writes a commit's parents into `parents`, and returns how many there are. One that is unread has none. */
  parentsOf(node: number): number {
    const { cells, parents } = this;
    const count = (cells[node * WIDTH + FACTS] & PARENTS) - 1;
    if (count === OCTOPUS) return this.commits.readParents(node, parents);
    parents[0] = cells[node * WIDTH + FIRST];
    parents[1] = cells[node * WIDTH + FIRST + 1];
    return Math.max(count, 0);
  }

  /** Whether a search that has taken so many steps should stop before it reads another commit. */
  isDue(steps: number): boolean {
    const { reads, shouldPause } = this;
    return reads % 64 === 0 && reads > LEAST_READS_BEFORE_PAUSE + steps / STEPS_FOR_A_READ && shouldPause?.() === true;
  }

  /** False if the commit is absent. Its row then stays unread, with a date of 0. */
  read(node: number, isQuiet: boolean): boolean {
    const { commits, scratch } = this;
    this.reads++;
    if (!commits.tryLoad(node, isQuiet)) return false;
    const count = commits.readParents(node, scratch);
    this.makeRoom();
    const { cells } = this;
    cells[node * WIDTH + FACTS] |= Math.min(count, OCTOPUS) + 1;
    cells[node * WIDTH + FIRST] = scratch[0];
    cells[node * WIDTH + FIRST + 1] = scratch[1];
    this.dates[node] = commits.dateOf(node);
    return true;
  }

  private makeRoom(): void {
    const { size } = this.commits;
    if (size <= this.dates.length) return;
    const room = Math.max(size + 1024, this.dates.length * 2);
    this.cells = grown(this.cells, room * WIDTH);
    this.dates = grown(this.dates, room);
  }
}
