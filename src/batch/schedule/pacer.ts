/** A slice may overrun by one step, and the host's other jobs take theirs too, so this is well under 50 ms. */
const SLICE_MS = 12;

/** Gives the event loop a turn in long work on this thread. */
export class Pacer {
  private due = performance.now() + SLICE_MS;

  /** `check` throws if the job should stop. */
  constructor(readonly check: () => void) {}

  get isDue(): boolean {
    return performance.now() >= this.due;
  }

  /** Other requests may run meanwhile, so nothing that lasts only for a request may be kept across this. */
  async pause(): Promise<void> {
    await new Promise(setImmediate);
    this.due = performance.now() + SLICE_MS;
    this.check();
  }
}
