import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Bench } from "tinybench";
import { gitIn, LIBRARY_JOBS } from "./jobs.js";

// usage: side.mjs <job> <git directory> <file of names> (git <program> | library <project's root> <cache or "off">)
// Does one side of a job once, in a process that has done nothing else. Loading the library is part of its time.

export interface Outcome {
  milliseconds: number;
  checksum: string;
  /** The longest that the event loop went without a turn. */
  stall: number;
}

const [name, gitDir, file, side, where, cache] = process.argv.slice(2);
const job = LIBRARY_JOBS[name];
const names: string[] = JSON.parse(readFileSync(file, "utf8"));
let answers: string[] = [];
let stall = 0;
let lastTurn = 0;

function noteTurn(): void {
  stall = Math.max(stall, performance.now() - lastTurn);
  lastTurn = performance.now();
}

async function run(): Promise<void> {
  if (side === "git") {
    answers = job.byGit(gitIn(where, gitDir), names);
    return;
  }
  const { openRepository } = createRequire(`${where}/`)("oidex") as typeof import("oidex");
  const repo = openRepository(gitDir, { cache: cache !== "off" && cache });
  const timer = setInterval(noteTurn, 1);
  lastTurn = performance.now();
  answers = await job.byLibrary(repo, names);
  clearInterval(timer);
}

const bench = new Bench({ time: 0, iterations: 1, warmup: false, throws: true });
const [{ result }] = await bench.add(name, run, { async: true }).run();
const checksum = createHash("sha1");
for (const answer of answers) checksum.update(`${answer}\n`);
const outcome: Outcome = {
  milliseconds: "latency" in result ? result.latency.p50 : Number.NaN,
  checksum: checksum.digest("hex"),
  stall,
};
console.log(JSON.stringify(outcome));
