/**
 * A long loop works in slices of a millisecond or two, and returns after each so that the host can pause. Work is
 * counted in steps. A step is about what it takes to pass one commit that has already been read.
 */

/** What it costs to inflate an ordinary commit or tree. */
export const STEPS_TO_INFLATE = 64;
/** What it costs to put a commit that a worker has read in the table. */
export const STEPS_TO_ENTER = 8;
/** What it costs to have the host read a file. */
export const STEPS_TO_READ_A_FILE = 512;

let stepsLeft = 0;

export function beginSlice(steps: i32): void {
  stepsLeft = steps;
}

export function spend(steps: i32): void {
  stepsLeft = max(0, stepsLeft - steps);
}

/** Counts one step, and returns false once the slice is over. */
export function takeStep(): bool {
  spend(1);
  return stepsLeft > 0;
}
