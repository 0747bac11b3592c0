import { existsSync, readdirSync, readFileSync, readlinkSync, rmSync, truncateSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { forger } from "../harness/collide.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, CLI, IS_REFERENCE_GIT, numbered, Repo, ROOT } from "../harness/sandbox.js";

/** The deleted files under `dir` that a process still has mapped or open. */
function deletedButHeld(dir: string, pid: number | string = "self") {
  const links = readdirSync(`/proc/${pid}/fd`).flatMap((fd) =>
    existsSync(`/proc/${pid}/fd/${fd}`) ? readlinkSync(`/proc/${pid}/fd/${fd}`) : [],
  );
  return [...readFileSync(`/proc/${pid}/maps`, "utf8").split("\n"), ...links].filter(
    (line) => line.includes(dir) && line.includes("(deleted)"),
  );
}

function packedRepo(blobs = 300) {
  const repo = Repo.withTwoCommits();
  repo.git("repack", "-qad");
  repo.importBlobs(numbered(blobs));
  return repo;
}

describe("the next request sees", () => {
  test("new, moved, packed and deleted refs", () => {
    const repo = Repo.withTwoCommits();
    const library = open(repo);
    const steps = [
      ["branch", "x", "HEAD~1"],
      ["branch", "-f", "x", "HEAD"],
      ["pack-refs", "--all"],
      ["tag", "x", "HEAD~1"],
      ["tag", "-d", "x"],
      ["branch", "-D", "x"],
    ];
    for (const step of [["status"], ...steps]) {
      repo.git(...step);
      const found = library.lookup("x");
      expect(found.status === "found" ? `${found.oid}\n` : "").toBe(
        repo.askGit(["rev-parse", "-q", "--verify", "x"]).stdout,
      );
    }
  });

  test("any change to refs, in a bulk call that lists their folders and in a listing", async () => {
    const repo = Repo.withTwoCommits();
    const library = open(repo);
    const random = seeded(Number(process.env.FUZZ_SEED ?? 1));
    const commits = repo.lines("rev-list", "HEAD");
    const short = ["x", "x/y", "x/y/z", "x/w", "beef", commits[0].slice(0, 6), "o/HEAD", "o"];
    const refs = ["heads", "tags", "remotes"].flatMap((folder) => short.map((name) => `refs/${folder}/${name}`));
    // The misses come first, so that the rest is looked up in listings.
    const names = [...numbered(70, "none"), ...short, ...refs, ...short.map((name) => `${name}^{tree}`)];
    const update = () => ["update-ref", random.pick(refs), random.pick(commits)];
    const steps = [
      update,
      update,
      update,
      () => ["update-ref", "--no-deref", "-d", random.pick(refs)],
      () => ["symbolic-ref", random.pick(refs), "refs/heads/main"],
      () => ["pack-refs", "--all"],
    ];
    for (let turn = 0; turn < 40 * Number(process.env.FUZZ_SCALE ?? 1); turn++) {
      // Git refuses a step where a ref is in the way.
      repo.askGit(random.pick(steps)());
      const found = (await library.lookupMany(names)).map(({ oid }, index) => oid ?? `${names[index]} missing`);
      expect(found.join("\n")).toBe(repo.pipe(asLines(names), "cat-file", "--batch-check=%(objectname)"));
      const all = repo.lines("for-each-ref", "--format=%(refname) %(objectname)");
      for (const prefix of ["refs/", "refs/heads/x", "refs/tags/x/"])
        expect(library.refs({ prefix }).map(({ name, oid }) => `${name} ${oid}`)).toEqual(
          all.filter((line) => line.startsWith(prefix)),
        );
    }
  });

  test("that a prefix has become ambiguous, or hidden by a branch, on every thread", async () => {
    const repo = packedRepo();
    const library = open(repo, { threads: 3 });
    const [head, parent] = repo.lines("rev-list", "HEAD");
    const names = [...repo.allIds(), head.slice(0, 4), head.slice(0, 9)];
    const last = async () =>
      (await library.lookupMany(names))
        .slice(-2)
        .map((result) => (result.status === "found" ? result.oid : result.status));
    expect(await last()).toEqual([head, head]);
    const rival = forger(repo)("blob", head.slice(0, 4));
    expect(await last()).toEqual(["ambiguous", head]);
    repo.pipe(`${rival}\n`, "pack-objects", "-q", ".git/objects/pack/pack");
    repo.git("prune-packed");
    repo.git("branch", head.slice(0, 9), parent);
    expect(await last()).toEqual(["ambiguous", parent]);
    repo.git("repack", "-qad");
    expect((await last())[0]).toBe(head);
  });

  test("a change made in the same tick as the last one", () => {
    const repo = Repo.withTwoCommits();
    const library = open(repo);
    const ids = repo.lines("rev-list", "HEAD");
    for (let round = 0; round < 300; round++) {
      repo.write(".git/packed-refs", `${ids[round % 2]} refs/tags/t\n`);
      expect(library.resolve("t")).toBe(ids[round % 2]);
    }
  });

  test("changed config, alternates, index, replace refs and shallow boundary", () => {
    const [repo, other] = [Repo.withTwoCommits(), packedRepo()];
    const library = open(repo);
    const foreign = other.pipe("17", "hash-object", "--stdin");
    const state = () => [
      library.abbreviate("HEAD").length,
      library.lookup(foreign).status,
      library.lookup(":new").status,
      library.info("HEAD:one.txt").type,
      library.commits("HEAD").length,
    ];
    expect(state()).toEqual([7, "missing", "missing", "blob", 2]);
    repo.git("config", "core.abbrev", "11");
    repo.write(".git/objects/info/alternates", `${other.dir}/.git/objects\n`);
    repo.write("new", "");
    repo.git("add", "new");
    repo.git("replace", "-f", "HEAD:one.txt", "HEAD^{tree}");
    repo.write(".git/shallow", `${repo.git("rev-parse", "HEAD")}\n`);
    expect(state()).toEqual([11, "found", "found", "tree", 1]);
  });

  test("a rewritten multi-pack index and commit-graph", async () => {
    const repo = packedRepo();
    const library = open(repo, { threads: 2, env: { OIDEX_MMAP: "on" } });
    for (const round of numbered(3)) {
      repo.commit(`more ${round}`);
      repo.git("repack", round === "2" ? "-qad" : "-qd", "--write-midx");
      repo.git("commit-graph", "write", "--reachable", ...(round === "1" ? ["--split"] : []));
      expect(library.commits("HEAD")).toEqual(repo.lines("rev-list", "HEAD"));
      const ids = repo.allIds();
      expect(
        (await library.infoMany([...ids, ...ids, ...ids, ...ids, ...ids])).filter(({ status }) => status !== "found"),
      ).toEqual([]);
    }
  });
});

describe.skipIf(process.platform !== "linux").each(["on", "off"])("with mapping %s", (OIDEX_MMAP) => {
  test("deleted packs are let go at the next request, whatever it asks", async () => {
    // A small file is copied, and so is never held.
    const repo = packedRepo(5000);
    const library = open(repo, { threads: 2, env: { OIDEX_MMAP } });
    await library.infoMany(repo.allIds());
    library.read("HEAD");
    repo.commit("three");
    repo.git("repack", "-qad");
    // Without a mapping, a pack whose pages were at hand has not been opened again.
    if (OIDEX_MMAP === "on") expect(deletedButHeld(repo.dir)).not.toEqual([]);
    library.currentBranch();
    expect(deletedButHeld(repo.dir)).toEqual([]);
  });

  test("a running cat-file lets go of them too", async () => {
    const repo = packedRepo(5000).at(".", { OIDEX_MMAP });
    using server = repo.serve(["cat-file", "--batch-check"]);
    await server.ask("HEAD");
    repo.commit("three");
    repo.git("repack", "-qad");
    expect(await server.ask("HEAD")).toContain(" commit ");
    expect(deletedButHeld(repo.dir, server.child.pid)).toEqual([]);
  });

  test("a snapshot lists a ref with the value that it has already given", () => {
    const repo = Repo.withTwoCommits();
    const snapshot = open(repo).snapshot();
    const before = snapshot.resolve("main");
    repo.commit("three");
    expect(snapshot.refs({ pointsAt: "main" })).toMatchObject([{ name: "refs/heads/main", oid: before }]);
  });

  test("a snapshot outlives a repack, and closing the repository releases it", async () => {
    const repo = packedRepo(5000);
    const loose = repo.commit("loose");
    const library = open(repo, { threads: 2, env: { OIDEX_MMAP } });
    const snapshot = library.snapshot();
    expect(snapshot.resolve("HEAD")).toBe(loose);
    const ids = repo.allIds();
    repo.commit("later");
    repo.git("repack", "-qadk");
    library.info("HEAD");
    expect(snapshot.resolve("HEAD")).toBe(loose);
    expect(snapshot.read(loose).type).toBe("commit");
    expect((await snapshot.infoMany(ids)).filter(({ status }) => status !== "found")).toEqual([]);
    library.close();
    expect(thrown(() => snapshot.resolve("HEAD"))).toMatchObject({ code: "closed" });
    expect(deletedButHeld(repo.dir)).toEqual([]);
  });
});

describe("a job's end", () => {
  const manyNames = (repo: Repo) => new Array(400).fill(repo.allIds()).flat();

  test.each([0, 1, 3, 8])("close() after %i turns of the event loop is a result or a typed error", async (turns) => {
    const repo = packedRepo();
    const library = open(repo, { threads: 3, cache: false, env: { OIDEX_MMAP: "on" } });
    const names = manyNames(repo);
    await library.infoMany(names.slice(0, 1000));
    const jobs = [library.infoMany(names), library.abbreviateMany(names), library.readMany(names).next()].map((job) =>
      job.then(
        () => "done",
        (error) => error.code,
      ),
    );
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    library.close();
    for (const outcome of await Promise.all(jobs))
      expect(turns === 0 ? ["closed"] : ["closed", "done"]).toContain(outcome);
    expect(thrown(() => library.info("HEAD"))).toMatchObject({ code: "closed" });
    await expect(library.lookupMany([])).rejects.toMatchObject({ code: "closed" });
  });

  test("an abort is a typed error, and the repository goes on working", async () => {
    const repo = packedRepo();
    const library = open(repo, { threads: 2 });
    const controller = new AbortController();
    const job = library.infoMany(manyNames(repo), { signal: controller.signal });
    controller.abort("enough");
    await expect(job).rejects.toMatchObject({ code: "aborted", cause: "enough" });
    await expect(library.readMany(["HEAD"], { signal: controller.signal }).next()).rejects.toMatchObject({
      code: "aborted",
    });
    expect((await library.infoMany(manyNames(repo))).every(({ status }) => status === "found")).toBe(true);
  });

  test("onWarning may close the repository", () => {
    const repo = packedRepo();
    repo.git("tag", "main");
    const library = open(repo, { env: { OIDEX_MMAP: "on" }, onWarning: () => library.close() });
    expect(library.read("main:one.txt").data.toString()).toBe("one\n");
    expect(thrown(() => library.read("HEAD"))).toMatchObject({ code: "closed" });
  });

  test("an open repository, pool and all, never keeps Node alive", () => {
    const repo = packedRepo();
    const program = `require(${JSON.stringify(ROOT)}).openRepository(".", { threads: 3 }).infoMany(${JSON.stringify(repo.allIds())}).then((all) => console.log(all.length))`;
    expect(repo.run(process.execPath, ["-e", program])).toEqual({ status: 0, stdout: "306\n", stderr: "" });
  });

  test("a stream whose object is pruned before it starts fails with a typed error", async () => {
    const repo = Repo.withTwoCommits();
    const stream = open(repo).stream("HEAD:one.txt");
    rmSync(repo.loosePath(stream.oid));
    await expect(stream.toArray()).rejects.toMatchObject({ code: "missing" });
  });

  test("a closed pipe ends the command quietly, and a full disk is reported", () => {
    const repo = packedRepo();
    const input = asLines(manyNames(repo));
    const shell = (script: string) =>
      repo.run("bash", ["-c", script, "sh", process.execPath, CLI, "cat-file", "--batch-check"], { input });
    expect(shell('set -o pipefail; "$@" | head -c 1 >/dev/null')).toEqual({ status: 141, stdout: "", stderr: "" });
    if (existsSync("/dev/full"))
      expect(shell('"$@" >/dev/full')).toEqual({
        status: 128,
        stdout: "",
        stderr: "fatal: write failure on 'stdout': No space left on device\n",
      });
  });
});

describe("a pack that changes in place", () => {
  test.each([".idx", ".pack"])(
    "is an error that names it while its %s is cut short, and serves again once whole",
    async (extension) => {
      const repo = packedRepo(3000);
      const library = open(repo, { env: { OIDEX_MMAP: "on" } });
      const oid = repo.pipe("2999", "hash-object", "--stdin");
      const [path] = repo.packFiles(extension).filter((file) => readFileSync(file).length > 8192);
      const whole = readFileSync(path);
      repo.run("chmod", ["u+w", path]);
      await setTimeout(50);
      expect(library.info(oid).size).toBe(4);
      truncateSync(path, 4096);
      await setTimeout(5);
      expect(thrown(() => library.info(oid))).toMatchObject({ code: "corrupt", path });
      repo.write(path, whole);
      expect(library.info(oid).size).toBe(4);
    },
  );
});

test.skipIf(!IS_REFERENCE_GIT)("refs are still found after a migration to reftable", () => {
  const repo = Repo.withTwoCommits();
  const library = open(repo);
  const head = library.resolve("main");
  repo.git("refs", "migrate", "--ref-format=reftable");
  expect([library.resolve("main"), library.resolve("HEAD")]).toEqual([head, head]);
});

test("close() at any microtask of a small job, or from inside an option, reads nothing that is unmapped", async () => {
  const repo = packedRepo();
  for (let ticks = 0; ticks < 25; ticks++) {
    const library = open(repo, { env: { OIDEX_MMAP: "on" } });
    library.info("HEAD");
    const jobs = [
      library.infoMany(["HEAD:one.txt"]).then(([first]) => first),
      library
        .readMany(["HEAD:two.txt"])
        .next()
        .then(({ value }) => value),
    ];
    const outcomes = Promise.all(
      jobs.map((job) =>
        job.then(
          (result) => result?.status,
          (error) => error.code,
        ),
      ),
    );
    for (let tick = 0; tick < ticks; tick++) await null;
    library.close();
    for (const outcome of await outcomes) expect(["found", "closed"]).toContain(outcome);
  }
  const library = open(repo, { env: { OIDEX_MMAP: "on" } });
  library.info("HEAD");
  expect(
    thrown(() =>
      library.info("HEAD:one.txt", {
        get hint() {
          return library.close();
        },
      }),
    ),
  ).toMatchObject({ code: "closed" });
});

test.skipIf(process.platform !== "linux")("close() ends a stream and frees its descriptor", async () => {
  const repo = Repo.init();
  const oid = repo.pipe(Buffer.alloc(2 ** 24), "hash-object", "-w", "--stdin");
  const library = open(repo);
  const pieces = library.stream(oid)[Symbol.asyncIterator]();
  await pieces.next();
  rmSync(repo.loosePath(oid));
  expect(deletedButHeld(repo.dir)).toHaveLength(1);
  library.close();
  expect(deletedButHeld(repo.dir)).toEqual([]);
  await expect(
    (async () => {
      while (!(await pieces.next()).done);
    })(),
  ).rejects.toMatchObject({ code: "closed" });
});

test("repeated readMany calls on a pool reuse their memory", () => {
  const repo = Repo.init();
  repo.importBlobs(numbered(100).map((n) => n.padEnd(200_000, "x")));
  const program = `(async () => {
    const repo = require(${JSON.stringify(ROOT)}).openRepository(".", { threads: 4 });
    for (let round = 0; round < 60; round++) for await (const _ of repo.readMany(${JSON.stringify(repo.allIds())}));
    console.log(process.resourceUsage().maxRSS < 700_000);
  })()`;
  expect(repo.run(process.execPath, ["-e", program]).stdout).toBe("true\n");
});

test("a full chunk followed by a blank line is answered without more input", async () => {
  const repo = packedRepo();
  const head = repo.git("rev-parse", "HEAD");
  using server = repo.serve(["--threads=2", "resolve", "--stdin"]);
  expect(await server.ask(`${head.slice(0, 6)}\n`.repeat(2 ** 15), 2 ** 15)).toBe(head);
});
