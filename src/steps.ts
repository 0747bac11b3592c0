/**
 * Long work is written as a generator that yields every millisecond or two, wherever it could stop for a while. A
 * single call runs it to its end, and a job hands it to a `Pacer`, which pauses at a yield when that is due.
 */
export type Steps<T> = Generator<undefined, T, void>;

export function runToEnd<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
