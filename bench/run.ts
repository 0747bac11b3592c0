import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { LIBRARY_JOBS } from "./everyday/jobs.js";
import { raceLibrary } from "./everyday/race.js";
import { processJobs } from "./jobs.js";
import { type Figure, race } from "./race.js";
import { chart, TABLE_HEAD, tableRows } from "./report.js";
import { GIT, ROOT, Workspace } from "./workspace.js";

const USAGE =
  "usage: npm run bench -- [<repository>] [--jobs=<job>,...] [--names=1000000] [--runs=3] [--alone] [--chart=<file.svg>]";
const CALL_JOBS = ["single", "inflate"];
/** A job of one name is over in milliseconds, so it can afford a steadier median. */
const ONE_SHOT_RUNS = 31;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    jobs: { type: "string" },
    names: { type: "string", default: "1000000" },
    runs: { type: "string", default: "3" },
    // Answers are still checked against git's, but only oidex is timed.
    alone: { type: "boolean", default: false },
    chart: { type: "string" },
  },
});
const [count, runs] = [Number(values.names), Number(values.runs)];
if (positionals.length > 1 || !(count >= 10) || !(runs >= 1)) throw new Error(USAGE);
process.chdir(process.env.INIT_CWD ?? ".");

const space = new Workspace(positionals[0] ?? ".");
try {
  const { ids, jobs } = processJobs(space, count);
  const known = [...Object.keys(jobs), ...Object.keys(LIBRARY_JOBS), ...CALL_JOBS];
  const chosen = values.jobs?.split(",") ?? known;
  if (chosen.some((name) => !known.includes(name))) throw new Error(`the jobs are ${known.join(", ")}`);

  const timeCalls = (name: string): Figure[] => {
    const args = [
      "--import",
      "tsx",
      join(ROOT, "bench/calls.ts"),
      name,
      space.gitDir,
      space.writeLines(ids.slice(0, 100_000)),
    ];
    return JSON.parse(
      execFileSync(process.execPath, args, { cwd: ROOT, env: { ...space.env, REF_GIT: GIT }, encoding: "utf8" }),
    );
  };
  const version = space.gitLines(["version"])[0].replace(" version", "");
  console.log(
    `${version}, Node ${process.version}. Speed is for each name, against a job's first row.\n\n${TABLE_HEAD}`,
  );
  const figures: Figure[] = [];
  for (const name of chosen) {
    const job = jobs[name]?.();
    if (job?.names.length === 0) continue;
    const result = job
      ? await race(space, name, job, job.names.length === 1 ? ONE_SHOT_RUNS : runs, values.alone)
      : name in LIBRARY_JOBS
        ? await raceLibrary(space, name, runs)
        : timeCalls(name);
    console.log(tableRows(result));
    figures.push(...result);
  }
  if (values.chart) writeFileSync(values.chart, chart(figures, `Speed against ${version}, as whole processes`));
} finally {
  space.remove();
}
