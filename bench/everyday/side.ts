import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { openEsGit } from "../drivers/es-git.js";
import { LIBRARY_JOBS } from "./jobs.js";
import { programOf } from "./program.js";

// usage: side.mjs <file of an Order>
// Does one side of a job once, in a process that has done nothing else. Loading a library is part of its time.

export type Side =
  | { by: "git" | "libgit2"; command: string[] }
  | { by: "es-git"; folder: string }
  | { by: "oidex"; root: string; cache: string | false };

export interface Order {
  job: string;
  side: Side;
  gitDir: string;
  /** The length of git's abbreviations here. */
  digits: number;
  /** For a program that is started, in milliseconds. */
  limit: number | undefined;
  /** Both are files. The first has a list in JSON, and the second gets a line for each answer. */
  names: string;
  answers: string;
}

export interface Outcome {
  milliseconds: number;
  /** The longest that the event loop went without a turn, if it had any. */
  stall: number;
}

const LINES_FOR_A_WRITE = 1000;

const order: Order = JSON.parse(readFileSync(process.argv[2], "utf8"));
const job = LIBRARY_JOBS[order.job];
const names: string[] = JSON.parse(readFileSync(order.names, "utf8"));
let stall = 0;
let lastTurn = 0;

function noteTurn(): void {
  stall = Math.max(stall, performance.now() - lastTurn);
  lastTurn = performance.now();
}

async function answer({ side, gitDir, digits, limit }: Order): Promise<string[] | undefined> {
  switch (side.by) {
    case "git":
      return job.byGit(programOf(side.command), names);
    case "libgit2":
      return job.byLibgit2?.(programOf(side.command, limit), names);
    case "es-git":
      return job.byEsGit?.(await openEsGit(side.folder, gitDir), names, digits);
    case "oidex": {
      const { openRepository } = createRequire(`${side.root}/`)("oidex") as typeof import("oidex");
      const repo = openRepository(gitDir, { cache: side.cache });
      const timer = setInterval(noteTurn, 1);
      lastTurn = performance.now();
      const answers = await job.byLibrary(repo, names);
      clearInterval(timer);
      return answers;
    }
  }
}

const start = performance.now();
const answers = (await answer(order)) ?? [];
const outcome: Outcome = { milliseconds: performance.now() - start, stall };
// In pieces, which leaves the peak of memory to the job.
writeFileSync(order.answers, "");
for (let at = 0; at < answers.length; at += LINES_FOR_A_WRITE)
  appendFileSync(order.answers, `${answers.slice(at, at + LINES_FOR_A_WRITE).join("\n")}\n`);
console.log(JSON.stringify(outcome));
// es-git can crash while Node takes its objects apart at the end.
if (order.side.by === "es-git") process.exit();
