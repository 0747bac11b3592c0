import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { type Figure, median, watchMemory } from "../race.js";
import { GIT, ROOT, type Workspace } from "../workspace.js";
import { gitIn, LIBRARY_JOBS } from "./jobs.js";
import type { Outcome } from "./side.js";

/** The jobs that the saved commit table or the cached types and sizes could speed up. */
const CACHED = /^(info-ids|commits|ahead-behind|tags-merged|describe)$/;

async function runSide(space: Workspace, args: string[]): Promise<Outcome & { megabytes: number }> {
  const child = spawn(process.execPath, args, { env: space.env, stdio: ["ignore", "pipe", "inherit"] });
  const peak = watchMemory(child.pid, 10);
  const [text] = await Promise.all([child.stdout.toArray(), once(child, "close")]);
  return { ...JSON.parse(text.join("")), megabytes: peak() };
}

/** Times a job of the library beside git, turn about, each run in a new process. Every run's answers are compared. */
export async function raceLibrary(space: Workspace, job: string, runs: number): Promise<Figure[]> {
  const pick = (items: string[], count: number): string[] =>
    space.sample(items.length, count).map((index) => items[index]);
  const names = LIBRARY_JOBS[job].names(gitIn(GIT, space.gitDir), pick);
  if (names.length === 0) return [];
  const [file, driver] = [space.newPath(), `${space.newPath()}.mjs`];
  writeFileSync(file, JSON.stringify(names));
  // Bundled, so that no TypeScript loader stands between the driver and the library.
  await build({ input: join(ROOT, "bench/everyday/side.ts"), platform: "node", output: { file: driver } });
  const sides: Record<string, string[]> = { git: ["git", GIT], oidex: ["library", ROOT, "off"] };
  if (CACHED.test(job)) sides["oidex, cached"] = ["library", ROOT, space.newPath()];

  const run = (side: string): ReturnType<typeof runSide> =>
    runSide(space, [driver, job, space.gitDir, file, ...sides[side]]);
  if (CACHED.test(job)) await run("oidex, cached");
  const outcomes = new Map(Object.keys(sides).map((side) => [side, [] as Awaited<ReturnType<typeof run>>[]]));
  for (let round = 0; round < runs; round++) for (const [side, list] of outcomes) list.push(await run(side));

  const byGit = outcomes.get("git") ?? [];
  return [...outcomes].map(([contender, list]) => {
    if (list.some(({ checksum }) => checksum !== byGit[0].checksum))
      throw new Error(`${job}: the answers of ${contender} are not git's`);
    const of = (key: "milliseconds" | "megabytes" | "stall"): number => median(list.map((outcome) => outcome[key]));
    const ratio = median(byGit.map(({ milliseconds }) => milliseconds)) / of("milliseconds");
    return {
      job,
      contender,
      names: names.length,
      milliseconds: of("milliseconds"),
      ratio,
      megabytes: of("megabytes"),
      stall: of("stall"),
    };
  });
}
