/** What a run of the benchmark measures, which is also what it saves. */

export interface Figure {
  contender: string;
  /** How many names it was asked about. */
  names: number;
  /** The median. Where there is none, `failure` says why. */
  milliseconds?: number;
  /** How many runs it is of. */
  runs?: number;
  failure?: string;
  /** For a rival that was stopped: the milliseconds that it had taken by then. */
  stoppedAt?: number;
  /** How many of a rival's answers were not git's. */
  differences?: number;
  /** Peak heap and private buffers: resident memory less mapped files. Linux only. */
  megabytes?: number;
  /** For a library call that pauses: the longest that it held the event loop, in milliseconds. */
  stall?: number;
}

/** What a contender that times itself reports. */
export interface Outcome {
  milliseconds: number;
  /** The longest that the event loop went without a turn, if it had any. */
  stall?: number;
}

/** Call by call in a warm process, a job of the library in a new process, or the command as a whole process. */
export type Kind = "call" | "library" | "command" | "kernel";

export interface JobResult {
  job: string;
  kind: Kind;
  /** `#` stands for the number of names. */
  question: string;
  figures: Figure[];
}

export interface Results {
  /** The repository, the machine, and each peer's version or why it was skipped. */
  setting: string;
  jobs: JobResult[];
}

/** How the jobs are run. */
export interface Plan {
  runs: number;
  /** Times only oidex. Its answers are still checked against git's. */
  isAlone: boolean;
  /** A rival that takes this many milliseconds longer than git is stopped, since it cannot be the fastest. */
  patience: number;
  /** A contender whose first run takes more milliseconds than this is run only once. */
  onceOver?: number;
}

export function failureOf({ failure = "", stoppedAt }: Figure): string {
  return stoppedAt === undefined ? failure : `over ${Math.floor(stoppedAt / 1000)} s`;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function rounded(value: number): string {
  return value.toLocaleString(
    "en-US",
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: value >= 1 ? 3 : 2 },
  );
}

export function duration(milliseconds: number): string {
  return milliseconds < 1 ? `${rounded(milliseconds * 1000)} µs` : `${rounded(milliseconds)} ms`;
}
