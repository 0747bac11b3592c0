import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { type Figure, median, overLimit, type Plan } from "./figures.js";
import { watchMemory } from "./memory.js";
import { ROOT, type Workspace } from "./workspace.js";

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
}

/** Whole processes that each read these names. The others are checked against the first. */
export interface Race {
  names: string[];
  contenders: Contender[];
}

interface Inspection {
  checksum: string;
  failure: string | undefined;
  megabytes: number;
  milliseconds: number;
}

/** A run that is not counted, for the checksum of the output and the peak memory. */
async function inspect(space: Workspace, contender: Contender, input: string, limit?: number): Promise<Inspection> {
  const { command, env, prepare } = contender;
  prepare?.();
  const fd = openSync(input, "r");
  const start = performance.now();
  const child = spawn(command[0], command.slice(1), {
    cwd: ROOT,
    env: { ...space.env, ...env },
    stdio: [fd, "pipe", "ignore"],
    timeout: limit,
  });
  closeSync(fd);
  const hash = createHash("sha1");
  child.stdout?.on("data", (piece) => hash.update(piece));
  const peak = watchMemory(child.pid, 2);
  const [status] = await once(child, "close");
  const failure = status === 0 ? undefined : child.killed ? overLimit(limit as number) : "failed";
  return { checksum: hash.digest("hex"), failure, megabytes: peak(), milliseconds: performance.now() - start };
}

function timeOnce(space: Workspace, { name, command, env, prepare }: Contender, input: string): number {
  prepare?.();
  const fd = openSync(input, "r");
  const start = performance.now();
  const { status } = spawnSync(command[0], command.slice(1), {
    cwd: ROOT,
    env: { ...space.env, ...env },
    stdio: [fd, "ignore", "ignore"],
  });
  const milliseconds = performance.now() - start;
  closeSync(fd);
  if (status !== 0) throw new Error(`${name} failed`);
  return milliseconds;
}

/** Checks that the answers agree, and then times the contenders turn about, so that a slow spell falls on all. */
export async function race(
  space: Workspace,
  { names, contenders }: Race,
  { runs, isAlone, patience }: Plan,
): Promise<Figure[]> {
  const [first] = contenders;
  const references = new Map<number, { input: string; expected: Inspection }>();
  const referenceFor = async (count: number): Promise<{ input: string; expected: Inspection }> => {
    const input = space.writeLines(names.slice(0, count));
    const expected = await inspect(space, first, input);
    if (expected.failure) throw new Error(`${first.name} failed`);
    references.set(count, { input, expected });
    return { input, expected };
  };

  const entries: { contender: Contender; input: string; figure: Figure; times: number[] }[] = [];
  for (const contender of contenders) {
    if (isAlone && (contender === first || contender.isRival)) continue;
    const count = Math.min(names.length, contender.most ?? Infinity);
    const { input, expected } = references.get(count) ?? (await referenceFor(count));
    const limit = contender.isRival ? Math.ceil(expected.milliseconds) + patience : undefined;
    const found = contender === first ? expected : await inspect(space, contender, input, limit);
    const agrees = contender.isFloor || found.checksum === expected.checksum;
    const failure = found.failure ?? (agrees ? undefined : "disagrees");
    if (failure && !contender.isRival) throw new Error(`the output of ${contender.name} is not that of ${first.name}`);
    const figure = { contender: contender.name, names: count, failure, megabytes: found.megabytes };
    entries.push({ contender, input, figure, times: [] });
  }
  const sound = entries.filter(({ figure }) => !figure.failure);
  for (let round = 0; round < runs; round++)
    for (const { contender, input, times } of sound) times.push(timeOnce(space, contender, input));
  for (const { figure, times } of sound) figure.milliseconds = median(times);
  return entries.map(({ figure }) => figure);
}
