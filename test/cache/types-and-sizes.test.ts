import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { unpack } from "msgpackr";
import { beforeAll, expect, test } from "vitest";
import { generateRepository } from "../../bench/generator/repository.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, CLI, newDirectory, numbered, Repo, ROOT } from "../harness/sandbox.js";

const OBJECTS = 5000;
let shared: Repo;
let input: string;
let expected: string;

function generated() {
  const repo = Repo.empty();
  generateRepository(repo.dir, { objects: OBJECTS });
  return repo;
}

beforeAll(() => {
  shared = generated();
  input = asLines(shared.allIds());
  expected = shared.askGit(["cat-file", "--batch-check"], { input }).stdout;
});

function withCache(base = shared) {
  const folder = `${newDirectory()}/cache`;
  const repo = base.at(".", { OIDEX_CACHE: folder, OIDEX_TRACE: "1" });
  return {
    repo,
    folder,
    files: () => (existsSync(folder) ? readdirSync(folder).map((name) => `${folder}/${name}`) : []),
    /** Checks the answers, and returns how many had to be worked out. */
    job(env = {}) {
      const { stdout, stderr } = repo.ask(["cat-file", "--batch-check"], { input, env });
      expect(stdout === expected).toBe(true);
      return JSON.parse(stderr.replace("trace: ", "")).cellsFilled;
    },
    status: () => JSON.parse(repo.ask(["cache", "status", "--format=json"]).stdout),
  };
}

test("a bulk job fills the cache, and the next process works nothing out", () => {
  const { job, files, status } = withCache();
  expect([job(), job(), job({ OIDEX_MMAP: "off" })]).toEqual([OBJECTS, 0, 0]);
  expect(status()).toMatchObject({
    files: 1,
    bytes: statSync(files()[0]).size,
    repository: { packs: 1, objects: OBJECTS, cached: OBJECTS },
  });
});

test("a small job writes nothing, and no job writes into the repository", () => {
  const { repo, files, job } = withCache();
  const listing = () => repo.run("find", [".", "-printf", "%p %T@\n"]).stdout;
  const before = listing();
  repo.ask(["cat-file", "--batch-check"], { input: input.slice(0, 41 * 500) });
  expect(files()).toEqual([]);
  job();
  expect(listing()).toBe(before);
});

test("a partial cache is added to", () => {
  const { repo, job } = withCache();
  repo.ask(["cat-file", "--batch-check"], { input: input.slice(0, 41 * 2500) });
  expect([job(), job()]).toEqual([OBJECTS - 2500, 0]);
});

test("build fills it, and clear removes only its own files", () => {
  const { repo, folder, files, job } = withCache();
  expect(repo.ask(["cache", "build"]).stdout).toContain(`${OBJECTS} of ${OBJECTS} packed objects`);
  expect(job()).toBe(0);
  writeFileSync(`${folder}/notes.txt`, "mine");
  expect(repo.ask(["cache", "clear"]).status).toBe(0);
  expect(files()).toEqual([`${folder}/notes.txt`]);
});

test("it lives under the user's cache folder unless it is off", () => {
  const repo = shared.at(".", { XDG_CACHE_HOME: newDirectory() });
  repo.ask(["cat-file", "--batch-check"], { input, env: { OIDEX_CACHE: "off" } });
  expect(readdirSync(repo.env.XDG_CACHE_HOME as string)).toEqual([]);
  repo.ask(["cat-file", "--batch-check"], { input });
  expect(readdirSync(`${repo.env.XDG_CACHE_HOME}/oidex`)).toHaveLength(1);
});

test("a file has the documented layout", () => {
  const { job, files } = withCache();
  job();
  const bytes = readFileSync(files()[0]);
  expect(bytes.toString("latin1", 0, 8)).toBe("OIDEXCOL");
  const header = unpack(bytes.subarray(12, 12 + bytes.readUInt32LE(8)));
  expect(header).toMatchObject({
    version: 1,
    count: OBJECTS,
    known: OBJECTS,
    pack: Buffer.from(shared.packFiles(".pack", "objects/pack")[0]),
  });
  const cell = bytes.readInt32LE(bytes.length - OBJECTS * 4);
  expect(`${["commit", "tree", "blob", "tag"][(cell & 7) - 1]} ${cell >> 3}`).toBe(
    expected.slice(41, expected.indexOf("\n")),
  );
});

