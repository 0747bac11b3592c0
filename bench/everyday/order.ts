import { readFileSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import type { OpenOptions, Repository } from "oidex";
import type { Outcome } from "../figures.js";

// What a side is told, and how it answers. A side is a process that does one job in one contender's way.

export type Side =
  | { by: "git" | "libgit2"; command: string[] }
  | { by: "es-git" | "simple-git"; folder: string }
  | { by: "oidex"; root: string; options: OpenOptions; isSnapshot?: boolean };

export interface Order {
  job: string;
  side: Side;
  gitDir: string;
  /** The length of git's abbreviations here. */
  digits: number;
}

const LINES_FOR_A_WRITE = 1000;

export function receive(): Order & { names: string[] } {
  // Through JSON, so that each is a string of its own and no slice of the input.
  const names = JSON.parse(JSON.stringify(readFileSync(0, "utf8").split("\n").slice(0, -1)));
  return { ...JSON.parse(process.argv[2]), names };
}

export function openOidex(root: string, gitDir: string, options: OpenOptions): Repository {
  return (createRequire(`${root}/`)("oidex") as typeof import("oidex")).openRepository(gitDir, options);
}

export function deliver(answers: string[], outcome: Outcome): never {
  // In pieces, which leaves the peak of memory to the job.
  for (let at = 0; at < answers.length; at += LINES_FOR_A_WRITE)
    writeSync(1, `${answers.slice(at, at + LINES_FOR_A_WRITE).join("\n")}\n`);
  writeSync(3, JSON.stringify(outcome));
  // es-git can crash while Node takes its objects apart at the end.
  process.exit();
}
