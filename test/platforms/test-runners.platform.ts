import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { beforeAll, beforeEach, expect, test } from "vitest";
import { newDirectory, type Repo, ROOT } from "../harness/sandbox.js";
import { expectedOfJob, FAKE_TIMES, TIMED_JOB, timedRepo } from "../harness/timed-repo.js";
import { commandOf, npmTool } from "./tools.js";
import { newProject, runOn } from "./trial.js";

const [PAST, FUTURE] = FAKE_TIMES;
/** Longer than the quiet spell after which oidex stops its workers. */
const LINGER_MS = 5000;

let project: string;
let repo: Repo;
let cache: string;

beforeAll(() => {
  project = newProject("--ignore-scripts");
  repo = timedRepo(20_000);
  copyFileSync(TIMED_JOB, `${project}/job.cjs`);
  writeFileSync(`${project}/expected.json`, JSON.stringify(expectedOfJob(repo)));
});

beforeEach(() => {
  cache = newDirectory();
});

/**
 * Writes a user's test file for each way to fake time, once with the faking before oidex loads and once after. Each
 * asks under fake timers and then under real ones. Those that fake before loading never close their repository.
 */
function writeTests(preamble: string, fakings: string[], restoring: string, extension = "cjs") {
  const folder = `${project}/${newDirectory().split("/").at(-1)}`;
  const load = 'const { openRepository } = require("oidex");';
  for (const [index, faking] of fakings.entries())
    for (const isBefore of [true, false]) {
      const threads = (index % 2 === 0) === isBefore ? 2 : undefined;
      repo.write(
        `${folder}/${index}-${isBefore ? "before" : "after"}.test.${extension}`,
        `${preamble}
        const ask = async (repo) =>
          require("node:assert").equal(JSON.stringify(await require("../job.cjs")(repo)), JSON.stringify(require("../expected.json")));
        test("job", async () => {
          ${isBefore ? `${faking}; ${load}` : `${load} ${faking};`}
          const repo = openRepository(${JSON.stringify(repo.dir)}, ${JSON.stringify({ threads })});
          await ask(repo);
          ${restoring};
          await ask(repo);
          ${isBefore ? "" : "repo.close();"}
        });`,
      );
    }
  return folder;
}

/** Runs a test runner, which must pass and end by itself, and returns all that it printed. */
function run(folder: string, ...args: string[]) {
  const { status, stdout, stderr } = runOn(repo.at(folder), [process.execPath, ...args], {
    env: { OIDEX_CACHE: cache, NO_COLOR: "1" },
  });
  expect(status, stdout + stderr).toBe(0);
  expect(readdirSync(cache)).not.toEqual([]);
  return stdout + stderr;
}

/** Jest reports a late import or message, or a process that stays alive, beside its summary and with no change of status. */
function expectJestToPass(folder: string, config: object, ...args: string[]) {
  const jest = commandOf(npmTool("jest", "30", "jest-environment-jsdom@30"));
  const settings = JSON.stringify({
    rootDir: folder,
    transform: {},
    testMatch: ["**/*.test.cjs"],
    testTimeout: 60_000,
    ...config,
  });
  const lines = run(folder, jest, "--config", settings, "--no-cache", "--verbose=false", ...args).split("\n");
  expect(lines.filter((line) => !/^(PASS |Test Suites:|Tests:|Snapshots:|Time:|Ran all|$)/.test(line))).toEqual([]);
}

test.each(["node", "jsdom"])("jobs end under jest's fake timers in its %s environment", (testEnvironment) => {
  const fakings = [{ now: PAST }, { now: FUTURE }, { legacyFakeTimers: true }].map(
    (options) => `jest.useFakeTimers(${JSON.stringify(options)})`,
  );
  expectJestToPass(writeTests("", fakings, "jest.useRealTimers()"), { testEnvironment }, "--runInBand");
});

test.each(["node", "jsdom"])(
  "nothing is left open or printed late with timers faked globally in %s",
  (testEnvironment) => {
    const folder = writeTests("", [""], "");
    const config = { testEnvironment, fakeTimers: { enableGlobally: true, now: FUTURE } };
    expectJestToPass(folder, config, "--detectOpenHandles");
    writeFileSync(
      `${folder}/linger.cjs`,
      `module.exports = () => new Promise((done) => setTimeout(done, ${LINGER_MS}));`,
    );
    expectJestToPass(folder, { ...config, globalTeardown: "./linger.cjs" }, "--runInBand");
  },
);

test("jobs end under Node's mock.timers", () => {
  const fakings = FAKE_TIMES.map((now) => `mock.timers.enable({ now: ${now} })`);
  const folder = writeTests('const { mock, test } = require("node:test");', fakings, "mock.timers.reset()");
  expect(run(folder, "--test", "--test-reporter=tap", ...readdirSync(folder))).toContain("# pass 4\n");
});

test("jobs end under vitest with nextTick and queueMicrotask faked too", () => {
  const toFake = [
    "setTimeout",
    "setInterval",
    "setImmediate",
    "Date",
    "performance",
    "hrtime",
    "nextTick",
    "queueMicrotask",
  ];
  const fakings = FAKE_TIMES.map((now) => `vi.useFakeTimers(${JSON.stringify({ now, toFake })})`);
  const folder = writeTests("", fakings, "vi.useRealTimers()", "js");
  const vitest = commandOf(`${ROOT}/node_modules/vitest`);
  // Vitest fakes nextTick only in its pool of threads.
  expect(run(folder, vitest, "run", "--globals", "--pool=threads", "--testTimeout=20000")).toMatch(/Tests +4 passed/);
});
