import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { Bench } from "tinybench";
import type { Contender, Job } from "./jobs.js";
import { ROOT, type Workspace } from "./workspace.js";

export interface Figure {
  job: string;
  contender: string;
  names: number;
  /** The median. Undefined if the contender failed or disagreed with git. */
  milliseconds?: number;
  /** The first contender's time for each name over this one's. */
  ratio?: number;
  /** Peak heap and private buffers: resident memory less mapped files. Linux only. */
  megabytes?: number;
  /** For a library call that pauses: the longest that it held the event loop. */
  stall?: number;
}

function privateMegabytes(pid: number | undefined): number {
  try {
    return Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** Samples a process's private memory until the result is called, which gives the peak. */
export function watchMemory(pid: number | undefined, everyMs: number): () => number {
  let megabytes = 0;
  const timer = setInterval(() => {
    megabytes = Math.max(megabytes, privateMegabytes(pid));
  }, everyMs);
  return () => {
    clearInterval(timer);
    return megabytes;
  };
}

/** An untimed run, for the checksum of the output and the peak memory. */
async function inspect(
  space: Workspace,
  { command, env, prepare }: Contender,
  input: string,
): Promise<{ checksum: string; megabytes: number }> {
  prepare?.();
  const fd = openSync(input, "r");
  const child = spawn(command[0], command.slice(1), {
    cwd: ROOT,
    env: { ...space.env, ...env },
    stdio: [fd, "pipe", "ignore"],
  });
  closeSync(fd);
  const hash = createHash("sha1");
  child.stdout?.on("data", (piece) => hash.update(piece));
  const peak = watchMemory(child.pid, 2);
  const [status] = await once(child, "close");
  const megabytes = peak();
  return { checksum: status === 0 ? hash.digest("hex") : `failed ${command[0]}`, megabytes };
}

function runOnce(space: Workspace, { name, command, env }: Contender, input: string): void {
  const fd = openSync(input, "r");
  const { status } = spawnSync(command[0], command.slice(1), {
    cwd: ROOT,
    env: { ...space.env, ...env },
    stdio: [fd, "ignore", "ignore"],
  });
  closeSync(fd);
  if (status !== 0) throw new Error(`${name} failed`);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

/** Checks that the answers agree, and then times the contenders turn about, so that a slow spell falls on all. */
export async function race(
  space: Workspace,
  job: string,
  { names, contenders }: Job,
  runs: number,
  isAlone: boolean,
): Promise<Figure[]> {
  const whole = space.writeLines(names);
  const expected = new Map<string, string>();
  const inputs = new Map<number, string>([[names.length, whole]]);
  const entries: { contender: Contender; input: string; figure: Figure; times: number[] }[] = [];
  const figures: Figure[] = [];
  for (const contender of contenders) {
    if (isAlone && (contender === contenders[0] || contender.isRival)) continue;
    const count = Math.min(names.length, contender.most ?? Infinity);
    const input = inputs.get(count) ?? space.firstLines(whole, count);
    inputs.set(count, input);
    const { checksum, megabytes } = await inspect(space, contender, input);
    if (!expected.has(input))
      expected.set(
        input,
        contender === contenders[0] ? checksum : (await inspect(space, contenders[0], input)).checksum,
      );
    const figure: Figure = { job, contender: contender.name, names: count, megabytes };
    figures.push(figure);
    if (contender.isFloor || checksum === expected.get(input)) entries.push({ contender, input, figure, times: [] });
    else if (!contender.isRival) throw new Error(`${job}: the output of ${contender.name} is not git's`);
  }
  for (let round = 0; round < runs; round++) {
    const bench = new Bench({ time: 0, iterations: 1, warmup: false, throws: true });
    for (const { contender, input } of entries) {
      bench.add(contender.name, () => runOnce(space, contender, input), {
        async: false,
        beforeEach: () => contender.prepare?.(),
      });
    }
    for (const [index, { result }] of bench.runSync().entries())
      if ("latency" in result) entries[index].times.push(result.latency.p50);
  }
  const baseline = median(entries[0].times) / names.length;
  for (const { figure, times } of entries)
    Object.assign(figure, { milliseconds: median(times), ratio: (baseline * figure.names) / median(times) });
  return figures;
}
