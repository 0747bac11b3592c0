import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { setTimeout } from "node:timers/promises";
import { afterEach, describe, expect, test, vi } from "vitest";
import { OidexError, openRepository, type Repository } from "../../src/index.js";
import { Inotify } from "../../src/platform/watch/inotify.js";
import { Session } from "../../src/session.js";
import { captureEnvironment } from "../../src/setup/environment.js";
import { hashObject } from "../harness/collide.js";
import { open, thrown } from "../harness/library.js";
import { type Random, seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, newDirectory, numbered, Repo, ROOT } from "../harness/sandbox.js";

const WATCHING = { env: { OIDEX_WATCH: "on" } };

function canWatch() {
  const queue = Inotify.open();
  const watch = queue?.add(newDirectory(), "folder");
  queue?.close();
  return watch !== undefined;
}

/** Files that have only just changed are not left to the watcher, and it takes over a value in three requests. */
async function settle(...questions: (() => unknown)[]) {
  await setTimeout(30);
  for (const _ of numbered(3)) for (const ask of questions) ask();
}

/** The paths that `ask` checks, but for packs and indexes, whose sizes are checked by the clock. */
function checksOf(ask: () => unknown) {
  const spies = [vi.spyOn(fs, "statSync"), vi.spyOn(fs, "lstatSync")];
  syncBuiltinESMExports();
  ask();
  const paths = spies.flatMap((spy) => spy.mock.calls.map(([path]) => String(path)));
  for (const spy of spies) spy.mockRestore();
  syncBuiltinESMExports();
  return paths.filter((path) => !/\.(pack|idx)$/.test(path));
}

