import { OidexError } from "../../errors.js";
import { noteUse } from "../../platform/idle.js";
import { afterTurn, steadyTime } from "../../platform/time.js";
import type { Steps } from "../../steps.js";

/** A slice may overrun by one step of work and a collection of garbage, so it is well under 50 ms. */
const SLICE_MS = 12;

/** All jobs of a thread share one slice in each turn of the event loop, and wait in one line for the next. */
const waiting: (() => void)[] = [];
let sliceEnd = 0;
let isSliceOpen = false;

function openSlice(): void {
  isSliceOpen = true;
  sliceEnd = steadyTime() + SLICE_MS;
  afterTurn(() => {
    isSliceOpen = false;
    if (waiting.length === 0) return;
    openSlice();
    waiting.shift()?.();
  });
}

/** From now on, time counts against the present slice, or a new one. */
export function joinSlice(): void {
  if (!isSliceOpen) openSlice();
}

/** Gives the event loop its turns during long work on this thread. */
export class Pacer {
  /** `check` throws if the job should stop. */
  constructor(readonly check: () => void) {}

  get isDue(): boolean {
    joinSlice();
    return steadyTime() >= sliceEnd;
  }

  /** Other requests may run meanwhile, so nothing that lasts only for a request may be kept across this. */
  async pause(): Promise<void> {
    joinSlice();
    noteUse();
    await new Promise<void>((resume) => waiting.push(resume));
    this.check();
  }

  /** Takes some steps to their end, and pauses between them whenever that is due. */
  async run<T>(steps: Steps<T>): Promise<T> {
    try {
      for (this.check(); ; ) {
        if (this.isDue) await this.pause();
        const step = steps.next();
        if (step.done) return step.value;
      }
    } finally {
      steps.return(undefined as T);
    }
  }
}

/** For a job that stops when its session is closed or its signal is aborted. */
export function pacerFor(session: { checkOpen(): void }, signal: AbortSignal | undefined): Pacer {
  return new Pacer(() => {
    session.checkOpen();
    if (signal?.aborted) throw new OidexError("aborted", "the job was aborted", { cause: signal.reason });
  });
}
