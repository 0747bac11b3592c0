import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { Bench } from "tinybench";
import { HEAP_AT, Kernel } from "../src/platform/wasm/kernel.js";
import { inflateWithZlib } from "../src/platform/zlib.js";
import type { Figure } from "./race.js";
import { GIT, ROOT } from "./workspace.js";

// usage: calls.ts (single | inflate) <git directory> <file of ids>
// Jobs that are timed call by call. They run in a small process of their own, since starting git costs
// more the more memory its parent has. A sample is a batch of calls, since the clock costs as much as one.

interface Calls {
  name: string;
  batch: number;
  call(index: number): unknown;
}

function timeCalls(job: string, contenders: Calls[]): Figure[] {
  const bench = new Bench({ time: 2000, warmupTime: 500, throws: true });
  for (const { name, batch, call } of contenders) {
    let next = 0;
    bench.add(name, () => {
      for (const end = next + batch; next < end; next++) call(next);
    });
  }
  const times = bench
    .runSync()
    .map(({ result }, index) => ("latency" in result ? result.latency.p50 / contenders[index].batch : Number.NaN));
  return contenders.map(({ name }, index) => ({
    job,
    contender: name,
    names: 1,
    milliseconds: times[index],
    ratio: times[0] / times[index],
  }));
}

async function builtLibrary(): Promise<typeof import("../src/index.js")> {
  return import(pathToFileURL(join(ROOT, "dist/index.js")).href);
}

async function singleCalls(gitDir: string, ids: string[]): Promise<Figure[]> {
  const { env } = process;
  const repo = (await builtLibrary()).openRepository(gitDir, { env });
  const snapshot = repo.snapshot();
  const names = ids.map((oid) => Buffer.from(oid.slice(0, 12)).toString());
  const nameAt = (index: number): string => names[index % names.length];
  const contenders: Calls[] = [
    {
      name: "git, started from Node",
      batch: 1,
      call: (index) =>
        execFileSync(GIT, ["-C", gitDir, "rev-parse", nameAt(index)], { env, encoding: "latin1" }).trim(),
    },
    { name: "repo.resolve", batch: 100, call: (index) => repo.resolve(nameAt(index)) },
    { name: "snapshot.resolve", batch: 1000, call: (index) => snapshot.resolve(nameAt(index)) },
  ];
  for (const { name, call } of contenders) {
    if (ids.slice(0, 50).some((oid, index) => call(index) !== oid)) throw new Error(`single: ${name} gave a wrong id`);
  }
  return timeCalls("single", contenders);
}

/** The ways of inflating, on the repository's own small objects, which are about the size of most pack entries. */
async function inflating(gitDir: string, ids: string[]): Promise<Figure[]> {
  using repo = (await builtLibrary()).openRepository(gitDir);
  const objects = ids.slice(0, 5000).flatMap((oid) => (repo.info(oid).size < 2048 ? [repo.read(oid).data] : []));
  const streams = objects.map((data) => deflateSync(data));
  const kernel = Kernel.start(2048) as Kernel;
  const target = kernel.bytes.subarray(HEAP_AT);
  const inKernel: typeof inflateWithZlib = (source, at, _, to, size) =>
    kernel.inflate(source, at, HEAP_AT + to, size, size);
  const ways = Object.entries({ "node:zlib": inflateWithZlib, "oidex's decoder": inKernel });
  return timeCalls(
    "inflate",
    ways.map(([name, inflate]) => {
      const call = (index: number): number =>
        inflate(streams[index % streams.length], 0, target, 0, objects[index % streams.length].length);
      if (objects.some((data, index) => call(index) < 0 || !data.equals(target.subarray(0, data.length))))
        throw new Error(`inflate: ${name} is wrong`);
      return { name, batch: 100, call };
    }),
  );
}

const [job, gitDir, idFile] = process.argv.slice(2);
const ids = readFileSync(idFile, "latin1").trimEnd().split("\n");
console.log(JSON.stringify(await (job === "single" ? singleCalls : inflating)(gitDir, ids)));
