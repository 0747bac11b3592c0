import { execFileSync } from "node:child_process";
import { Bench } from "tinybench";
import { openEsGit } from "../drivers/es-git.js";
import { CALL_JOBS } from "./call-jobs.js";
import { deliver, openOidex, receive } from "./order.js";

// usage: warm-side.js <an Order in JSON> < names
// Times a job call by call, once it is warm, and prints its answers for the first names.

const CHECKED_NAMES = 20;

const { job, side, gitDir, names } = receive();
const { gitArguments, byLibrary, byEsGit } = CALL_JOBS[job];

async function caller(): Promise<(name: string) => string> {
  if (side.by === "git") {
    const [git, ...first] = side.command;
    return (name) => execFileSync(git, [...first, ...gitArguments, name], { encoding: "latin1" }).trim();
  }
  if (side.by === "es-git" && byEsGit) {
    const peer = await openEsGit(side.folder, gitDir);
    return (name) => byEsGit(peer, name);
  }
  if (side.by !== "oidex") throw new Error(`${side.by} has no way to do ${job}`);
  const live = openOidex(side.root, gitDir, side.options);
  const repo = side.isSnapshot ? live.snapshot() : live;
  return (name) => byLibrary(repo, name);
}

const call = await caller();
const answers = names.slice(0, CHECKED_NAMES).map(call);
// A sample is a batch of calls, since the clock costs as much as one. The warm-up makes the live handle a busy one.
const batch = side.by === "git" ? 1 : 100;
let next = 0;
const [{ result }] = new Bench({ time: 700, warmupTime: 300, throws: true })
  .add(job, () => {
    for (const end = next + batch; next < end; next++) call(names[next % names.length]);
  })
  .runSync();
if (!("latency" in result)) throw new Error(`${job} did not complete`);
deliver(answers, { milliseconds: result.latency.p50 / batch });
