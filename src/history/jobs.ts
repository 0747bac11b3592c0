import { Arena } from "../kernel/host/arena.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import { Columns } from "../kernel/host/columns.js";
import type { StandIns } from "../objects/replacements.js";
import { RegionGroup } from "../platform/memory/regions.js";
import type { Steps } from "../steps.js";
import { runToEnd } from "../steps.js";
import type { Settled } from "./commits.js";
import type { History, Job } from "./history.js";

/**
 * A job keeps the history that it began with, whatever git does meanwhile, and so answers as of its start. It has its
 * own memory and its own loads.
 */

/** Work on a history. It yields wherever it may pause, and may yield parts of its answer. */
type Work<T, Part> = (commits: Settled) => Generator<Part | undefined, T, void>;

const TAKEN_BACK = Symbol("taken back");

function letGo(holdings: RegionGroup): void {
  holdings.retire();
  holdings.regions.sweep();
}

/** A loop that is abandoned never runs its `finally`. */
const abandoned = new FinalizationRegistry<RegionGroup>(letGo);

function newJob(commits: Settled, standIns: StandIns, arena: Arena, mayPause: boolean): Job {
  arena.hold(commits.memory.share(), 0);
  return { commits, standIns, arena, loads: new Columns(arena, SIZE_OF.Loads), mayPause };
}

function isTakenBack({ arena, commits }: Job): boolean {
  return arena.isReleased || commits.table.arena.isReleased;
}

function* attempt<T, Part>(
  history: History,
  job: Job,
  work: Work<T, Part>,
): Generator<Part | undefined, T | typeof TAKEN_BACK, void> {
  const steps = work(job.commits);
  const takeStep = (): IteratorResult<Part | undefined, T> => steps.next();
  let isDone = false;
  try {
    do {
      const step = history.during(job, takeStep);
      isDone = step.done === true;
      if (step.done) return step.value;
      yield step.value;
    } while (!isTakenBack(job));
    return TAKEN_BACK;
  } finally {
    if (!isDone) job.commits.filler.ahead.stop();
    steps.return(undefined as T);
    job.arena.release();
  }
}

/**
 * Makes a job of work that holds nodes across its pauses, and passes on whatever it yields. Its memory is on probation,
 * as `Arena` explains. If that is taken back, the work starts again, once, on the same history with other nodes.
 */
export function* jobInRequest<T, Part = never>(
  history: History,
  work: Work<T, Part>,
): Generator<Part | undefined, T, void> {
  if (history.job) return yield* work(history.job.commits);
  const commits = history.settled();
  const basis = history.basis();
  const holdings = new RegionGroup(history.regions);
  abandoned.register(basis, holdings, basis);
  try {
    if (basis.graph) holdings.hold(basis.graph.memory.share());
    const first = newJob(commits, basis.replacements, holdings.hold(new Arena(true)), true);
    const result = yield* attempt(history, first, work);
    if (result !== TAKEN_BACK) return result;
    const own = history.remake(basis);
    holdings.hold(own.memory);
    return (yield* attempt(history, newJob(own, basis.replacements, holdings.hold(new Arena(false)), true), work)) as T;
  } finally {
    abandoned.unregister(basis);
    letGo(holdings);
  }
}

/**
 * `jobInRequest` for a call's own job. That starts a request, since the call may have paused: the refs that its first step
 * reads must not be newer than the shallow boundaries and replace refs that it keeps.
 */
export function* jobSteps<T, Part = never>(
  history: History,
  work: Work<T, Part>,
): Generator<Part | undefined, T, void> {
  // Opening the objects can take as long as a slice, so it is a step of its own.
  history.objects.store.packSet();
  yield;
  history.beginRequest();
  return yield* jobInRequest(history, work);
}

/** The same work for a call that never pauses. */
export function runJob<T>(history: History, work: (commits: Settled) => Steps<T>): T {
  const commits = history.settled();
  if (history.job) return runToEnd(work(commits));
  const arena = new Arena(false);
  try {
    return history.during(newJob(commits, commits.overlays.replacements, arena, false), () => runToEnd(work(commits)));
  } finally {
    arena.release();
  }
}
