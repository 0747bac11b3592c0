import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { LAYOUTS, layOut, threadsFor } from "../harness/layouts.js";
import { open } from "../harness/library.js";
import { Repo, ROOT } from "../harness/sandbox.js";
import { project } from "./project.js";
import { gitsLines, OTHER_QUESTIONS, objectQuestions, ourLines, type Question } from "./questions.js";

// Each call is the first of a new process, in each layout, and with settings that take turns.

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
/** Another build can be put through the matrix. */
const LIBRARY = process.env.MATRIX_LIBRARY ?? ROOT;

interface Settings {
  mapping?: "on" | "off";
  isKernelJavaScript?: boolean;
  hasCache?: boolean;
  threads?: number;
}

const NO_SETTINGS: Settings = {};
/** There are as many as layouts, so each call meets each of them. */
const VARIANTS: Settings[] = [
  NO_SETTINGS,
  { mapping: "on" },
  { mapping: "off" },
  { isKernelJavaScript: true },
  NO_SETTINGS,
  { mapping: "off", hasCache: true },
  { mapping: "on", hasCache: true },
];

const original = project(720);
const QUESTIONS = objectQuestions(original);

async function expectAsFirstCall(repo: Repo, question: Question, expected: string[], settings: Settings) {
  const { mapping, isKernelJavaScript = false, hasCache, threads } = settings;
  const env = { ...repo.env, OIDEX_MMAP: mapping, OIDEX_CACHE: hasCache ? repo.path("../cache") : undefined };
  const program = ["--max-old-space-size=512", `${ROOT}/test/matrix/first-call.cjs`];
  const run = promisify(execFile)(process.execPath, program, {
    cwd: repo.dir,
    env,
    maxBuffer: 2 ** 26,
    timeout: 60_000,
  });
  const { call, askings } = question;
  run.child.stdin.end(JSON.stringify({ library: LIBRARY, options: { threads }, isKernelJavaScript, call, askings }));
  const { answers, warnings, ranJavaScriptKernel } = JSON.parse((await run).stdout);
  expect(expected).not.toEqual([]);
  expect({ lines: ourLines(question, answers), warnings, ranJavaScriptKernel }, JSON.stringify(settings)).toEqual({
    lines: expected,
    warnings: [],
    ranJavaScriptKernel: isKernelJavaScript,
  });
}

describe.each(LAYOUTS)("with %s", (layout) => {
  const repo = Repo.empty();
  beforeAll(() => {
    cpSync(original.dir, repo.dir, { recursive: true });
    layOut(repo, layout);
    expect(repo.ask(["cache", "build"], { env: { OIDEX_CACHE: repo.path("../cache") } }).status).toBe(0);
  });

  test.concurrent.each(Object.keys(QUESTIONS))("%s is git's", async (title) => {
    const question = QUESTIONS[title];
    const expected = gitsLines(question, repo);
    const first = SEED + LAYOUTS.indexOf(layout) + Object.keys(QUESTIONS).indexOf(title);
    const turns = Array.from({ length: SCALE }, (_, turn) => {
      const variant = VARIANTS[(first + turn) % VARIANTS.length];
      return variant === NO_SETTINGS ? variant : { ...variant, threads: threadsFor(first + turn) };
    });
    // A page of a log runs from one pack into the next, which makes it the call that a layout can best upset.
    if (question.call === "log") turns.push(NO_SETTINGS);
    for (const settings of new Set(turns)) await expectAsFirstCall(repo, question, expected, settings);
  });
});

test.each(Object.keys(OTHER_QUESTIONS))("%s is git's", (title) =>
  expectAsFirstCall(original, OTHER_QUESTIONS[title], gitsLines(OTHER_QUESTIONS[title], original), {}),
);

test("the matrix has every call of the library", () => {
  const calls = new Set<string>();
  for (let from = open(original); from !== Object.prototype; from = Object.getPrototypeOf(from))
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(from)))
      if (typeof value === "function") calls.add(name);
  const asked = Object.values({ ...QUESTIONS, ...OTHER_QUESTIONS }).map(({ call }) => call);
  expect(calls).toEqual(new Set([...asked, "constructor", "snapshot", "close"]));
});
