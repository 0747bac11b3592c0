import { PAUSED, STEPS_BETWEEN_CLOCKS } from "./options.js";
import { Walk } from "./walk.js";

/** Gives a walk's commits from the last, so it must come to the end before it gives any. */
export class ReversedWalk extends Walk {
  private readonly held: number[] = [];
  private isComplete = false;

  override next(shouldPause?: () => boolean): number {
    while (!this.isComplete) {
      const node = super.next(shouldPause);
      if (node === PAUSED) return PAUSED;
      if (node < 0) this.isComplete = true;
      else if (this.held.push(node) % STEPS_BETWEEN_CLOCKS === 0 && shouldPause?.()) return PAUSED;
    }
    return this.held.pop() ?? -1;
  }

  override nextRun(): Int32Array {
    const first = this.next();
    return new Int32Array(first < 0 ? [] : [first, ...this.held.splice(0).reverse()]);
  }
}
