import { existsSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { commandJobs } from "./command-jobs.js";
import { CALL_JOBS } from "./everyday/call-jobs.js";
import { callRace, libraryRace } from "./everyday/contenders.js";
import { LIBRARY_JOBS } from "./everyday/jobs.js";
import { type Figure, type JobResult, type Kind, type Plan, type Results, rounded } from "./figures.js";
import { findPeers, type Peers } from "./peers.js";
import { type Race, race } from "./race.js";
import { LIST_HEAD, otherRows, tableHead, tableRow } from "./report.js";
import { raceUnpacking, UNPACK_JOBS } from "./unpack.js";
import { makeUsedClone } from "./used-clone.js";
import { Workspace } from "./workspace.js";

const USAGE = `usage: npm run bench -- [<repository>] [<option>...]
  --jobs=<job>,...  only these jobs, or all of a kind: call, library, command or kernel
  --runs=3          how many runs each median is of
  --names=100000    how many names a bulk job has, at most
  --patience=3      stops a rival that takes this many seconds longer than git
  --once-over=<s>   runs a contender only once if that takes more than this many seconds
  --used=<folder>   measures on a used clone of the repository, which is made there unless it exists:
                    several packs, loose objects, and a commit-graph that lacks the newest commits
  --json=<file>     also saves the figures, for npm run bench:tables and bench:chart
  --no-rivals       times only oidex and git
  --alone           times only oidex, and still checks its answers against git's
  --bound           adds the time of the calling thread when workers have prepared all that they can (Linux)
  --more            adds two threads from the start, a cache that starts empty, and isomorphic-git`;

const TITLES: Record<Kind, string> = {
  call: "Single calls in a warm process, where git is started for each",
  library: "The library, from a new process and with loading counted",
  command: "The command, as whole processes",
  kernel: "The two loops that unpack an object, warm and on bytes in memory, beside libdeflate and plain C",
};
const RUNS_FOR_A_BRIEF_JOB = 5;

interface Job extends Omit<JobResult, "figures"> {
  isBrief?: boolean;
  measure(plan: Plan): Figure[] | Promise<Figure[]>;
}

function refuse(problem: string): never {
  console.error(`${problem}\n${USAGE}`);
  process.exit(2);
}

function readArguments(): {
  repository: string;
  wanted?: string[];
  count: number;
  json?: string;
  used?: string;
  hasRivals: boolean;
  more: boolean;
  bound: boolean;
  plan: Plan;
} {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: {
        jobs: { type: "string" },
        runs: { type: "string", default: "3" },
        names: { type: "string", default: "100000" },
        patience: { type: "string", default: "3" },
        json: { type: "string" },
        used: { type: "string" },
        "once-over": { type: "string", default: "Infinity" },
        "no-rivals": { type: "boolean", default: false },
        alone: { type: "boolean", default: false },
        bound: { type: "boolean", default: false },
        more: { type: "boolean", default: false },
      },
    });
    const [count, runs] = [Number(values.names), Number(values.runs)];
    if (positionals.length > 1) refuse("name one repository at most");
    if (!Number.isInteger(count) || count < 10) refuse("--names must be a whole number of at least 10");
    if (!Number.isInteger(runs) || runs < 1) refuse("--runs must be a whole number of at least 1");
    const patience = Math.round(Number(values.patience) * 1000);
    if (!(patience >= 1000 && patience < 2 ** 30)) refuse("--patience must be a number of seconds, from 1");
    const onceOver = Number(values["once-over"]) * 1000;
    if (!(onceOver >= 1000)) refuse("--once-over must be a number of seconds, from 1");
    const { json, used, more, bound, alone: isAlone } = values;
    return {
      repository: positionals[0] ?? ".",
      wanted: values.jobs?.split(","),
      count,
      json,
      used,
      hasRivals: !isAlone && !values["no-rivals"],
      more,
      bound,
      plan: { runs, isAlone, patience, onceOver },
    };
  } catch (error) {
    return refuse((error as Error).message);
  }
}

