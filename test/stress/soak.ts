import { fork } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { openRepository } from "../../src/index.js";
import { hashObject } from "../harness/collide.js";
import { seeded } from "../harness/random.js";
import { Repo, removeScratch } from "../harness/sandbox.js";
import type { Fact } from "./writer.js";

// usage: npm run soak -- [--questions=5000000] [--rounds=60] [--reftable] [--no-mmap]
// Asks about objects and refs that exist throughout, while another process commits, fetches, repacks and prunes.

const { values } = parseArgs({
  options: {
    questions: { type: "string", default: "5000000" },
    rounds: { type: "string", default: "60" },
    reftable: { type: "boolean" },
    "no-mmap": { type: "boolean" },
  },
});
setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const repo = Repo.withTwoCommits(...(values.reftable ? ["--ref-format=reftable"] : []));
const library = openRepository(repo.dir, {
  threads: 2,
  env: { ...repo.env, OIDEX_MMAP: values["no-mmap"] ? "off" : "on" },
});
const writer = fork(fileURLToPath(new URL("writer.ts", import.meta.url)), [repo.dir, JSON.stringify(repo.env)]);
const facts: Fact[] = [];
const commits: string[] = [];
let rounds = 0;
writer.on("message", (news: { facts: Fact[]; commit: string }) => {
  facts.push(...news.facts);
  commits.push(news.commit);
  rounds++;
});
writer.on("exit", (status) => {
  if (status) throw new Error("the writer failed");
});
await once(writer, "message");

const random = seeded(1);
const wrong: string[] = [];
let asked = 0;

function check(what: string, isRight: boolean) {
  asked++;
  if (!isRight) wrong.push(what);
}

async function askInBulk() {
  const sample = Array.from({ length: 4000 }, () => random.pick(facts));
  const infos = await library.infoMany(sample.map(({ oid }, index) => (index % 2 ? oid : oid.slice(0, 14))));
  for (const [index, { oid, type, size }] of sample.entries()) {
    const info = infos[index];
    check(
      `info ${oid}: ${info.status}`,
      info.status === "found" && info.oid === oid && info.type === type && info.size === size,
    );
  }
  const shorts = await library.abbreviateMany(sample.map(({ oid }) => oid));
  for (const [index, short] of shorts.entries())
    check(
      `abbreviate ${sample[index].oid}`,
      short.status === "found" && sample[index].oid.startsWith(short.abbreviation),
    );
  let next = 0;
  for await (const object of library.readMany(sample.slice(0, 200).map(({ oid }) => oid))) {
    const { oid } = sample[next++];
    check(
      `readMany ${oid}: ${object.status}`,
      object.status === "found" && hashObject(object.type, object.data) === oid,
    );
  }
}

function askSingly() {
  for (let count = 0; count < 40; count++) {
    const { oid } = count % 2 ? random.pick(facts) : facts[facts.length - 1 - count];
    const { type, data } = library.read(count % 4 < 2 ? oid : oid.slice(0, 14));
    check(`read ${oid}`, hashObject(type, data) === oid);
    const round = random.below(commits.length);
    check(`ref round/${round}`, library.resolve(`round/${round}`) === commits[round]);
  }
  check("main is fresh", library.isAncestor(commits[commits.length - 1], "main"));
}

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
for (let turn = 0; asked < Number(values.questions) || rounds < Number(values.rounds); turn++) {
  await askInBulk();
  askSingly();
  if (turn % 4 === 0) samples.push(measure());
}
writer.disconnect();
await once(writer, "exit");
library.close();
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
console.log(JSON.stringify({ asked, rounds, wrong: wrong.length, examples: wrong.slice(0, 5), early, late, isFlat }));
process.exitCode = wrong.length === 0 && isFlat ? 0 : 1;
