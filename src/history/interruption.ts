import { steadyTime } from "../platform/time.js";
import type { Steps } from "../steps.js";
import { WarningsGiven } from "../warnings-given.js";
import type { Commits } from "./commits.js";
import type { History } from "./history.js";
import { jobInRequest } from "./jobs.js";

/** Lets plain code pause, such as the evaluation of a name, which is no generator. */

/** Plain code in a job is interrupted only by work that takes longer than this. */
const LONGEST_UNBROKEN_MS = 4;

type Work<T> = (commits: Commits) => Steps<T>;

/** Thrown by `complete` through the plain code that called it, and caught by `interruptible`. */
class Interruption {
  constructor(
    readonly key: string,
    readonly work: Work<unknown>,
  ) {}
}

/** Set while `interruptible` makes an attempt: the outcome of each piece of work that interrupted an earlier one. */
let outcomes: Map<string, () => unknown> | undefined;

/** Does work that may be long, for plain code. `key` tells this work from any other, and the result must hold no node. */
export function complete<T>(history: History, key: string, work: Work<T>): T {
  const known = outcomes;
  const outcome = known?.get(key);
  if (outcome) return outcome() as T;
  const deadline = known ? steadyTime() + LONGEST_UNBROKEN_MS : Infinity;
  const steps = work(history.current());
  outcomes = undefined;
  try {
    while (!known || steadyTime() < deadline) {
      const step = steps.next();
      if (step.done) return step.value;
    }
  } finally {
    outcomes = known;
  }
  steps.return(undefined as T);
  throw new Interruption(key, work);
}

function* runAgain<T>(steps: Steps<T>, warnings: WarningsGiven): Steps<T> {
  try {
    for (warnings.beginRun(); ; yield) {
      const step = warnings.during(() => steps.next());
      if (step.done) return step.value;
    }
  } finally {
    steps.return(undefined as T);
  }
}

/** Runs plain code. Where it asks to `complete` long work, that is done in steps, and the code is then run again. */
export function* interruptible<T>(history: History, attempt: () => T): Steps<T> {
  if (history.job?.mayPause === false) return attempt();
  const warnings = new WarningsGiven();
  for (const known = new Map<string, () => unknown>(); ; ) {
    let interruption: Interruption;
    try {
      outcomes = known;
      return warnings.beginRun().during(attempt);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      interruption = error;
    } finally {
      outcomes = undefined;
    }
    try {
      const result = yield* jobInRequest(history, (commits) => runAgain(interruption.work(commits), warnings));
      known.set(interruption.key, () => result);
    } catch (error) {
      known.set(interruption.key, () => {
        throw error;
      });
    }
  }
}
