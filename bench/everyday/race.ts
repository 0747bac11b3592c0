import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { type Figure, median, overLimit, type Plan } from "../figures.js";
import { watchMemory } from "../memory.js";
import type { Peers } from "../peers.js";
import { GIT, ROOT, type Workspace } from "../workspace.js";
import { LIBRARY_JOBS } from "./jobs.js";
import { programOf } from "./program.js";
import type { Order, Outcome, Side } from "./side.js";

/** A rival may differ from git in this share of its answers, as over odd messages, and still be timed. */
const TOLERANCE = 0.01;
/** A side stops a program that it started before it is stopped itself. */
const GRACE_MS = 1000;

type Run = Outcome & { megabytes: number; answers: string };

/** Where there is no outcome, this says why. */
async function runSide(space: Workspace, order: Order): Promise<Run | string> {
  const [driver, file] = [join(space.scratch, "side.mjs"), join(space.scratch, "order.json")];
  // Bundled, so that no TypeScript loader stands between the driver and the library.
  if (!existsSync(driver))
    await build({ input: join(ROOT, "bench/everyday/side.ts"), platform: "node", output: { file: driver } });
  writeFileSync(file, JSON.stringify(order));
  const { limit, side } = order;
  const start = performance.now();
  const child = spawn(process.execPath, [driver, file], {
    env: space.env,
    stdio: ["ignore", "pipe", side.by === "oidex" ? "inherit" : "ignore"],
    timeout: limit && limit + GRACE_MS,
  });
  const peak = watchMemory(child.pid, 10);
  const [text, [status]] = await Promise.all([child.stdout.toArray(), once(child, "close")]);
  const megabytes = peak();
  if (status !== 0) return limit && performance.now() - start >= limit ? overLimit(limit) : "failed";
  return { ...JSON.parse(text.join("")), megabytes, answers: readFileSync(order.answers, "utf8") };
}

/** Order does not count, since a rival may walk history in another. */
function countDifferences(expected: string[], answers: string[]): number {
  const surplus = new Map<string, number>();
  for (const line of expected) surplus.set(line, (surplus.get(line) ?? 0) - 1);
  for (const line of answers) surplus.set(line, (surplus.get(line) ?? 0) + 1);
  const extra = [...surplus.values()].reduce((sum, count) => sum + Math.max(0, count), 0);
  return extra + Math.max(0, expected.length - answers.length);
}

function sidesOf(space: Workspace, { libgit2, esGit }: Peers, job: string): Map<string, Side> {
  const { byLibgit2, byEsGit, gainsFromCache } = LIBRARY_JOBS[job];
  const sides = new Map<string, Side>([["oidex", { by: "oidex", root: ROOT, cache: false }]]);
  if (gainsFromCache) sides.set("oidex, cached", { by: "oidex", root: ROOT, cache: space.newPath() });
  if (libgit2 && byLibgit2) sides.set("libgit2", { by: "libgit2", command: libgit2 });
  if (esGit && byEsGit) sides.set("es-git", { by: "es-git", folder: esGit });
  return sides;
}

/** Times a job of the library beside its peers, turn about, each run in a new process. Every run's answers are compared with git's. */
export async function raceLibrary(
  space: Workspace,
  peers: Peers,
  job: string,
  count: number,
  { runs, isAlone, patience }: Plan,
): Promise<Figure[]> {
  const git: Side = { by: "git", command: [GIT, "-C", space.gitDir, "-c", "core.quotePath=false"] };
  const names = LIBRARY_JOBS[job].names({
    git: programOf(git.command),
    count,
    ids: (most) => space.someIds(most),
    pick: (items, most) => space.pick(items, most),
  });
  if (names.length === 0) return [];
  const order = { job, gitDir: space.gitDir, digits: space.digits, names: space.newPath(), answers: space.newPath() };
  writeFileSync(order.names, JSON.stringify(names));
  const run = (side: Side, limit?: number): Promise<Run | string> => runSide(space, { ...order, side, limit });

  const expected = await run(git);
  // An older git lacks some commands, and then there is nothing to check an answer against.
  if (typeof expected === "string") return [{ contender: "git", names: names.length, failure: expected }];
  const expectedLines = expected.answers.split("\n");
  const sides = sidesOf(space, peers, job);
  if (!isAlone) sides.set("git", git);
  const entries = [...sides].map(([contender, side]) => {
    const figure: Figure = { contender, names: names.length };
    return { side, figure, done: side === git ? [expected] : [] };
  });
  for (const { side } of entries) if (side.by === "oidex" && side.cache) await run(side);

  for (let round = 0; round < runs; round++) {
    for (const { side, figure, done } of entries) {
      if (figure.failure || done.length === runs) continue;
      const isRival = side.by === "libgit2" || side.by === "es-git";
      const result = await run(side, isRival ? Math.ceil(expected.milliseconds) + patience : undefined);
      if (typeof result === "string") figure.failure = result;
      else if (done.push(result) && result.answers !== expected.answers) {
        figure.differences = countDifferences(expectedLines, result.answers.split("\n"));
        if (!isRival || figure.differences > expectedLines.length * TOLERANCE) figure.failure = "disagrees";
      }
      if (figure.failure && !isRival) throw new Error(`the answers of ${figure.contender} are not git's`);
    }
  }
  return entries.map(({ figure, done }) => {
    const of = (key: "milliseconds" | "megabytes" | "stall"): number => median(done.map((result) => result[key]));
    return figure.failure
      ? figure
      : { ...figure, milliseconds: of("milliseconds"), megabytes: of("megabytes"), stall: of("stall") };
  });
}
