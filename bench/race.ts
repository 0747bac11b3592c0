import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, createReadStream, openSync, readFileSync, rmSync } from "node:fs";
import type { Readable } from "node:stream";
import { type Figure, median, type Outcome, type Plan } from "./figures.js";
import { watchMemory } from "./memory.js";
import { ROOT, type Workspace } from "./workspace.js";

/** A process that reads names from its input, and prints its answers. */
export interface Contender {
  name: string;
  command: string[];
  env?: Record<string, string>;
  /** For those that would take hours: how many of the names it gets. Its time is then compared for each name. */
  most?: number;
  /** Runs, untimed, before each run. */
  prepare?: () => void;
  /** Another library may fail or disagree, which is reported. For oidex that ends the benchmark. */
  isRival?: boolean;
  /** Prints nothing to compare: it only shows what starting costs. */
  isFloor?: boolean;
  /** It writes an `Outcome` to descriptor 3, and heeds `BENCH_LIMIT`. Otherwise its time is that of the whole process. */
  timesItself?: boolean;
}

/** The others are checked against the first. */
export interface Race {
  names: string[];
  contenders: Contender[];
}

interface Run extends Outcome {
  status: "done" | "failed" | "stopped";
  /** For the whole process. */
  elapsed: number;
  megabytes: number;
}

/** The first contender's run on some of the names. */
interface Reference {
  input: string;
  output: string;
  checksum: string;
  run: Run;
}

/** A rival may differ from git in this share of its lines, as over odd messages, and still be timed. */
const TOLERANCE = 0.01;
/** A contender that times itself gets this long to stop a program that it started. */
const GRACE_MS = 200;

/** With an `output`, it also watches the memory. A rival may take `patience` longer than the run that it is set `against`. */
async function runOnce(
  space: Workspace,
  { command, env, prepare, isRival, timesItself }: Contender,
  files: { input: string; output?: string },
  limit?: { against: Run; patience: number },
): Promise<Run> {
  prepare?.();
  const ownLimit = limit && Math.ceil(limit.against.milliseconds + limit.patience);
  const [input, output] = [openSync(files.input, "r"), files.output ? openSync(files.output, "w") : undefined];
  const start = performance.now();
  const child = spawn(command[0], command.slice(1), {
    cwd: ROOT,
    env: { ...space.env, BENCH_LIMIT: ownLimit?.toString(), ...env },
    stdio: [input, output ?? "ignore", timesItself && !isRival ? "inherit" : "ignore", timesItself ? "pipe" : "ignore"],
    timeout: limit && Math.ceil(limit.against.elapsed + limit.patience + (timesItself ? GRACE_MS : 0)),
  });
  const peak = files.output ? watchMemory(child.pid, timesItself ? 10 : 2) : undefined;
  const [report, [code]] = await Promise.all([(child.stdio[3] as Readable | null)?.toArray(), once(child, "close")]);
  const elapsed = performance.now() - start;
  for (const fd of [input, output]) if (fd !== undefined) closeSync(fd);
  const measured = { elapsed, megabytes: peak?.() ?? 0, milliseconds: elapsed };
  if (code === 0) return { ...measured, status: "done", ...(report && JSON.parse(report.join(""))) };
  if (ownLimit && elapsed >= ownLimit) return { ...measured, status: "stopped", milliseconds: ownLimit };
  return { ...measured, status: "failed" };
}

async function checksumOf(path: string): Promise<string> {
  const hash = createHash("sha1");
  for await (const piece of createReadStream(path)) hash.update(piece);
  return hash.digest("hex");
}

/** Order does not count, since a rival may walk history in another. */
function compareLines(expectedFile: string, file: string): { differences: number; isTolerable: boolean } {
  const [expected, answers] = [expectedFile, file].map((path) => readFileSync(path, "latin1").split("\n"));
  const surplus = new Map<string, number>();
  for (const line of expected) surplus.set(line, (surplus.get(line) ?? 0) - 1);
  for (const line of answers) surplus.set(line, (surplus.get(line) ?? 0) + 1);
  const extra = [...surplus.values()].reduce((sum, count) => sum + Math.max(0, count), 0);
  const differences = extra + Math.max(0, expected.length - answers.length);
  return { differences, isTolerable: differences <= expected.length * TOLERANCE };
}

