import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Bench } from "tinybench";
import { openEsGit } from "../drivers/es-git.js";
import type { Figure } from "../figures.js";
import { GIT, ROOT } from "../workspace.js";
import { CALL_JOBS } from "./jobs.js";

// usage: time.ts <job> <git directory> <file of commits> (alone | all) [<folder of es-git>]
// Times a job call by call, and prints its figures. It is a small process of its own, since starting git costs
// more the more memory its parent has. A sample is a batch of calls, since the clock costs as much as one.

interface Caller {
  contender: string;
  batch: number;
  call(name: string): string;
}

const CHECKED_NAMES = 20;

const [jobName, gitDir, file, who, esGitFolder] = process.argv.slice(2);
const { nameOf, gitArguments, byLibrary, byEsGit } = CALL_JOBS[jobName];
// Through JSON, so that each is a string of its own and no slice of the file.
const names: string[] = JSON.parse(JSON.stringify(readFileSync(file, "latin1").trimEnd().split("\n").map(nameOf)));

const { openRepository } = createRequire(`${ROOT}/`)("oidex") as typeof import("oidex");
const repo = openRepository(gitDir, { cache: false });
const snapshot = repo.snapshot();
const git: Caller = {
  contender: "git",
  batch: 1,
  call: (name) => execFileSync(GIT, ["-C", gitDir, ...gitArguments, name], { encoding: "latin1" }).trim(),
};
const callers: Caller[] = [
  { contender: "oidex", batch: 100, call: (name) => byLibrary(repo, name) },
  { contender: "oidex, snapshot", batch: 100, call: (name) => byLibrary(snapshot, name) },
];
if (byEsGit && esGitFolder) {
  const peer = await openEsGit(esGitFolder, gitDir);
  callers.push({ contender: "es-git", batch: 100, call: (name) => byEsGit(peer, name) });
}
for (const name of names.slice(0, CHECKED_NAMES)) {
  const expected = git.call(name);
  for (const { contender, call } of callers)
    if (call(name) !== expected) throw new Error(`the answer of ${contender} for ${name} is not git's`);
}
if (who !== "alone") callers.unshift(git);

// The warm-up makes the live handle a busy one.
const bench = new Bench({ time: 700, warmupTime: 300, throws: true });
for (const { contender, batch, call } of callers) {
  let next = 0;
  bench.add(contender, () => {
    for (const end = next + batch; next < end; next++) call(names[next % names.length]);
  });
}
const figures = bench.runSync().map(({ result }, index): Figure => {
  const { contender, batch } = callers[index];
  return { contender, names: 1, milliseconds: "latency" in result ? result.latency.p50 / batch : undefined };
});
console.log(JSON.stringify(figures));
// es-git can crash while Node takes its objects apart at the end.
process.exit();
