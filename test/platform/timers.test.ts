import { createRequire } from "node:module";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { open } from "../harness/library.js";
import { newDirectory, type Repo, ROOT } from "../harness/sandbox.js";
import { expectedOfJob, FAKE_TIMES, TIMED_JOB, timedRepo } from "../harness/timed-repo.js";

const timedJob = createRequire(import.meta.url)(TIMED_JOB);
const TIMERS = [
  "setTimeout",
  "setInterval",
  "setImmediate",
  "clearTimeout",
  "clearInterval",
  "clearImmediate",
] as const;
const CLOCKS = ["Date", "performance", "hrtime"] as const;

let repo: Repo;
let expected: object;

beforeAll(() => {
  repo = timedRepo(6000);
  expected = expectedOfJob(repo);
});

afterEach(() => void vi.useRealTimers());

test.each([
  [1, FAKE_TIMES[0]],
  [2, FAKE_TIMES[1]],
])("with %i threads, jobs end under timers that stand still at %i, and afterwards", async (threads, now) => {
  const library = open(repo, { threads, env: { OIDEX_CACHE: newDirectory() } });
  vi.useFakeTimers({ now, toFake: [...TIMERS, ...CLOCKS, "queueMicrotask"] });
  expect(await timedJob(library)).toEqual(expected);
  vi.useRealTimers();
  expect(await timedJob(library)).toEqual(expected);
});

test("a program that has no timers and a false Date when it loads oidex gets its answers, and ends without closing", () => {
  const program = `for (const name of ${JSON.stringify([...TIMERS, "performance"])}) delete globalThis[name];
    Date.now = () => ${FAKE_TIMES[1]};
    const repo = require(${JSON.stringify(ROOT)}).openRepository(".", { threads: 2 });
    require(${JSON.stringify(TIMED_JOB)})(repo).then((answers) => console.log(JSON.stringify(answers)));`;
  const { status, stdout, stderr } = repo.run(process.execPath, ["-e", program]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(JSON.parse(Buffer.from(stdout, "latin1").toString())).toEqual(expected);
});
