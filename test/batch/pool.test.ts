import { expect, test } from "vitest";
import { Engine } from "../../src/batch/engine.js";
import { Dispatcher } from "../../src/batch/schedule/dispatcher.js";
import { Pool } from "../../src/batch/schedule/pool.js";
import { planShards } from "../../src/batch/schedule/shards.js";
import { answerAll, infoQuery } from "../../src/library/names/bulk.js";
import { Session } from "../../src/session.js";
import { captureEnvironment } from "../../src/setup/environment.js";
import { asLines, CLI, numbered, Repo, ROOT } from "../harness/sandbox.js";

const repo = Repo.init();
repo.importBlobs(numbered(2000));
const names = new Array(40).fill(repo.allIds().map((oid) => oid.slice(0, 12))).flat();
const expected = repo.pipe(asLines(names.slice(0, 2000)), "cat-file", "--batch-check");

async function runWith(threads: number | undefined, file: () => string) {
  const dispatcher = new Dispatcher(new Pool(file), threads);
  const session = Session.open(repo.dir, captureEnvironment({ ...repo.env, OIDEX_MMAP: "on" }), [], undefined);
  const query = infoQuery(session, { hint: undefined, clues: undefined });
  const results = await answerAll(new Engine(session, dispatcher, undefined), query, names, undefined);
  session.close();
  dispatcher.close();
  const lines = results.map((result) =>
    result.status === "found" ? `${result.oid} ${result.type} ${result.size}` : "",
  );
  expect(asLines(lines) === `${expected}\n`.repeat(40)).toBe(true);
  return dispatcher.served;
}

/** A worker that claims every unit it can, and then does `fault` in place of serving them. */
function faultyWorker(fault: string) {
  repo.write(
    "../worker.cjs",
    `module.exports = ({ shards, thread }) => {
    for (let unit = 0; unit < 256; unit++) for (const free of [0, 65536 + thread]) Atomics.compareExchange(shards.claims, unit, free, thread + 1);
    ${fault};
  };`,
  );
  return () => repo.path("../worker.cjs");
}

test("shards are cut by object count, and not by bucket count", () => {
  const weights = Array.from({ length: 257 }, (_, bucket) => Math.min(bucket, 100) * 3);
  expect(planShards(Uint32Array.from(weights), weights, 4).cuts).toEqual([0, 25, 50, 75, 256]);
});

test("workers serve rows through the real entry point", async () => {
  const served = await runWith(3, () => `${ROOT}/dist/worker.cjs`);
  // Only workers have rows reserved. They may leave none to the main thread.
  expect(served.slice(1).filter((rows) => rows > 0)).toHaveLength(2);
  expect(served.reduce((sum, rows) => sum + rows)).toBe(names.length);
});

test.each([
  "process.exit(1)",
  'throw new Error("fault")',
  'return new Promise(() => setTimeout(() => { throw new Error("crash"); }))',
])("a worker that does %s with units in hand costs no answer", async (fault) => {
  expect(await runWith(3, faultyWorker(fault))).toEqual([names.length]);
});

test("a pool that cannot start leaves the work to the main thread", async () => {
  expect(await runWith(3, () => repo.path("no-such-worker.cjs"))).toEqual([names.length]);
  const unresolvable = () => {
    throw new Error("no worker file");
  };
  expect(await runWith(3, unresolvable)).toEqual([names.length]);
});

test("by default a small job starts no pool", async () => {
  let wasStarted = false;
  const file = () => {
    wasStarted = true;
    return "";
  };
  await runWith(undefined, file);
  expect(wasStarted).toBe(false);
});

test.skipIf(process.platform !== "linux")(
  "under a tight limit on address space no pool starts, and the job is done",
  () => {
    const command = [process.execPath, CLI, "--threads=4", "cat-file", "--batch-check"];
    const answer = repo.run("sh", ["-c", 'ulimit -v 2000000 && exec "$@"', "sh", ...command], {
      input: asLines(names.slice(0, 2000)),
    });
    expect(answer).toEqual({ status: 0, stdout: `${expected}\n`, stderr: "" });
  },
);