test("a damaged segment is worked out again, and the file is mended", () => {
  const { repo, job, files } = withCache();
  job();
  repo.alter(files()[0], (bytes) => bytes.fill(0x13, bytes.length - 400, bytes.length - 396));
  const refilled = job();
  expect(refilled).toBeGreaterThan(0);
  expect(refilled).toBeLessThan(60);
  repo.ask(["cache", "build"]);
  expect(job()).toBe(0);
});

test("every altered file still gives git's answers", async () => {
  const { repo, job, files } = withCache();
  job();
  const [file] = files();
  const good = readFileSync(file);
  const ids = shared.allIds();
  const random = seeded(1);
  for (let round = 0; round < 60; round++) {
    const bytes = Buffer.from(good);
    const at = random.below(random.pick([200, 2400, bytes.length]));
    bytes[at] ^= 1 << random.below(8);
    repo.alter(file, () => (round % 10 === 0 ? bytes.subarray(0, at) : bytes));
    using library = open(repo, { threads: 1 });
    const results = await library.infoMany(ids);
    expect(
      asLines(results.map((info) => (info.status === "found" ? `${info.oid} ${info.type} ${info.size}` : ""))) ===
        expected,
    ).toBe(true);
  }
});

test("a file that is rewritten in place under a running process is dropped", async () => {
  const { repo, job, files } = withCache();
  job();
  const library = open(repo, { threads: 1 });
  const ids = shared.allIds();
  const before = await library.infoMany(ids);
  truncateSync(files()[0], 100);
  expect(await library.infoMany(ids)).toEqual(before);
});

test("a file from another repository with the same pack is not trusted", () => {
  const [ours, theirs] = [withCache(), withCache(generated())];
  ours.job();
  theirs.job();
  writeFileSync(ours.files()[0], readFileSync(theirs.files()[0]));
  expect(ours.job()).toBe(OBJECTS);
});

test("a folder that cannot be written changes no answer, but fails a build", () => {
  const { repo, job } = withCache();
  const env = { OIDEX_CACHE: `${ROOT}/package.json/cache` };
  expect(job(env)).toBe(OBJECTS);
  expect(repo.ask(["cache", "build"], { env })).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("unable to write"),
  });
});

test("the size cap evicts the file that has been unused for longest, and what killed writers left", () => {
  const { repo, folder, files, job } = withCache();
  job();
  const [first] = files();
  const [old, older, abandoned] = ["a".repeat(16), "b".repeat(16), `${"c".repeat(16)}.oidex.1-x.tmp`].map(
    (name) => `${folder}/${name}${name.endsWith("tmp") ? "" : ".oidex"}`,
  );
  for (const [index, path] of [old, older, abandoned].entries()) {
    writeFileSync(path, Buffer.alloc(index < 2 ? 20_000 : 10));
    utimesSync(path, 1e9 - index, 1e9 - index);
  }
  repo.alter(first, () => Buffer.alloc(0));
  job({ OIDEX_CACHE_LIMIT: "50k" });
  expect(files().sort()).toEqual([first, old].sort());
});

test("cache build refuses a limit under which it would save nothing", () => {
  const { repo } = withCache(generated());
  const env = { OIDEX_CACHE: repo.path("../small"), OIDEX_CACHE_LIMIT: String(repo.allIds().length * 4 + 100) };
  expect(repo.ask(["cache", "build"], { env })).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("OIDEX_CACHE_LIMIT allows"),
  });
});

test("a new pack keeps what is cached for the others", () => {
  const { repo, job, files } = withCache(generated());
  job();
  repo.importBlobs(numbered(10));
  repo.git("multi-pack-index", "write");
  expect([job(), files().length]).toEqual([0, 1]);
});

test("processes may fill and evict one cache at once, and be killed while they do", async () => {
  const others = [shared, generated(), generated()];
  const { folder, job } = withCache();
  const runs = numbered(12).map(
    (_, n) =>
      new Promise<string>((resolve) => {
        const repo = others[n % 3];
        const child = spawn(process.execPath, [CLI, "cat-file", "--batch-check"], {
          cwd: repo.dir,
          env: { ...repo.env, OIDEX_CACHE: folder, OIDEX_CACHE_LIMIT: "40k" },
        });
        let output = "";
        child.stdout.on("data", (piece) => {
          output += piece;
          // The cache is written just after the last answer.
          if (n % 4 === 0 && output.length > expected.length / 2) child.kill("SIGKILL");
        });
        child.on("close", (status, signal) => resolve(signal ? "killed" : `${status} ${output === expected}`));
        child.stdin.on("error", () => {}).end(input);
      }),
  );
  expect((await Promise.all(runs)).filter((result) => result !== "killed" && result !== "0 true")).toEqual([]);
  expect([0, OBJECTS]).toContain(job());
});
