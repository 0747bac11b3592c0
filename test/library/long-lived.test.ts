import { rmSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { commitBody } from "../harness/collide.js";
import { expectSame } from "../harness/compare.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { numbered, Repo, ROOT } from "../harness/sandbox.js";

const repo = Repo.init();
const head = repo.commit("large", Object.fromEntries(["a", "b", "c"].map((name) => [name, name.repeat(3e6)])));
repo.git("repack", "-qad");
repo.importBlobs(numbered(5000));
const ids = repo.allIds();
repo.write("../ids.json", JSON.stringify(ids));

/** Runs code in a process of its own, whose memory and threads are only its own, and returns what it returns. */
function inProcess(code: string, env = {}) {
  const program = `
    const { openRepository } = require(${JSON.stringify(ROOT)}), ids = require("../ids.json");
    const sleep = require("node:timers/promises").setTimeout;
    const threads = () => require("node:fs").readdirSync("/proc/self/task").length;
    const peak = () => process.resourceUsage().maxRSS >> 10;
    (async () => { ${code} })().then((result) => console.log(JSON.stringify(result)));`;
  const { status, stdout, stderr } = repo.run(process.execPath, ["--expose-gc", "-e", program], {
    env: { OIDEX_MMAP: "on", ...env },
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

async function oidsOf(results) {
  const oids: string[] = [];
  for await (const { oid } of await results) oids.push(oid);
  return oids;
}

describe.skipIf(process.platform !== "linux")("in a process of its own", () => {
  test("thousands of bulk calls at once get their own answers, in bounded memory", () => {
    const { wrong, megabytes } = inProcess(`
      const repo = openRepository(".", { threads: 2, cache: false });
      let wrong = 0;
      await Promise.all(Array.from({ length: 2500 }, async (_, client) => {
        const wanted = Array.from({ length: 64 }, (_, n) => ids[(client * 131 + n * (client + 1)) % ids.length]);
        const results = await repo[client % 2 ? "infoMany" : "lookupMany"](wanted.map((oid) => oid.slice(0, 12)));
        wrong += wanted.filter((oid, n) => results[n].oid !== oid).length;
      }));
      return { wrong, megabytes: peak() };`);
    expect(wrong).toBe(0);
    expect(megabytes).toBeLessThan(500);
  });

  test("workers and memory go when a burst is over, and work goes on afterwards", () => {
    const program = `
      const repo = openRepository(".", { threads: 3 });
      await require("node:fs/promises").stat(".");
      const before = threads();
      let bytes = 0;
      await repo.infoMany(ids);
      await Promise.all(Array.from({ length: 40 }, async () => {
        for await (const { data } of repo.readMany(["@:a", "@:b", "@:c"])) bytes += data.length;
      }));
      const busy = threads() - before;
      const held = () => (gc(), process.memoryUsage().arrayBuffers >> 20);
      for (let turn = 0; turn < 60 && (threads() > before || held() > 60); turn++) await sleep(500);
      const idle = { workers: threads() - before, megabytes: held(), resident: process.memoryUsage.rss() >> 20 };
      return { bytes, busy, idle, isRight: (await repo.infoMany(ids)).every(({ oid }, n) => oid === ids[n]) };`;
    // Left to adjust its threshold, glibc now and then keeps the pages of large buffers that the program has freed.
    const seen = inProcess(program, { MALLOC_MMAP_THRESHOLD_: "131072" });
    expect(seen).toMatchObject({ bytes: 360e6, busy: 2, idle: { workers: 0 }, isRight: true });
    expect(seen.idle.megabytes).toBeLessThanOrEqual(60);
    expect(seen.idle.resident).toBeLessThan(300);
  });

  test("200 open repositories share one pool, which goes with the last of them", () => {
    const seen = inProcess(`
      await require("node:fs/promises").stat(".");
      const before = threads();
      const repos = Array.from({ length: 200 }, () => openRepository(".", { threads: 3 }));
      const lists = await Promise.all(repos.map((repo, n) => repo.infoMany(ids.slice(n, n + 100))));
      const workers = threads() - before;
      for (const repo of repos) repo.close();
      for (let turn = 0; turn < 500 && threads() > before; turn++) await sleep(20);
      const isRight = lists.every((list, n) => list.every(({ oid }, place) => oid === ids[n + place]));
      return { workers, left: threads() - before, isRight, megabytes: peak() };`);
    expect(seen).toMatchObject({ workers: 2, left: 0, isRight: true });
    expect(seen.megabytes).toBeLessThan(500);
  });

  test("what is closed is let go, though the program is never idle", () => {
    const bytesEach = inProcess(`
      const repo = openRepository(".", { threads: 1 });
      const heapAfter = async (count) => {
        for (let n = 0; n < count; n++) {
          const user = n % 2 ? repo.snapshot() : openRepository(".", { threads: 1 });
          await user.infoMany(ids.slice(0, 100));
          user.close();
        }
        await sleep(1);
        return gc(), process.memoryUsage().heapUsed;
      };
      const before = await heapAfter(300);
      return ((await heapAfter(400)) - before) / 400;`);
    // Each takes about 36,000 while it is open.
    expect(bytesEach).toBeLessThan(12_000);
  });

  test("a dropped repository goes though its onWarning holds it, and one in use is still heard", () => {
    for (const kind of ["branch", "tag"]) repo.git(kind, "twin");
    const seen = inProcess(`
      const heard = [];
      const listening = () => {
        const repo = openRepository(".", { onWarning: (message) => heard.push(repo.gitDir && message) });
        return repo;
      };
      const [dropped, kept] = [new WeakRef(listening()), listening().snapshot()];
      for (let turn = 0; turn < 5; turn++) await sleep(10), gc();
      kept.resolve("twin");
      return { isGone: !dropped.deref(), heard };`);
    expect(seen).toEqual({ isGone: true, heard: ["refname 'twin' is ambiguous."] });
  });

  test.each([0, 25, 50, 75, 100])("process.exit %i ms into the pool's start is a clean exit", (delay) => {
    const code = `openRepository(".", { threads: 3 }).infoMany(ids); await sleep(${delay}); console.log(1); process.exit(0);`;
    expect(inProcess(code)).toBe(1);
  });

  test("closing a repository while its pool starts never ends the process", () => {
    const codes = inProcess(`
      const codes = new Set();
      for (let delay = 0; delay < 100; delay += 12) {
        const repo = openRepository(".", { threads: 2 });
        const job = repo.infoMany(ids).then(() => "closed", (error) => error.code);
        await sleep(delay);
        repo.close();
        codes.add(await job);
      }
      return [...codes];`);
    expect(codes).toEqual(["closed"]);
  });
});

describe("no call waits for ever", () => {
  const small = ids.slice(0, 100);

  test("behind loops that are never finished", async () => {
    const library = open(repo, { threads: 2 });
    const loops = numbered(30).map(() => library.readMany([...small, "@:a"]));
    await Promise.all(loops.map((loop) => loop.next()));
    expect(await oidsOf(library.readMany(small))).toEqual(small);
    expect(await oidsOf(loops[0])).toEqual([...small.slice(1), library.resolve("@:a")]);
  });

  test("in loops nested deeper than the budget is wide", async () => {
    const library = open(repo, { threads: 2 });
    const descend = async (depth: number): Promise<string[]> => {
      for await (const _ of library.readMany(small))
        return depth === 0 ? oidsOf(library.infoMany(small)) : await descend(depth - 1);
      return [];
    };
    expect(await descend(40)).toEqual(small);
  });

  test("when those ahead of it in the queue are aborted, or their repository is closed", async () => {
    const [kept, closed] = [open(repo, { threads: 2 }), open(repo, { threads: 2 })];
    const controller = new AbortController();
    const random = seeded(1);
    const jobs = numbered(150).map((_, n) => {
      const call = random.pick(["infoMany", "readMany"] as const);
      const asked = (n % 3 === 0 ? closed : kept)[call](small, n % 3 === 1 ? { signal: controller.signal } : {});
      return oidsOf(asked).catch((error) => error.code);
    });
    controller.abort();
    closed.close();
    expect(await Promise.all(jobs)).toEqual(jobs.map((_, n) => ["closed", "aborted", small][n % 3]));
  });
});

describe("a name is taken as it is when it is handed over", () => {
  const wanted = ids.slice(0, 100);
  const calls = ["lookupMany", "infoMany", "abbreviateMany", "readMany"];

  test.each(calls)("by %s, from one buffer that an iterator fills again", async (call) => {
    const buffer = Buffer.alloc(40);
    const names = function* () {
      for (const oid of wanted) yield buffer.fill(oid);
    };
    expect(await oidsOf(open(repo)[call](names()))).toEqual(wanted);
  });

  test.each(calls)("by %s, from a list that changes after the call", async (call) => {
    for (const names of [wanted.map((oid) => Buffer.from(oid)), [...wanted]]) {
      const asked = open(repo)[call](names);
      for (const name of names) if (typeof name !== "string") name.fill("0");
      names.length = 1;
      expect(await oidsOf(asked)).toEqual(wanted);
    }
  });

  test("from the bytes of another realm", async () => {
    const name = runInNewContext("Uint8Array.of(72, 69, 65, 68)");
    const library = open(repo);
    expect(library.resolve(name)).toBe(head);
    expect(await oidsOf(library.lookupMany(new Array(70).fill(name)))).toEqual(new Array(70).fill(head));
  });

  test("and readMany draws only so far ahead from an iterator with no end, and closes it", async () => {
    let [drawn, isClosed] = [0, false];
    const names = function* () {
      try {
        for (; ; drawn++) yield head;
      } finally {
        isClosed = true;
      }
    };
    for await (const _ of open(repo).readMany(names())) break;
    expect(drawn).toBeLessThan(100_000);
    expect(isClosed).toBe(true);
  });
});

describe("an open repository sees", () => {
  test("the configuration of a work tree being turned on", () => {
    const own = Repo.withTwoCommits();
    const library = open(own);
    expect(library.abbreviate("HEAD")).toHaveLength(7);
    own.git("config", "extensions.worktreeConfig", "true");
    own.git("config", "--worktree", "core.abbrev", "12");
    expect(library.abbreviate("HEAD")).toBe(own.git("rev-parse", "--short", "HEAD"));
    expect(library.abbreviate("HEAD")).toHaveLength(12);
  });

  const FIRST_CALLS = {
    resolve: (library) => [library.resolve("HEAD")],
    commits: (library) => library.commits("HEAD").slice(0, 1),
    infoMany: (library) => oidsOf(library.infoMany(new Array(70).fill("HEAD"))),
    readMany: (library) => oidsOf(library.readMany(new Array(70).fill("HEAD"))),
    snapshot: (library) => [library.snapshot().resolve("HEAD")],
  };

  test("that it has been made anew with another hash, whatever is asked first", async () => {
    const own = Repo.withTwoCommits();
    const library = open(own, { threads: 2 });
    for (const [turn, [call, ask]] of Object.entries(FIRST_CALLS).entries()) {
      await library.infoMany(new Array(70).fill("HEAD~0"));
      const format = turn % 2 ? "sha1" : "sha256";
      rmSync(own.path(".git"), { recursive: true });
      own.git("init", "-q", "--template=", `--object-format=${format}`);
      const commit = own.commit(call);
      own.git("repack", "-qad");
      expect(new Set(await ask(library)), call).toEqual(new Set([commit]));
      expect(library.objectFormat).toBe(format);
    }
  });
});

test("a merge base above a commit from before 1970 is git's, with a commit-graph and without", () => {
  const own = Repo.init();
  const tree = own.git("mktree");
  const commit = (date: number, ...parents: string[]) =>
    own.pipe(
      commitBody(tree, "m", parents, `A <a> ${date} +0000`),
      ...["hash-object", "-w", "--literally", "-t", "commit", "--stdin"],
    );
  const fork = commit(900, commit(-7));
  const base = commit(300, commit(200, fork));
  const tips = [5000, 5001].map((date) => commit(date, base, fork));
  for (const [index, tip] of tips.entries()) own.git("branch", `tip${index}`, tip);
  const library = open(own);
  for (const step of [["status"], ["commit-graph", "write", "--reachable"]]) {
    own.git(...step);
    expect(expectSame(own, ["merge-base", ...tips]).stdout).toBe(`${base}\n`);
    expect(library.mergeBase(tips[0], tips[1])).toBe(base);
    expect([library.isAncestor(fork, base), library.isAncestor(base, fork)]).toEqual([true, false]);
  }
});