function allJobs(space: Workspace, peers: Peers, count: number, more: boolean, bound: boolean): Job[] {
  const racing =
    (prepare: (job: string) => Race | Promise<Race>) =>
    async (job: string, plan: Plan): Promise<Figure[]> =>
      race(space, await prepare(job), plan);
  const ofKind = (
    kind: Kind,
    jobs: Record<string, Pick<Job, "question" | "isBrief">>,
    measure: (job: string, plan: Plan) => Figure[] | Promise<Figure[]>,
  ): Job[] =>
    Object.entries(jobs).map(([job, { question, isBrief }]) => ({
      job,
      kind,
      question,
      isBrief,
      measure: (plan) => measure(job, plan),
    }));
  const commands = commandJobs(space, peers, count, more);
  const [call, library, command] = [
    (job: string) => callRace(space, peers, job),
    (job: string) => libraryRace(space, peers, job, count, bound),
    (job: string) => commands[job].prepare(),
  ].map(racing);
  return [
    ...ofKind("call", CALL_JOBS, call),
    ...ofKind("library", LIBRARY_JOBS, library),
    ...ofKind("command", commands, command),
    ...ofKind("kernel", UNPACK_JOBS, (job, plan) => raceUnpacking(space, job, count, plan)),
  ];
}

function workspaceOf(repository: string): Workspace {
  const space = new Workspace(repository);
  process.on("exit", () => space.remove());
  return space;
}

function settingOf(space: Workspace, peers: Peers, runs: number): string {
  const [commits] = space.gitLines(["rev-list", "--count", "HEAD"]);
  const [info] = space.gitLines(["rev-parse", "--path-format=absolute", "--git-path", "objects/info"]);
  const hasGraph = existsSync(`${info}/commit-graph`) || existsSync(`${info}/commit-graphs`);
  const git = space.gitLines(["version"])[0].replace(" version", "");
  return (
    `${rounded(space.objectCount)} objects, ${rounded(Number(commits))} commits, ${hasGraph ? "a" : "no"} commit-graph. ` +
    `${availableParallelism()} cores, Node ${process.versions.node}, ${[git, ...peers.notes].join(", ")}. ` +
    `${runs > 1 ? `Medians of ${runs} runs` : "One run"}. A ratio is the peer's time over ours.`
  );
}

const { repository, wanted, count, json, used, hasRivals, more, bound, plan } = readArguments();
process.chdir(process.env.INIT_CWD ?? ".");
if (used !== undefined && !existsSync(used)) makeUsedClone(workspaceOf(repository), resolve(used));
const space = workspaceOf(used ?? repository);

const peers = hasRivals ? findPeers(space) : { notes: [] };
const jobs = allJobs(space, peers, count, more, bound);
const unknown = wanted?.find((name) => !jobs.some(({ job, kind }) => name === job || name === kind));
if (unknown !== undefined)
  refuse(`there is no job '${unknown}': the jobs are ${jobs.map(({ job }) => job).join(", ")}`);

const results: Results = { setting: settingOf(space, peers, plan.runs), jobs: [] };
const idle: string[] = [];
console.log(results.setting);
for (const { job, kind, question, isBrief, measure } of jobs) {
  if (wanted && !wanted.includes(job) && !wanted.includes(kind)) continue;
  space.reseed();
  const figures = await measure({ ...plan, runs: plan.runs * (isBrief ? RUNS_FOR_A_BRIEF_JOB : 1) });
  if (figures.length === 0) {
    idle.push(job);
    continue;
  }
  if (kind !== results.jobs.at(-1)?.kind) console.log(`\n${TITLES[kind]}:\n\n${tableHead(kind)}`);
  const result = { job, kind, question, figures };
  console.log(tableRow(result));
  results.jobs.push(result);
  if (json) writeFileSync(json, `${JSON.stringify(results, undefined, 2)}\n`);
}
const others = results.jobs.flatMap(otherRows);
if (others.length > 0) console.log(`\nOther contenders:\n\n${[LIST_HEAD, ...others].join("\n")}`);
if (idle.length > 0) console.log(`\nThis repository has nothing to ask for ${idle.join(", ")}.`);
