import { fork } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { openRepository } from "../../src/index.js";
import { layOut, layoutFor, threadsFor } from "../harness/layouts.js";
import { seeded } from "../harness/random.js";
import { removeScratch } from "../harness/sandbox.js";
import { project } from "../matrix/project.js";
import { ACTIONS, type World } from "./clients.js";
import { LongJobs } from "./long-jobs.js";
import type { Fact } from "./writer.js";

// usage: npm run soak -- [--questions=5000000] [--rounds=60] [--clients=16] [--seed=1] [--commits=6000]
//        [--patience=60] [--watch=on] [--reftable] [--no-mmap]
// Clients at once ask about objects and refs that exist throughout, while another process commits, fetches, repacks
// and prunes, and a third rewrites commit-graphs. The seed also chooses the layout to start from, and the number of threads.

const { values } = parseArgs({
  options: {
    questions: { type: "string", default: "5000000" },
    rounds: { type: "string", default: "60" },
    clients: { type: "string", default: "16" },
    seed: { type: "string", default: "1" },
    commits: { type: "string", default: "6000" },
    patience: { type: "string", default: "60" },
    watch: { type: "string", default: "on" },
    reftable: { type: "boolean" },
    "no-mmap": { type: "boolean" },
  },
});
setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const seed = Number(values.seed);
const layout = layoutFor(seed);
const repo = layOut(project(Number(values.commits), ...(values.reftable ? ["--ref-format=reftable"] : [])), layout);
repo.git("reset", "-q", "--hard");
const longJobs = new LongJobs(repo, Number(values.patience));
const library = openRepository(repo.dir, {
  threads: threadsFor(seed),
  env: { ...repo.env, OIDEX_MMAP: values["no-mmap"] ? "off" : "on", OIDEX_WATCH: values.watch },
});
function start(script: string) {
  const child = fork(fileURLToPath(new URL(script, import.meta.url)), [repo.dir, JSON.stringify(repo.env)]);
  return child.on("exit", (status) => {
    if (status) throw new Error(`${script} failed`);
  });
}
const writer = start("writer.ts");
const graphWriter = start("graph-writer.ts");
const facts: Fact[] = [];
const commits: string[] = [];
let rounds = 0;
writer.on("message", (news: { facts: Fact[]; commit: string }) => {
  facts.push(...news.facts);
  commits.push(news.commit);
  rounds++;
});
let graphs = 0;
graphWriter.on("message", () => graphs++);
await Promise.all([once(writer, "message"), once(graphWriter, "message")]);

const wrong: string[] = [];
const asked: Record<string, number> = {};
let askedInAll = 0;

const world: World = {
  library,
  facts,
  commits,
  check(kind, isRight, what) {
    if (++askedInAll % 500_000 === 0)
      console.error(`${askedInAll} asked, ${wrong.length} wrong, ${process.memoryUsage.rss() >> 20} MB resident`);
    asked[kind] = (asked[kind] ?? 0) + 1;
    if (!isRight) wrong.push(`${kind}: ${what()}`);
  },
};

function measure() {
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const mappings = readFileSync("/proc/self/maps", "utf8")
    .split("\n")
    .filter((line) => line.includes(repo.home)).length;
  return {
    megabytes: Math.round((heapUsed + arrayBuffers) / 2 ** 20),
    descriptors: readdirSync("/proc/self/fd").length,
    mappings,
  };
}

const samples: ReturnType<typeof measure>[] = [];
const hasAskedEnough = () => askedInAll >= Number(values.questions) && rounds >= Number(values.rounds);
// The clients and the writers go on until the last long job has ended, since it must end beside them.
let isOver = false;
const longJobsEnded = longJobs.runUntil(world, hasAskedEnough).then(() => {
  isOver = true;
});
const sampler = setInterval(() => samples.push(measure()), 500);
await Promise.all(
  Array.from({ length: Number(values.clients) }, async (_, client) => {
    const random = seeded(seed * 1000 + client);
    for (let turn = client; !isOver; turn++) {
      await ACTIONS[turn < ACTIONS.length ? turn : random.below(ACTIONS.length)](world, random);
      // The writer's news comes by way of the event loop.
      await setImmediate();
    }
  }),
);
await longJobsEnded;
clearInterval(sampler);
samples.push(measure());
for (const child of [writer, graphWriter]) {
  child.disconnect();
  await once(child, "exit");
}
library.close();
// A read-ahead that its loop has left keeps its mappings until it next has a turn.
for (let turn = 0; turn < 50 && measure().mappings > 0; turn++) await setTimeout(20);
const afterClose = measure().mappings;
removeScratch();

const peak = (from: number, to: number) => {
  const part = samples.slice(Math.floor(samples.length * from), Math.ceil(samples.length * to));
  const most = (key: keyof (typeof samples)[0]) => Math.max(...part.map((sample) => sample[key]));
  return { megabytes: most("megabytes"), descriptors: most("descriptors"), mappings: most("mappings") };
};
const [early, late] = [peak(0, 0.5), peak(0.5, 1)];
const isFlat =
  late.megabytes <= early.megabytes + 80 &&
  late.descriptors <= early.descriptors + 16 &&
  late.mappings <= early.mappings + 30 &&
  afterClose === 0;
const peakResidentMegabytes = Math.round(process.resourceUsage().maxRSS / 1024);
const totals = { asked: askedInAll, rounds, wrong: wrong.length, examples: wrong.slice(0, 5), peakResidentMegabytes };
console.log(JSON.stringify({ layout, graphs, ...totals, early, late, afterClose, isFlat, byKind: asked }));
process.exitCode = wrong.length === 0 && isFlat ? 0 : 1;
