import { readFileSync } from "node:fs";
import { openEsGit } from "../drivers/es-git.js";
import { openSimpleGit } from "../drivers/simple-git.js";
import { LIBRARY_JOBS } from "./jobs.js";
import { deliver, openOidex, receive } from "./order.js";
import { programOf } from "./program.js";

// usage: side.js <an Order in JSON> < names
// Does a job once, in a process that has done nothing else. Loading a library is part of its time.

const { job: jobName, side, gitDir, digits, names } = receive();
const job = LIBRARY_JOBS[jobName];
let stall = 0;
let lastTurn = 0;

function noteTurn(): void {
  stall = Math.max(stall, performance.now() - lastTurn);
  lastTurn = performance.now();
}

async function answer(): Promise<string[] | undefined> {
  switch (side.by) {
    case "git":
      return job.byGit(programOf(side.command), names);
    case "libgit2":
      return job.byLibgit2?.(programOf(side.command, Number(process.env.BENCH_LIMIT)), names);
    case "es-git":
      return job.byEsGit?.(await openEsGit(side.folder, gitDir), names, digits);
    case "simple-git":
      return job.bySimpleGit?.(openSimpleGit(side.folder, gitDir), names);
    case "oidex": {
      const repo = openOidex(side.root, gitDir, side.options);
      const timer = setInterval(noteTurn, 1);
      lastTurn = performance.now();
      const answers = await job.byLibrary(repo, names);
      clearInterval(timer);
      return answers;
    }
  }
}

/** How long this thread has been running, which only Linux tells. */
function processorTime(): number {
  return Number.parseInt(readFileSync("/proc/thread-self/schedstat", "latin1"), 10) / 1e6;
}

// Where the calling thread waits for all that workers can prepare, only its own time counts.
const now = process.env.OIDEX_TEST_WAIT ? processorTime : (): number => performance.now();
const start = now();
const answers = (await answer()) ?? [];
deliver(answers, { milliseconds: now() - start, stall });
