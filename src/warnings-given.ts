import type { ByteString } from "./text.js";

/** Those of the work that is running. */
let running: WarningsGiven | undefined;

/** Takes note of a warning, and returns whether an earlier run of the same work has already given it. */
export function isRepeatedWarning(message: ByteString): boolean {
  return running?.repeats(message) ?? false;
}

/** The warnings of some work that may be abandoned and run again, which should give each no more often than one run does. */
export class WarningsGiven {
  private readonly given: ByteString[] = [];
  /** Those that an earlier run gave, and this one has not come to yet. */
  private expected: ByteString[] = [];

  beginRun(): this {
    this.expected = [...this.given];
    return this;
  }

  /** Runs a part of the work. */
  during<T>(run: () => T): T {
    const outer = running;
    running = this;
    try {
      return run();
    } finally {
      running = outer;
    }
  }

  repeats(message: ByteString): boolean {
    const index = this.expected.indexOf(message);
    if (index < 0) this.given.push(message);
    else this.expected.splice(index, 1);
    return index >= 0;
  }
}
