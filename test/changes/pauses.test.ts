import { rmSync } from "node:fs";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { Commits, limitSlices } from "../../src/history/commits.js";
import * as time from "../../src/platform/time.js";
import { open } from "../harness/library.js";
import { numbered, Repo } from "../harness/sandbox.js";
import { tangle } from "../harness/tangle.js";

/** It never runs backwards, since a slice may still be open from the test before. */
let now = 0;

/** Makes every slice end at once, so that a call pauses wherever it can. */
function hurry() {
  const steps = limitSlices(8);
  onTestFinished(() => void limitSlices(steps));
  now = Math.max(now, time.steadyTime());
  vi.spyOn(time, "steadyTime").mockImplementation(() => {
    now += 20;
    return now;
  });
}

afterEach(() => vi.restoreAllMocks());

/** Runs `other` in each turn of the event loop until the job ends. */
async function beside<T>(job: Promise<T>, other: (turn: number) => void) {
  let isOver = false;
  const ended = job.finally(() => {
    isOver = true;
  });
  ended.catch(() => {});
  for (let turn = 0; !isOver; turn++) {
    await new Promise(setImmediate);
    if (!isOver) other(turn);
  }
  return ended;
}

async function idsOf(log: AsyncIterable<{ oid: string }>) {
  const ids: string[] = [];
  for await (const { oid } of log) ids.push(oid);
  return ids;
}

const repo = tangle("skewed", 5, 400);

test("a long search for a log's next commit, or for a range's ids, gives the event loop its turns", async () => {
  const library = open(repo, { threads: 1 });
  hurry();
  for (const job of [
    () => idsOf(library.log("c399", { paths: "nowhere", fullHistory: true })),
    () => idsOf(library.log("c3..c399", { maxCount: 1 })),
    () => library.abbreviateMany(["c399"], { within: "c3..c399" }),
    () => idsOf(library.log("c3...c399", { maxCount: 1 })),
    () => idsOf(library.log(numbered(400, "c"), { maxCount: 1 })),
    () => library.lookupMany([":/no commit says this"]),
    () => library.infoMany(["c399^{/no commit says this}"]),
    () => library.aheadBehindMany(["c3"], "c399"),
    () => library.count("c399", { order: "topo" }),
  ]) {
    let turns = 0;
    await beside<unknown>(job(), () => turns++);
    expect(turns).toBeGreaterThan(10);
  }
});

test("a name that pauses warns as often as one that does not", async () => {
  const own = Repo.withTwoCommits();
  own.git("branch", "twin");
  own.git("tag", "twin");
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  const library = open(own, { onWarning });
  const ambiguous = "refname 'twin' is ambiguous.";
  hurry();
  await library.lookupMany(["twin^{/.}~1"]);
  expect(warnings.splice(0)).toEqual([ambiguous]);
  await library.count("twin^{/.}...twin^{/.}");
  const paused = warnings.splice(0);
  library.commits("twin^{/.}...twin^{/.}");
  expect(paused).toEqual(warnings);
  expect(paused).toContain(ambiguous);
});

test("a search that pauses tells of an absent commit once", async () => {
  const own = Repo.withTwoCommits();
  const [absent] = own.lines("rev-parse", "HEAD^");
  rmSync(`${own.dir}/.git/objects/${absent.slice(0, 2)}/${absent.slice(2)}`);
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  const library = open(own, { onWarning });
  library.lookup("HEAD^{/no commit says this}");
  const expected = warnings.splice(0);
  expect(expected).toEqual([expect.stringContaining(absent)]);
  // Time runs out just after the warning, so the search has to start again.
  now = Math.max(now, time.steadyTime());
  const tryLoad = Commits.prototype.tryLoad;
  vi.spyOn(time, "steadyTime").mockImplementation(() => now);
  vi.spyOn(Commits.prototype, "tryLoad").mockImplementation(function (this: Commits, ...args) {
    const isLoaded = tryLoad.apply(this, args);
    if (!isLoaded) now += 20;
    return isLoaded;
  });
  await library.lookupMany(["HEAD^{/no commit says this}"]);
  expect(warnings).toEqual(expected);
});

