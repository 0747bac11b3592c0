import { rmSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { TableFiller } from "../../src/history/table/filler.js";
import type { Repository } from "../../src/index.js";
import { limitArenas } from "../../src/kernel/host/arena.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { open } from "../harness/library.js";
import { CLI, numbered, Repo } from "../harness/sandbox.js";

/** Adds a pack of commits to a branch, with merges of two and of three parents, and skewed dates if asked. */
function grow(repo: Repo, branch: string, count: number, from?: string, skew = 0) {
  const commits = numbered(count).map((_, n) => {
    const merges = n % 50 === 49 ? [n - 3, n - 9] : n % 7 === 6 ? [n - 4] : [];
    return [
      `commit refs/heads/${branch}\nmark :${n + 1}\n`,
      `committer C <c@example.com> ${++repo.time + (n % 11 === 0 ? skew : 0)} +0000\ndata ${branch.length}\n${branch}\n`,
      n === 0 && from ? `from ${from}^0\n` : "",
      ...merges.map((parent) => `merge :${parent + 1}\n`),
      n % 100 === 0 ? `M 100644 inline file\ndata ${String(n).length}\n${n}\n` : "",
    ].join("");
  });
  repo.pipe(commits.join(""), "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
}

function prune(repo: Repo, ...branches: string[]) {
  repo.git("branch", "-qD", ...branches);
  repo.git("reflog", "expire", "--expire=now", "--all");
  repo.git("-c", "gc.writeCommitGraph=false", "gc", "-q", "--prune=now");
}

function orCode(ask: () => unknown) {
  try {
    return ask();
  } catch (error) {
    return (error as { code: string }).code;
  }
}

/** Holds the answers about each tip, which may be gone, to git's. Enough is asked that what is worked out is kept. */
async function expectFresh(repo: Repo, library: Repository, tips: string[], step: string) {
  const main = repo.lines("rev-list", "main");
  const onMain = new Set(main);
  for (const tip of tips) {
    const { status, stdout } = repo.askGit(["rev-list", tip]);
    const listed = stdout.split("\n").slice(0, -1);
    const ahead = listed.filter((oid) => !onMain.has(oid)).length;
    const difference = { ahead, behind: main.length - (listed.length - ahead) };
    const names = numbered(70, `${tip}~`);
    const answers = {
      steps: (await library.lookupMany(names)).map((result) => (result.status === "found" ? result.oid : "")),
      commits: orCode(() => library.commits(tip).join()),
      isAncestor: orCode(() => library.isAncestor(tip, "main")),
      single: orCode(() => library.aheadBehind(tip, "main")),
      many: (await library.aheadBehindMany(new Array(40).fill(tip), "main")).at(-1),
    };
    const steps = repo.pipe(names.join("\n"), "cat-file", "--batch-check=%(objectname)").split("\n");
    expect(answers, `${tip} after ${step}`).toMatchObject({
      steps: steps.map((line) => (line.endsWith("missing") ? "" : line)),
      ...(status === 0
        ? { commits: listed.join(), isAncestor: ahead === 0, single: difference, many: difference }
        : { commits: "missing", isAncestor: "missing", single: "missing", many: { status: "missing" } }),
    });
  }
}

describe.each(["without", "with"])("%s a saved table, an open repository sees", (saved) => {
  /** Opens the repository, and walks far enough to take up the saved table. */
  function warm(repo: Repo) {
    if (saved === "with") expect(repo.ask(["cache", "build"]).stdout).toMatch(/history: +[1-9]\d{2,} commits/);
    const library = open(repo, { cache: saved === "with" });
    library.commits("main");
    return library;
  }

  test("new commits, grafts and replacements come and go", async () => {
    const repo = Repo.init();
    grow(repo, "main", 700);
    grow(repo, "side", 20, "main~30");
    const [low, high] = repo.lines("rev-parse", "main~40", "main~5");
    const library = warm(repo);
    const steps = {
      nothing: () => {},
      "a loose commit": () => repo.git("update-ref", "HEAD", repo.git("commit-tree", "-mm", "-p@", "-pside~9", "@:")),
      "a new pack": () => grow(repo, "side", 10, "side"),
      "a graft": () => repo.write(".git/info/grafts", `${high} ${low}\n`),
      "another graft": () => repo.write(".git/info/grafts", `${low} ${repo.git("rev-parse", `${low}~300`)}\n`),
      "no graft": () => rmSync(repo.path(".git/info/grafts")),
      "a commit-graph": () => repo.git("commit-graph", "write", "--reachable"),
      "a replacement": () => repo.git("replace", "--graft", high, "side~2"),
      "another replacement": () => repo.git("replace", "-f", "--graft", high),
      "no replacement": () => repo.git("replace", "-d", high),
      "no commit-graph": () => rmSync(repo.path(".git/objects/info/commit-graph")),
    };
    for (const [step, take] of Object.entries(steps)) {
      take();
      await expectFresh(repo, library, ["side"], step);
    }
  });

  test("a fetch that deepens a shallow clone, or cuts it again", async () => {
    const origin = Repo.init();
    grow(origin, "main", 900);
    origin.git("clone", "-q", "--depth=400", `file://${origin.dir}`, "../clone");
    const repo = origin.at("../clone");
    const library = warm(repo);
    for (const option of ["--deepen=0", "--deepen=20", "--depth=30", "--unshallow"]) {
      repo.git("fetch", "-q", option);
      await expectFresh(repo, library, ["main~12"], option);
    }
  });

  test("a prune of loose commits and of packed ones, whether or not it had read them", async () => {
    const repo = Repo.init();
    grow(repo, "main", 700);
    for (const branch of ["read", "unread"]) grow(repo, branch, 80, "main~3");
    repo.git("branch", "loose", repo.git("commit-tree", "-mloose", "-pmain", "main:"));
    repo.git("branch", "moved", repo.git("commit-tree", "-mmoved", "-pmain", "main:"));
    const [read, unread, loose, moved] = repo.lines("rev-parse", "read", "unread", "loose", "moved");
    const library = warm(repo);
    await expectFresh(repo, library, [read, loose, moved], "nothing");
    rmSync(repo.loosePath(loose));
    repo.git("update-ref", "-d", "refs/heads/loose");
    await expectFresh(repo, library, [loose], "a prune of a loose commit");
    prune(repo, "unread");
    await expectFresh(repo, library, [unread, moved], "a prune of unread commits");
    prune(repo, "read", "moved");
    await expectFresh(repo, library, [read, moved], "a prune of commits that were read");
    await expectFresh(repo, open(repo), ["main", read, unread], "opening it again");
  });
});

describe("in a long history", () => {
  const repo = Repo.init();
  grow(repo, "main", 20_000, undefined, -40);

  test("walks that take turns, or are abandoned, leave each other alone", async () => {
    const library = open(repo, { cache: false });
    const ranges = ["main", "main~100", "main~7000"];
    const logs = ranges.map((range) => library.log(range));
    const given = ranges.map((): string[] => []);
    for (let turn = 0; turn < 30; turn++) {
      for (const [index, log] of logs.entries())
        for (let count = 0; count < 100; count++) given[index].push((await log.next()).value.oid);
      await library.log(`main~${turn}`).next();
      expect(library.commits("main", { skip: turn * 50, maxCount: 1 })).toEqual([given[0][turn * 50]]);
    }
    expect(given).toEqual(ranges.map((range) => repo.lines("rev-list", "-3000", range)));
  });

  test("commits that the kernel reads by itself have their trees and parents", async () => {
    const library = open(repo, { cache: false });
    const commits = library.commits("main");
    expect(commits.join("\n") === repo.git("rev-list", "main")).toBe(true);
    const trees = await library.lookupMany(commits.map((oid) => `${oid}^{tree}`));
    expect(trees.map(({ oid }) => oid).join("\n") === repo.git("log", "--format=%T", "main")).toBe(true);
    const args = ["rev-list", "--parents", "--date-order", "main"];
    expect(repo.ask(args, { env: { OIDEX_CACHE: "off" } }).stdout === `${repo.git(...args)}\n`).toBe(true);
  });

  test.skipIf(process.platform !== "linux")("progress shows on a terminal, is cleared, and shows nowhere else", () => {
    const env = { OIDEX_CACHE: "off" };
    const command = `'${process.execPath}' '${CLI}' rev-list --count main`;
    const shown = repo.run("script", ["-qec", command, "/dev/null"], { env }).stdout;
    expect(shown).toBe("\rReading commits: 16384\r\x1b[K20000\r\n");
    expect(repo.ask(["rev-list", "--count", "main"], { env })).toEqual({ status: 0, stdout: "20000\n", stderr: "" });
  });

  test("after a fetch, only the new commits are read", () => {
    let reads = 0;
    const { finish } = TableFiller.prototype;
    const spy = vi.spyOn(TableFiller.prototype, "finish").mockImplementation(function (isForced) {
      reads += this.walked;
      finish.call(this, isForced);
    });
    const readsOf = (library: Repository) => {
      reads = 0;
      expect(library.commits("main").join("\n") === repo.git("rev-list", "main")).toBe(true);
      return reads;
    };
    const library = open(repo, { threads: 1 });
    expect(readsOf(library)).toBe(20_000);
    grow(repo, "main", 600, "main");
    expect(readsOf(library)).toBe(600);
    // Another process has only the saved table, which it opens once it has read 128 commits.
    expect(readsOf(open(repo, { threads: 1 }))).toBe(600);
    repo.git("repack", "-qad");
    expect(readsOf(library)).toBe(0);
    expect(readsOf(open(repo, { threads: 1 }))).toBe(600);
    spy.mockRestore();
  });
});

async function restOf(log: AsyncIterable<{ oid: string }>) {
  const oids: string[] = [];
  for await (const { oid } of log) oids.push(oid);
  return oids;
}

test.each([false, true])("tables that are left open make room for others, with cache: %s", async (cache) => {
  const repo = Repo.init();
  grow(repo, "main", 300);
  if (cache) repo.ask(["cache", "build"]);
  const all = repo.lines("rev-list", "main");
  const behind = { ahead: 0, behind: Number(repo.git("rev-list", "--count", "main~40..main")) };
  limitArenas(1);
  onTestFinished(() => limitArenas(undefined));
  const kept = open(repo, { cache });
  const log = kept.log("main");
  const first = (await log.next()).value?.oid;
  const job = kept.aheadBehindMany(["main~40"], "main");
  const before = kernel().growing.size;
  const others = numbered(10).map(() => open(repo, { cache }));
  for (const other of others) expect(other.commits("main")).toEqual(all);
  expect(kernel().growing.size).toBeLessThanOrEqual(before);
  expect([first, ...(await restOf(log))]).toEqual(all);
  expect(await job).toMatchObject([behind]);
  others[0].close();
  // One that is used again keeps its new table.
  const sizes = others.slice(1, 4).map((other) => {
    expect(other.aheadBehind("main~40", "main")).toEqual(behind);
    return kernel().growing.size;
  });
  expect([sizes[1] > sizes[0], sizes[2] > sizes[1]]).toEqual([true, true]);
});