function queuesOf(pid: number | string = "self") {
  const links = fs.readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`);
  return links.filter((link) => fs.existsSync(link) && /inotify|mounts/.test(fs.readlinkSync(link))).length;
}

afterEach(() => vi.restoreAllMocks());

/** A repository with a linked work tree, what can be asked of it, and what can happen to it. */
function changingWorld(random: Random, format: string) {
  const repo = Repo.withTwoCommits(...(format === "files" ? [] : [`--ref-format=${format}`]));
  const other = Repo.init();
  const foreign = other.commit("foreign");
  const commits = repo.lines("rev-list", "HEAD");
  repo.git("worktree", "add", "-q", "../linked");
  repo.git("config", "include.path", "../../settings/included");
  repo.git("config", "includeIf.onbranch:x.path", "../../settings/on-x");
  repo.write("../settings/on-x", "[oidex]\nbranch = x\n");
  const trees = [repo, repo.at("../linked")];
  const blobs = numbered(3, "blob ");
  const short = ["x", "d/y", "d/e/z", commits[0].slice(0, 6)];
  const folders = ["heads", "tags", "remotes", "worktree"];
  const refs = folders.flatMap((folder) => short.map((name) => `refs/${folder}/${name}`));
  const names = [
    ...[...short, "HEAD", "HEAD~1", "FETCH_HEAD", "refs/worktree/x", "worktrees/linked/HEAD", ":staged", foreign],
    ...blobs.map((text) => hashObject("blob", text).slice(0, 8)),
  ];
  const questions: ((library: Repository) => unknown)[] = [
    ...names.map((name) => (library: Repository) => library.lookup(name)),
    (library) => library.info(commits[1]),
    (library) => library.abbreviate(commits[0]),
    (library) => library.commits("HEAD"),
    (library) => library.refs(),
    (library) => library.refs({ prefix: "refs/tags/", pointsAt: commits[0] }),
    (library) => [library.configAll("oidex.value"), library.config("oidex.branch")],
  ];

  // Git refuses a step where something is in the way.
  const git = (...args: string[]) => random.pick(trees).askGit(args);
  const settingFiles = [".git/config", "../.gitconfig", "../.config/git/config", "../settings/included"];
  const toggle = (path: string, text: string) =>
    fs.existsSync(repo.path(path)) ? fs.rmSync(repo.path(path)) : repo.write(path, text);
  const movable = [".git/refs", ".git/refs/tags", ".git/objects/pack", ".git/objects/info", ".git/reftable"];
  const replace = (put: (from: string, to: string) => void) => {
    const path = repo.path(random.pick([...movable, "../settings", "../.config"]));
    const aside = `${newDirectory()}/aside`;
    if (!fs.existsSync(path)) return;
    fs.renameSync(path, aside);
    put(aside, path);
  };
  const changes: Record<string, () => unknown> = {
    update: () => git("update-ref", random.pick(refs), random.pick(commits)),
    tag: () => git("tag", "-fam", "tag", random.pick(short), random.pick(commits)),
    remove: () => git("update-ref", "--no-deref", "-d", random.pick(refs)),
    symbolic: () => git("symbolic-ref", random.pick(refs), "refs/heads/main"),
    switch: () => git("symbolic-ref", "HEAD", random.pick(["refs/heads/x", "refs/heads/main"])),
    commit: () => git("commit", "--allow-empty", "-qm", random.hex(8)),
    packRefs: () => git("pack-refs", "--all"),
    fetch: () => git("fetch", "-q", ".", random.pick(commits)),
    blob: () => repo.pipe(random.pick(blobs), "hash-object", "-w", "--stdin"),
    packedBlob: () => repo.importBlobs([random.pick(blobs)]),
    repack: () => git("repack", random.pick(["-qd", "-qadk"])),
    prune: () => git("prune", "--expire=now"),
    graph: () => git("commit-graph", "write", "--reachable", ...random.pick([[], ["--split"]])),
    stage: () => git("update-index", "--add", "--cacheinfo", `160000,${random.hex(40)},staged`),
    replace: () =>
      git(
        "replace",
        ...random.pick([
          ["-d", commits[0]],
          ["--graft", commits[0]],
        ]),
      ),
    abbrev: () => git("config", random.pick(["--local", "--global"]), "core.abbrev", `${5 + random.below(9)}`),
    shallow: () => toggle(".git/shallow", `${commits[0]}\n`),
    alternates: () => toggle(".git/objects/info/alternates", `${other.dir}/.git/objects\n`),
    inPlace() {
      const path = repo.path(random.pick(settingFiles));
      if (!fs.existsSync(path)) repo.write(path, "");
      else fs.appendFileSync(path, `[oidex]\nvalue = ${random.hex(4)}\n`);
    },
    underAnotherName() {
      const link = `${newDirectory()}/link`;
      fs.linkSync(repo.path("../.gitconfig"), link);
      fs.appendFileSync(link, `[oidex]\nvalue = ${random.hex(4)}\n`);
    },
    copyFolder: () => replace((from, to) => repo.run("cp", ["-RL", from, to])),
    linkFolder: () => replace(fs.symlinkSync),
  };
  return { trees, questions, changes };
}

describe.skipIf(!canWatch())("a repository that watches", () => {
  test.each(IS_REFERENCE_GIT ? ["files", "reftable"] : ["files"])(
    "answers as a newly opened one after any change, with refs in %s",
    async (format) => {
      const random = seeded(Number(process.env.FUZZ_SEED ?? 1));
      const { trees, questions, changes } = changingWorld(random, format);
      const watching = trees.map((tree) => open(tree, WATCHING));
      const answer = (library: Repository, index: number) => {
        try {
          return questions[index](library);
        } catch (error) {
          if (error instanceof OidexError) return error.message;
          throw error;
        }
      };
      const turns = numbered(2 * Number(process.env.FUZZ_SCALE ?? 1)).flatMap(() => Object.keys(changes));
      for (const change of random.shuffled(turns)) {
        await settle(...watching.map((library) => () => questions.map((_, index) => answer(library, index))));
        changes[change]();
        const order = random.shuffled([...questions.keys()]);
        for (const [which, tree] of trees.entries()) {
          const opened = openRepository(tree.dir, { env: { ...tree.env, OIDEX_WATCH: "off" } });
          const [ours, theirs] = [watching[which], opened].map((library) => order.map((at) => answer(library, at)));
          opened.close();
          expect(ours, change).toEqual(theirs);
        }
      }
    },
  );

  test("checks no file while nothing that matters changes", async () => {
    const repo = Repo.withTwoCommits();
    repo.git("gc", "-q");
    repo.git("tag", "loose");
    const id = repo.git("rev-parse", "--short", "HEAD");
    const [on, off] = [open(repo, WATCHING), open(repo, { env: { OIDEX_WATCH: "off" } })];
    const ask = (library: Repository) => () => {
      for (const name of [...numbered(20).fill(id), "main~1", "loose", ":one.txt"]) library.info(name);
      library.refs();
    };
    await settle(ask(on), ask(on), ask(off));
    repo.write("unrelated", "");
    expect(checksOf(ask(on))).toEqual([]);
    expect(checksOf(ask(off))).toContain(repo.path(".git/packed-refs"));
  });

  test("starts once it is busy, and is fresh before, during and after a change", async () => {
    const repo = Repo.withTwoCommits();
    const library = open(repo);
    const ask = () => library.resolve("main");
    await settle(ask);
    expect(queuesOf()).toBe(0);
    for (const name of ["three", "four"]) {
      await settle(() => numbered(200).map(ask));
      expect(checksOf(ask)).toEqual([]);
      expect(repo.commit(name)).toBe(ask());
    }
  });

  test("sees a folder above it replaced, and a link on the way pointed elsewhere", async () => {
    const [repo, other] = [Repo.withTwoCommits(), Repo.withTwoCommits()];
    const next = other.commit("three");
    for (const name of ["a", "b"]) repo.write(`../${name}/settings`, `[oidex]\nvalue = ${name}\n`);
    fs.symlinkSync("a", repo.path("../inner"));
    fs.symlinkSync("repo/../inner", repo.path("../outer"));
    const library = open(repo, { env: { ...WATCHING.env, GIT_CONFIG_GLOBAL: repo.path("../outer/settings") } });
    const ask = () => [library.config("oidex.value"), library.resolve("HEAD")];
    await settle(ask);
    repo.run("ln", ["-sfn", "b", "../inner"]);
    expect(ask()[0]).toBe("b");
    await settle(ask);
    fs.renameSync(repo.home, `${newDirectory()}/old`);
    fs.renameSync(other.home, repo.home);
    expect(ask()).toEqual([undefined, next]);
  });

  test("sees a file written through a hard link that is older than the watch", async () => {
    const repo = Repo.withTwoCommits();
    const link = `${newDirectory()}/link`;
    fs.linkSync(repo.path(".git/refs/heads/main"), link);
    const parent = repo.git("rev-parse", "main~1");
    const library = open(repo, WATCHING);
    await settle(() => library.resolve("main"));
    fs.writeFileSync(link, `${parent}\n`);
    expect(library.resolve("main")).toBe(parent);
  });

  test("keeps nothing from a request during which another repository took the news", async () => {
    const repo = Repo.withTwoCommits();
    const env = captureEnvironment({ ...repo.env, ...WATCHING.env });
    const [session, other] = numbered(2).map(() => Session.open(repo.dir, env, [], undefined));
    await settle(() => session.begin().refs.hexNames());
    session.begin().refs.matches("beef", false, undefined);
    repo.git("branch", "beef");
    other.begin();
    session.refs.hexNames();
    expect(session.begin().refs.hexNames().has("beef")).toBe(true);
    for (const each of [session, other]) each.close();
  });

  test("misses no change behind more events than the queue holds", async () => {
    const repo = Repo.withTwoCommits();
    const library = open(repo, WATCHING);
    await settle(() => library.resolve("main"));
    const room = Math.min(Number(fs.readFileSync("/proc/sys/fs/inotify/max_queued_events", "utf8")), 50_000);
    for (let count = 0; count <= room; count++) fs.chmodSync(repo.path(count % 2 ? "one.txt" : "two.txt"), 0o644);
    for (const name of ["three", "four", "five"]) {
      expect(repo.commit(name)).toBe(library.resolve("main"));
      await settle(() => library.resolve("main"));
    }
    expect(checksOf(() => library.resolve("main"))).toEqual([]);
  });

  test.each([0, 4, 7, "no queue"])("is fresh on a system that has only so many watches: %s", async (stock) => {
    const { add } = Inotify.prototype;
    const given = new Set<string>();
    if (stock === "no queue") vi.spyOn(Inotify, "open").mockReturnValue(undefined);
    vi.spyOn(Inotify.prototype, "add").mockImplementation(function (this: Inotify, path, kind) {
      if (given.size < Number(stock)) given.add(path);
      return given.has(path) ? add.call(this, path, kind) : undefined;
    });
    const repo = Repo.withTwoCommits();
    const library = open(repo, WATCHING);
    await settle(() => library.resolve("main"));
    expect(checksOf(() => library.resolve("main"))).not.toEqual([]);
    expect(repo.commit("three")).toBe(library.resolve("main"));
  });

  test("leaves a file system that is not known to be local to the checks", () => {
    const queue = Inotify.open();
    expect(queue?.add("/proc", "folder")).toBeUndefined();
    queue?.close();
  });

  test("gives everything back when the last one is closed, and when the thread is idle", () => {
    // Each wait for a quiet spell ends when the program says so.
    const program = `const fs = require("fs"), waits = [], states = [];
      Atomics.waitAsync = () => ({ value: new Promise((end) => waits.push(end)) });
      const note = () => states.push(fs.readdirSync("/proc/self/fd").length - before);
      const before = fs.readdirSync("/proc/self/fd").length;
      const [first, second] = [0, 1].map(() => require(${JSON.stringify(ROOT)}).openRepository());
      (async () => {
        first.resolve("main"), second.resolve("main"), note();
        first.close(), note();
        while (waits.length > 0) await new Promise(setImmediate, waits.pop()());
        note();
        second.resolve("main"), note();
        second.close(), note();
        console.log(states.join(" "));
      })()`;
    const { stdout } = Repo.withTwoCommits().run(process.execPath, ["-e", program], WATCHING);
    expect(stdout).toBe("3 3 0 3 0\n");
  });

  test("never keeps Node alive", () => {
    const program = `const repo = require(${JSON.stringify(ROOT)}).openRepository(); repo.resolve("HEAD"); repo.resolve("HEAD");
      process.on("exit", () => console.log(process.getActiveResourcesInfo().filter((kind) => !/Pipe/.test(kind))))`;
    expect(Repo.withTwoCommits().run(process.execPath, ["-e", program], WATCHING)).toMatchObject({ stdout: "[]\n" });
  });

  test("serves a dialogue with the command", async () => {
    const repo = Repo.withTwoCommits();
    using server = repo.serve(["cat-file", "--batch-check=%(objectname)"]);
    for (const _ of numbered(400)) await server.ask("main");
    expect(queuesOf(server.child.pid)).toBe(2);
    expect(repo.commit("three")).toBe(await server.ask("main"));
  });
});

test("an unknown value of OIDEX_WATCH is refused", () => {
  expect(thrown(() => open(Repo.init(), { env: { OIDEX_WATCH: "yes" } }))).toMatchObject({
    code: "bad-config",
    message: "OIDEX_WATCH must be on, off or auto, not 'yes'",
  });
});