test("names that climb a long way, and many paths, pause and are still git's", async () => {
  const own = Repo.init();
  const commit = (name: string) =>
    `commit refs/heads/main\ncommitter C <c@x> ${name} +0000\ndata 0\nM 644 inline d${name}/f\ndata 0\n`;
  own.pipe(numbered(400).map(commit).join(""), "fast-import", "--quiet");
  const library = open(own, { threads: 1 });
  const names = new Array(32).fill(["HEAD^~300~40:d7/f", "HEAD~399"]).flat();
  hurry();
  let turns = 0;
  const results = await beside(library.lookupMany(names), () => turns++);
  expect(results).toMatchObject(own.lines("rev-parse", ...names).map((oid) => ({ oid })));
  expect(turns).toBeGreaterThan(20);
  const paths = numbered(400, "d").map((folder) => `${folder}/f`);
  const last = await beside(library.lastModified(paths), (turn) => {
    if (turn === 70) own.git("commit-graph", "write", "--reachable");
    library.mergeBase("HEAD", "HEAD^");
  });
  expect(last).toMatchObject(own.lines("rev-list", "--reverse", "HEAD").map((oid) => ({ oid })));
});

test("a range that pauses is git's, whatever other calls load meanwhile, and through a new commit-graph", async () => {
  const own = tangle("skewed", 6, 200);
  const library = open(own, { threads: 1 });
  hurry();
  for (let bottom = 20; bottom < 190; bottom += 13) {
    const range = `c${bottom}..c199`;
    const ids = await beside(idsOf(library.log(range)), (turn) => library.commits(turn % 2 ? "c199" : "c0"));
    expect(ids).toEqual(own.lines("rev-list", range));
  }
  const expected = own.lines("rev-list", "c199", "--", "d");
  const ids = await beside(idsOf(library.log("c199", { paths: "d" })), (turn) => {
    if (turn === 3) own.git("commit-graph", "write", "--reachable", "--changed-paths");
  });
  expect(ids).toEqual(expected);
});

test("last changes asked for together are git's when a new commit-graph comes between them", async () => {
  const own = tangle("skewed", 7, 60);
  const library = open(own, { threads: 1 });
  const paths = own.lines("ls-tree", "-r", "--name-only", "c59");
  const ask = () => library.lastModified(paths, { at: "c59" });
  const expected = await ask();
  expect(new Set(expected.map(({ status }) => status))).toEqual(new Set(["found"]));
  // With the clock stopped, the calls take turns only where they await.
  vi.spyOn(time, "steadyTime").mockReturnValue(now);
  await new Promise(setImmediate);
  const first = ask();
  own.git("commit-graph", "write", "--reachable");
  expect(await Promise.all([first, ask(), ask()])).toEqual([expected, expected, expected]);
});

test("a log can be aborted while it finds nothing", async () => {
  const controller = new AbortController();
  const log = open(repo).log("c399", { paths: "nowhere", fullHistory: true, signal: controller.signal });
  hurry();
  await expect(beside(idsOf(log), () => controller.abort())).rejects.toMatchObject({ code: "aborted" });
});

test("an abort gets in among names that the shards cannot take", async () => {
  const controller = new AbortController();
  const library = open(repo, { threads: 1 });
  hurry();
  const job = library.infoMany(new Array(200).fill("c399^{/}"), controller);
  await expect(beside(job, (turn) => turn === 100 && controller.abort())).rejects.toMatchObject({ code: "aborted" });
});

test("two calls for what contains a commit both end, though a skewed date keeps them from sharing", async () => {
  const line = Repo.init();
  const dateOf = (n: number) => (n === 9 ? 1600000000 : 1700000000 + n);
  const commit = (n: number) => `commit refs/tags/v1\ncommitter C <c@example.com> ${dateOf(n)} +0000\ndata 0\n\n`;
  line.pipe(
    numbered(700)
      .map((_, n) => commit(n))
      .join(""),
    "fast-import",
    "--quiet",
  );
  const library = open(line, { threads: 1 });
  const options = { contains: true, always: true };
  library.describe("v1~690", options);
  const names = ["v1~694", "v1~695"];
  hurry();
  const both = await Promise.all(names.map((name) => library.describeMany([name], options)));
  expect(both.flat()).toMatchObject(
    names.map((name) => ({ text: line.git("describe", "--contains", "--always", name) })),
  );
});
