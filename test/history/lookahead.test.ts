import { setTimeout } from "node:timers/promises";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Crew } from "../../src/batch/ahead/crew.js";
import { Lane, PostedUnit } from "../../src/batch/ahead/lane.js";
import { sharedPool } from "../../src/batch/schedule/pool.js";
import { Workers } from "../../src/batch/schedule/workers.js";
import type { Repository } from "../../src/index.js";
import { RUN, STRETCH, UNIT_KIND } from "../../src/kernel/ahead/layout.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, numbered, Repo, ROOT } from "../harness/sandbox.js";

const worker = vi.hoisted(() => ({ file: undefined as string | undefined }));
vi.mock("../../src/platform/installed.js", async (original) => {
  const real = await original<typeof import("../../src/platform/installed.js")>();
  return { ...real, workerFile: () => worker.file ?? real.workerFile() };
});

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  worker.file = undefined;
});

/** Commits over nested folders, with merges, deletions and messages that fill many stretches of a pack. */
function history(count: number, ...options: string[]) {
  const repo = Repo.init(...options);
  const random = seeded(3);
  const commit = (_: string, n: number) => {
    const message = numbered(12)
      .map(() => random.below(2 ** 30).toString(36))
      .join(" ");
    const path = `d${random.below(4)}/e${random.below(3)}/f${random.below(5)}`;
    return [
      `commit refs/heads/main\nmark :${n + 1}\ncommitter C <c@x> ${1000 + n} +0000\ndata ${message.length}\n${message}\n`,
      n % 9 === 8 ? `merge :${n - 5}\n` : "",
      n === 0 ? "M 644 inline d0/old\ndata 0\n" : "",
      n % 97 === 96 ? `D d${1 + random.below(3)}\n` : `M 644 inline ${path}\ndata ${`${n}`.length}\n${n}\n`,
    ].join("");
  };
  repo.pipe(numbered(count).map(commit).join(""), "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
  return repo;
}

const imported = history(3000);
const repacked = history(3000, "--object-format=sha256");
repacked.git("repack", "-qadf");

async function all<T>(items: AsyncIterable<T>) {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

const suffixed = (repo: Repo) =>
  repo
    .lines("rev-list", "-2000", "main")
    .map((oid, index) => oid.slice(0, 12) + ["~1", "^{tree}", "^{commit}"][index % 3]);

/** Each job, with git's answer and the kind of unit that it must gain by. */
const JOBS: Record<string, [number, (library: Repository, repo: Repo) => unknown, (repo: Repo) => unknown]> = {
  commits: [STRETCH, (library) => library.commits("main"), (repo) => repo.lines("rev-list", "main")],
  log: [
    STRETCH,
    async (library) => (await all(library.log("main"))).map(({ oid, subject }) => `${oid} ${subject}`),
    (repo) => repo.lines("log", "--format=%H %s", "main"),
  ],
  "a log in reverse": [
    RUN,
    async (library) => (await all(library.log("main", { reverse: true }))).map(({ subject }) => subject),
    (repo) => repo.lines("log", "--reverse", "--format=%s", "main"),
  ],
  "a log with changes": [
    RUN,
    async (library) =>
      (await all(library.log("main", { changes: true }))).flatMap(({ oid, changes }) => [
        oid,
        ...changes.map(({ status, path }) => `${status}\t${path}`),
      ]),
    (repo) => repo.lines("log", "--format=%H", "--name-status", "--no-renames", "--diff-merges=first-parent", "main"),
  ],
  fileHistories: [
    RUN,
    async (library) => (await library.fileHistories(["d0/old"], { at: "main" }))[0].commits.map(({ oid }) => oid),
    (repo) => repo.lines("log", "--follow", "--format=%H", "main", "--", "d0/old"),
  ],
  reachableObjects: [
    RUN,
    async (library) =>
      (await all(library.reachableObjects("main")))
        .flatMap((table) => numbered(table.length).map((_, row) => table.at(row).oid))
        .sort(),
    (repo) => repo.lines("rev-list", "--objects", "--no-object-names", "main").sort(),
  ],
  "names with steps": [
    RUN,
    async (library, repo) => (await library.lookupMany(suffixed(repo))).map(({ oid }) => oid),
    (repo) => repo.pipe(asLines(suffixed(repo)), "cat-file", "--batch-check=%(objectname)").split("\n"),
  ],
};

/** Counts, for each kind of unit, those from which the calling thread took records. */
function countUses() {
  const uses = [0, 0];
  const { collect } = PostedUnit.prototype;
  vi.spyOn(PostedUnit.prototype, "collect").mockImplementation(function (this: PostedUnit) {
    const end = collect.call(this);
    if (end > 0) uses[this.cells[UNIT_KIND]]++;
    return end;
  });
  return uses;
}

const answers = new Map<string, string>();

async function expectGitsFrom(library: Repository, repo: Repo, job: string) {
  const [, ours, gits] = JOBS[job];
  const key = `${repo.dir} ${job}`;
  if (!answers.has(key)) answers.set(key, JSON.stringify(gits(repo)));
  expect(JSON.stringify(await ours(library, repo)) === answers.get(key), job).toBe(true);
}

async function expectGits(repo: Repo, job: string, options: object) {
  const library = open(repo, { cache: false, ...options });
  await expectGitsFrom(library, repo, job);
  library.close();
}

describe.each([
  ["an import", imported, 2, "on"],
  ["a repack", repacked, 5, "off"],
] as const)("in the pack of %s", (_, repo, threads, OIDEX_MMAP) => {
  test.each(Object.keys(JOBS))("workers prepare %s, and the answer is git's", async (job) => {
    const uses = countUses();
    await expectGits(repo, job, { threads, env: { OIDEX_MMAP } });
    expect(uses[JOBS[job][0]]).toBeGreaterThan(1);
  });
});

test("the command has the workers too", () => {
  const args = ["rev-list", "--objects", "main"];
  const { stdout } = repacked.ask(["--threads=3", ...args], { env: { OIDEX_CACHE: "off" } });
  expect(stdout === `${repacked.git(...args)}\n`).toBe(true);
});

test("jobs that race the workers, and each other, give git's answers", async () => {
  vi.stubEnv("OIDEX_TEST_WAIT", "");
  const library = open(repacked, { cache: false, threads: 3 });
  for (let round = 0; round < 2; round++)
    await Promise.all(Object.keys(JOBS).map((job) => expectGitsFrom(library, repacked, job)));
});

test("with one thread, or for a short job by default, no worker is asked for", async () => {
  const enlist = vi.spyOn(sharedPool, "enlist");
  await expectGits(imported, "a log with changes", { threads: 1 });
  await expectGits(imported, "commits", {});
  expect(enlist).not.toHaveBeenCalled();
});

test("synchronous code that opens and closes repositories keeps one set of workers", async () => {
  const stop = vi.spyOn(Workers.prototype, "stop");
  for (let round = 0; round < 4; round++) {
    const library = open(imported, { cache: false, threads: 2 });
    expect(library.commits("main")).toHaveLength(3000);
    library.close();
  }
  expect(stop.mock.calls.length).toBeLessThan(2);
  while (sharedPool.isActive) await setTimeout(10);
});

test("what workers make of a replaced commit or tree is not used", async () => {
  const repo = history(1500);
  repo.git("replace", "--graft", "main~900", "main~950");
  repo.git("replace", "main~700:d0", "main~720:d0");
  for (const job of ["commits", "a log in reverse", "a log with changes"]) await expectGits(repo, job, { threads: 2 });
});

test.each(["main~1000", "main~1000^{tree}"])(
  "damage to %s is met by the calling thread, in its place",
  async (name) => {
    const repo = history(1500);
    const oid = repo.git("rev-parse", name);
    const listed = repo.lines("verify-pack", "-v", ...repo.packFiles(".idx")).find((line) => line.startsWith(oid));
    const [, , , length, offset] = (listed as string).split(/ +/).map(Number);
    repo.alter(
      repo.packFiles(".pack")[0],
      (bytes) => void bytes.writeUInt8(bytes[offset + length - 1] ^ 1, offset + length - 1),
    );
    const outcomes = [];
    for (const threads of [1, 2]) {
      const oids: string[] = [];
      const read = async () => {
        for await (const { oid } of open(repo, { cache: false, threads }).log("main", { changes: true }))
          oids.push(oid);
      };
      outcomes.push([await read().catch(({ code, message }) => [code, message]), oids.length, oids.at(-1)]);
    }
    expect(outcomes[0][0][0]).toBe("corrupt");
    expect(outcomes[0][1]).toBeGreaterThan(900);
    expect(outcomes[1]).toEqual(outcomes[0]);
  },
);

test("an abort stops the workers' share, and a crew that is left idle ends", async () => {
  const [stop, end] = [vi.spyOn(Crew.prototype, "stop"), vi.spyOn(Crew.prototype, "end")];
  const controller = new AbortController();
  const log = open(imported, { cache: false, threads: 2 }).log("main", { changes: true, signal: controller.signal });
  for (let count = 0; count < 500; count++) await log.next();
  stop.mockClear();
  controller.abort();
  await expect(all(log)).rejects.toMatchObject({ code: "aborted" });
  expect(stop).toHaveBeenCalled();
  while (end.mock.calls.length === 0) await setTimeout(50);
});

// These come last, since a pool whose workers have failed starts no more for a while.
describe("a worker costs no answer", () => {
  /** It claims every unit that it finds, and prepares none. */
  const CLAIM = `const { states, runs } = task.board;
    for (let at = runs.states; at < states.length; at++) if (states[at] % 4 === 1) Atomics.compareExchange(states, at, states[at] & ~3 | 1, states[at] & ~3 | 2);`;
  const SLEEP = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);";

  test.each([
    ["is late", `${SLEEP} return require(${JSON.stringify(`${ROOT}/dist/worker.cjs`)})(task);`],
    ["holds units and does nothing", `if (task.board) for (let turn = 0; turn < 10; turn++) { ${CLAIM} ${SLEEP} }`],
    ["dies with units in hand", `if (task.board) { ${CLAIM} } process.exit(1);`],
  ])("if it %s", async (name, code) => {
    vi.stubEnv("OIDEX_TEST_WAIT", "");
    while (sharedPool.isActive) await setTimeout(10);
    worker.file = imported.path(`../${name}.cjs`);
    imported.write(worker.file, `module.exports = (task) => { ${code} };`);
    const posts = vi.spyOn(Lane.prototype, "post");
    const library = open(imported, { cache: false, threads: 3 });
    for (const job of Object.keys(JOBS)) await expectGitsFrom(library, imported, job);
    expect(posts).toHaveBeenCalled();
  });
});