/** One contender's runs. */
class Lane {
  private readonly figure: Figure;
  private readonly checked: Run[] = [];
  private readonly timed: Run[] = [];

  constructor(
    private readonly space: Workspace,
    private readonly contender: Contender,
    names: number,
    private readonly reference: Reference,
    private readonly plan: Plan,
  ) {
    this.figure = { contender: contender.name, names };
  }

  get isFinished(): boolean {
    const [first] = this.timed;
    return this.figure.failure !== undefined || this.timed.length >= (first && this.isLong(first) ? 1 : this.plan.runs);
  }

  /** The first run is checked. Where the time is the whole process's, that run is not counted and the others print to nowhere. */
  async runNext(): Promise<void> {
    const { space, contender, reference } = this;
    if (contender.timesItself || this.checked.length === 0) return this.runChecked();
    const run = await runOnce(space, contender, { input: reference.input });
    if (run.status !== "done") throw new Error(`${contender.name} failed`);
    this.timed.push(run);
  }

  addChecked(run: Run): void {
    this.checked.push(run);
    if (this.contender.timesItself || this.isLong(run)) this.timed.push(run);
  }

  result(): Figure {
    const { figure, checked, timed } = this;
    if (figure.failure) return figure;
    return {
      ...figure,
      runs: timed.length,
      milliseconds: median(timed.map((run) => run.milliseconds)),
      stall: median(timed.map((run) => run.stall ?? 0)),
      megabytes: median(checked.map((run) => run.megabytes)),
    };
  }

  private isLong(run: Run): boolean {
    return run.milliseconds > (this.plan.onceOver ?? Infinity);
  }

  private async runChecked(): Promise<void> {
    const { space, contender, reference, figure } = this;
    const output = space.newPath();
    const limit = contender.isRival ? { against: reference.run, patience: this.plan.patience } : undefined;
    const run = await runOnce(space, contender, { input: reference.input, output }, limit);
    if (run.status !== "done") figure.failure = run.status;
    if (run.status === "stopped") figure.stoppedAt = run.milliseconds;
    if (run.status === "done" && !contender.isFloor && (await checksumOf(output)) !== reference.checksum) {
      const lines = contender.isRival ? compareLines(reference.output, output) : undefined;
      figure.differences = lines?.differences;
      if (!lines?.isTolerable) figure.failure = "disagrees";
    }
    if (figure.failure && !contender.isRival) throw new Error(`${contender.name}: ${figure.failure}`);
    rmSync(output);
    this.addChecked(run);
  }
}

/** Checks that the answers agree, and times the contenders turn about, so that a slow spell falls on all. */
export async function race(space: Workspace, { names, contenders }: Race, plan: Plan): Promise<Figure[]> {
  if (names.length === 0) return [];
  const [first] = contenders;
  const references = new Map<number, Reference>();
  const lanes: Lane[] = [];
  for (const contender of contenders) {
    if (plan.isAlone && (contender === first || contender.isRival)) continue;
    const count = Math.min(names.length, contender.most ?? Infinity);
    let reference = references.get(count);
    if (!reference) {
      const files = { input: space.writeLines(names.slice(0, count)), output: space.newPath() };
      const run = await runOnce(space, first, files);
      // An older git lacks some commands, and then there is nothing to check an answer against.
      if (run.status !== "done") return [{ contender: first.name, names: count, failure: run.status }];
      reference = { ...files, checksum: await checksumOf(files.output), run };
      references.set(count, reference);
    }
    const lane = new Lane(space, contender, count, reference, plan);
    if (contender === first) lane.addChecked(reference.run);
    lanes.push(lane);
  }
  while (!lanes.every((lane) => lane.isFinished)) for (const lane of lanes) if (!lane.isFinished) await lane.runNext();
  for (const { output } of references.values()) rmSync(output);
  return lanes.map((lane) => lane.result());
}
