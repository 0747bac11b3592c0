import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { expect, expectTypeOf, onTestFinished, test, vi } from "vitest";
import { limitDiffTables } from "../../src/changes/diff-table.js";
import { limitFingerprints } from "../../src/changes/renames/fingerprints.js";
import { limitSlices } from "../../src/history/commits.js";
import type { Change, LogOptions, Rename, Repository } from "../../src/index.js";
import { ObjectDatabase } from "../../src/objects/database.js";
import { ObjectStore } from "../../src/objects/store.js";
import { threadsFor } from "../harness/layouts.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, numbered, Repo } from "../harness/sandbox.js";
import { eventOf, followed, followedByGit, lineOf, logged, loggedChanges, moving } from "./moving.js";

const text = (name: string, lines = 40) => `${numbered(lines, `a line of ${name}, number `).join("\n")}\n`;
const SEEDS = numbered(Number(process.env.OIDEX_SEEDS ?? 4)).map(Number);

test.each(SEEDS)("each commit's changes and renames are git's, with seed %i", async (seed) => {
  const { repo } = moving(seed);
  const library = open(repo, { threads: threadsFor(seed) });
  const first = ["--diff-merges=first-parent", "--all"];
  expect(await logged(library, [], { all: true, changes: true })).toEqual(
    loggedChanges(repo, ...first, "--no-renames"),
  );
  for (const renames of [true, 20, 85, 100])
    expect(await logged(library, [], { all: true, changes: true, renames })).toEqual(
      loggedChanges(repo, ...first, renames === true ? "-M" : `-M${renames}%`),
    );
  const pathsOf = (commits: string[][]) => commits.map((lines) => lines.map((line) => line.split("\t").at(-1)));
  expect(pathsOf(await logged(library, [], { all: true, changes: "combined" }))).toEqual(
    pathsOf(loggedChanges(repo, "-c", "--all", "--no-renames")),
  );
  const limited = new Map(loggedChanges(repo, ...first, "-M", "--", "a", "*.md").map((lines) => [lines[0], lines]));
  expect(await logged(library, ["m59"], { changes: true, renames: true, paths: ["a", "*.md"] })).toEqual(
    repo.lines("rev-list", "m59", "--", "a", "*.md").map((oid) => limited.get(oid) ?? [oid]),
  );
  for (let n = 0; n < 50; n += 5) {
    const diff = repo.git("-c", "core.quotePath=false", "diff-tree", "-r", "-M", "--name-status", `m${n}`, `m${n + 9}`);
    expect(
      library
        .changes(`m${n}`, `m${n + 9}`, { renames: true })
        .map(lineOf)
        .join("\n"),
    ).toBe(Buffer.from(diff, "latin1").toString());
  }
});

// An older git keeps one path for all lines of history, so the answers of 2.56 are pinned.
test.each(SEEDS)("every file's history is that of git 2.56, with seed %i", async (seed) => {
  const { repo, paths } = moving(seed);
  const asked = [...paths, "a", "a/b", "never"];
  const histories = (await open(repo, { threads: threadsFor(seed) }).fileHistories(asked, { at: "m59" })).map(followed);
  if (IS_REFERENCE_GIT) expect(histories).toEqual(asked.map((path) => followedByGit(repo, "m59", path)));
  if (seed < 4) expect(createHash("sha1").update(JSON.stringify(histories)).digest("hex")).toMatchSnapshot();
  expect(histories.flat().filter((line) => / [RC] /.test(line)).length).toBeGreaterThan(0);
});

test.each(SEEDS)("histories in a range, and their first commits, are git's, with seed %i", async (seed) => {
  const { repo, paths } = moving(seed);
  const random = seeded(seed);
  const library = open(repo, { threads: threadsFor(seed) });
  const answers: string[][][] = [];
  for (let round = 0; round < 8; round++) {
    const [low, high, other] = [`m${random.below(40)}`, `m${40 + random.below(20)}`, `m${random.below(60)}`];
    const at = random.pick([
      [high],
      [`${low}..${high}`],
      [`${other}...${high}`],
      [high, other, `^${low}`],
      [other, high],
    ]);
    const maxCount = random.pick([undefined, 0, 1, 2, 5]);
    const asked = [...random.shuffled(paths).slice(0, 8), "a"];
    const flags = maxCount === undefined ? at : [`--max-count=${maxCount}`, ...at];
    answers.push((await library.fileHistories(asked, { at, maxCount })).map(followed));
    if (IS_REFERENCE_GIT)
      expect(answers[round], flags.join(" ")).toEqual(asked.map((path) => followedByGit(repo, flags, path)));
  }
  if (seed < 4) expect(createHash("sha1").update(JSON.stringify(answers)).digest("hex")).toMatchSnapshot();
});

test.each(SEEDS)("without copies, a history is a chain of the renames of git log -M, with seed %i", async (seed) => {
  const { repo, paths } = moving(seed);
  const parents = new Map(
    repo.lines("rev-list", "--parents", "m59").map((line) => [line.split(" ")[0], line.split(" ").slice(1)]),
  );
  // A merge is listed once for each parent, in their order.
  const diffs = repo.lines("rev-list", "m59").flatMap((oid) => {
    const own = parents.get(oid) ?? [];
    return (own.length > 0 ? own : [""]).map((parent) => ({ oid, parent, isMerge: own.length > 1 }));
  });
  const input = diffs.map(({ oid, parent }) => `${oid} ${parent}`.trim()).join("\n");
  const flags = ["--stdin", "--always", "--root", "-r", "-M", "--name-status", "--format=%x01"];
  const { stdout } = repo.askGit(["-c", "core.quotePath=false", "diff-tree", ...flags], { input: `${input}\n` });
  const listed = Buffer.from(stdout, "latin1").toString().split("\x01").slice(1);
  const chainOf = (start: string) => {
    const handed = new Map<string, string>();
    return diffs.flatMap(({ oid, parent, isMerge }, index) => {
      const path = handed.get(oid) ?? start;
      const lines = listed[index].split("\n");
      const own = lines.find((line) => line.endsWith(`\t${path}`));
      const line = own ?? (lines.some((line) => line.includes(`\t${path}\t`)) ? `D\t${path}` : undefined);
      handed.set(parent, line?.startsWith("R") ? line.split("\t")[1] : path);
      return line && !isMerge ? [eventOf(oid, line)] : [];
    });
  };
  const histories = (await open(repo).fileHistories(paths, { at: "m59", copies: false })).map(followed);
  expect(histories).toEqual(paths.map(chainOf));
  expect(histories.flat().filter((line) => / R /.test(line)).length).toBeGreaterThan(0);
});

test("a file that only a merge has changed, or that a range has not, is found with no commits", async () => {
  const repo = Repo.init();
  repo.commit("one");
  repo.git("checkout", "-q", "-b", "side");
  repo.commit("two");
  repo.git("checkout", "-q", "main");
  repo.git("merge", "-q", "--no-ff", "--no-commit", "side");
  repo.commit("merge", { "merged.txt": text("merged") });
  const library = open(repo);
  const none = { status: "found", commits: [] };
  expect(await library.fileHistories(["merged.txt", "one.txt", "never"], { at: "side..main" })).toMatchObject([
    none,
    none,
    { status: "missing" },
  ]);
  await expect(library.fileHistories(["one.txt"], { at: "HEAD^{tree}" })).rejects.toMatchObject({ code: "missing" });
  await expect(library.fileHistories(["one.txt"], { maxCount: -1 })).rejects.toMatchObject({ code: "bad-argument" });
});

test("a walk stops once every path has enough commits, and never meets the damage beyond", async () => {
  const repo = withMovedPages();
  rmSync(repo.loosePath(repo.git("rev-parse", "HEAD~2^{tree}")));
  const results = await open(repo).fileHistories(["edited.mdx", "stays.md"], { maxCount: 1 });
  expect(results).toMatchObject([{ commits: [{ status: "R" }] }, { status: "error" }]);
});

test("a diff table and a store of fingerprints that are always full, and the shortest slices, change no answer", async () => {
  const { repo, paths } = moving(1);
  const ask = async (library: Repository) => [
    await library.fileHistories(paths, { at: "m59" }),
    await library.lastModified(paths, { at: "m59" }),
    await logged(library, ["m59"], { changes: true, renames: true, paths: "*.txt" }),
  ];
  const usual = await ask(open(repo));
  const [bytes, steps, cells] = [limitDiffTables(0), limitSlices(4), limitFingerprints(64)];
  onTestFinished(() => void [limitDiffTables(bytes), limitSlices(steps), limitFingerprints(cells)]);
  expect(await ask(open(repo))).toEqual(usual);
});

test("a path with a slash at its end is followed only while it is a folder or a submodule", async () => {
  const repo = Repo.init();
  const [file, submodule] = ["644 :1 a", `160000 ${"1".repeat(40)} a`];
  const commits = [file, "644 :1 a/b", file, submodule, file, "644 :1 b", submodule, "644 :1 a/b"].map(
    (entry, date) =>
      `commit refs/heads/main\ncommitter C <c@example.com> ${date} +0000\ndata 0\ndeleteall\nM ${entry}\n`,
  );
  repo.pipe(`blob\nmark :1\ndata 2\na\n${commits.join("")}`, "fast-import", "--quiet");
  const paths = ["a/", "a", "b/"];
  expect((await open(repo).fileHistories(paths)).map(followed)).toEqual(
    paths.map((path) => followedByGit(repo, "main", path)),
  );
});

function withMovedPages() {
  const repo = Repo.init();
  repo.commit("pages", { "same.md": text("same"), "edited.md": text("edited"), "stays.md": text("stays") });
  repo.git("mv", "same.md", "same.mdx");
  repo.commit("move", {});
  repo.git("mv", "edited.md", "edited.mdx");
  repo.commit("move and edit", { "edited.mdx": text("edited", 41) });
  return repo;
}

test("in a clone without blobs, exact renames are found and only the paths that need a blob fail", async () => {
  const origin = withMovedPages();
  origin.git("config", "uploadpack.allowFilter", "true");
  origin.git("clone", "-q", "--bare", "--filter=blob:none", `file://${origin.path(".")}`, "../partial.git");
  const library = open(origin.at("../partial.git"));
  expect(library.changes("HEAD~2", "HEAD~1", { renames: true }).map(lineOf)).toEqual(["R100\tsame.md\tsame.mdx"]);
  const error = thrown(() => library.changes("HEAD~1", "HEAD", { renames: true }));
  expect(error).toMatchObject({ code: "missing", message: expect.stringContaining("partial clone") });
  const results = await library.fileHistories(["same.mdx", "edited.mdx", "stays.md"]);
  expect(results.map(({ status }) => status)).toEqual(["found", "error", "found"]);
  expect(followed(results[0])).toEqual(followedByGit(origin, "HEAD", "same.mdx"));
  const moves = await library.fileHistories(["same.mdx", "edited.mdx", "stays.md"], { copies: false });
  expect(moves).toMatchObject([results[0], { status: "error" }, results[2]]);
});

test("a history that reaches the boundary of a shallow clone says so", async () => {
  const repo = withMovedPages();
  repo.write(".git/shallow", `${repo.git("rev-parse", "HEAD~1")}\n`);
  const library = open(repo);
  expect(await library.fileHistories(["edited.mdx", "never", ""])).toMatchObject([
    { shallow: true, commits: [{ status: "R", from: "edited.md" }, { status: "A" }] },
    { status: "missing" },
    { status: "error", error: { code: "bad-argument" } },
  ]);
  rmSync(repo.path(".git/shallow"));
  expect((await library.fileHistories(["edited.mdx"]))[0]).not.toHaveProperty("shallow");
});

test("diff.renameLimit stops the search for files that are only alike, with a warning", () => {
  const repo = Repo.init();
  repo.commit("old", { a: text("a"), b: text("b"), c: text("c") });
  repo.git("rm", "-q", "a", "b", "c");
  repo.commit("new", { x: text("a", 41), y: text("b", 41), z: text("c") });
  for (const limit of [1, 2, 0]) {
    const warnings: string[] = [];
    const library = open(repo, {
      config: { "diff.renameLimit": limit },
      onWarning: (message) => warnings.push(message),
    });
    expect(library.changes("HEAD~1", "HEAD", { renames: true }).map(lineOf)).toEqual(
      repo.lines("-c", `diff.renameLimit=${limit}`, "diff", "-M", "--name-status", "HEAD~1", "HEAD"),
    );
    expect(warnings).toEqual(limit === 1 ? [expect.stringContaining("diff.renameLimit variable to at least 2")] : []);
  }
});

test("following a file past diff.renameLimit gives no warning, as in git", async () => {
  const repo = withMovedPages();
  const warnings: string[] = [];
  const library = open(repo, { config: { "diff.renameLimit": 1 }, onWarning: (message) => warnings.push(message) });
  repo.git("config", "diff.renameLimit", "1");
  expect((await library.fileHistories(["edited.mdx"])).map(followed)).toEqual([
    followedByGit(repo, "HEAD", "edited.mdx"),
  ]);
  expect([repo.askGit(["log", "--follow", "edited.mdx"]).stderr, warnings]).toEqual(["", []]);
});

test("files of a few megabytes are each read once, however many they are compared with", () => {
  const repo = Repo.init();
  const files = (name: string, lines: number) =>
    Object.fromEntries(numbered(4).map((n) => [`${name}${n}`, `a line that only file ${n} has\n`.repeat(lines)]));
  repo.commit("old", files("old", 50_000));
  repo.git("rm", "-q", "old*");
  repo.commit("new", files("new", 80_000));
  const read = vi.spyOn(ObjectDatabase.prototype, "read");
  onTestFinished(() => read.mockRestore());
  expect(open(repo).changes("HEAD~1", "HEAD", { renames: true }).map(lineOf)).toEqual(
    repo.lines("diff-tree", "-r", "-M", "--name-status", "HEAD~1", "HEAD"),
  );
  const blob = repo.git("rev-parse", "HEAD~1:old0");
  expect(read.mock.calls.filter(([oid]) => oid === blob)).toHaveLength(1);
});

test("thousands of files with the same contents move as in git", async () => {
  const repo = Repo.init();
  const commit = (folder: string) =>
    `commit refs/heads/main\ncommitter C <c@example.com> 1 +0000\ndata 0\ndeleteall\n${numbered(3000)
      .map((n) => `M 644 :1 ${folder}/${Number(n) % 7}/${n}\n`)
      .join("")}`;
  repo.pipe(`blob\nmark :1\ndata 0\n${commit("old")}${commit("new")}`, "fast-import", "--quiet");
  const library = open(repo);
  expect(library.changes("main~1", "main", { renames: true }).map(lineOf)).toEqual(
    repo.lines("diff-tree", "-r", "-M", "--name-status", "main~1", "main"),
  );
  // The parent's files are searched once for all paths, and no tree is read for any one of them.
  const paths = repo.lines("ls-tree", "-r", "--name-only", "main");
  const borrow = vi.spyOn(ObjectStore.prototype, "borrow");
  onTestFinished(() => borrow.mockRestore());
  const histories = await library.fileHistories(paths);
  expect(borrow.mock.calls.length).toBeLessThan(100);
  for (const index of [0, 1, 99, 100, 2999])
    expect(followed(histories[index])).toEqual(followedByGit(repo, "main", paths[index]));
});

test("a log takes the mailmap, and refuses options that make no sense", async () => {
  const repo = withMovedPages();
  repo.write(".mailmap", `Proper Name <proper@example.com> <${repo.git("log", "-1", "--format=%ae")}>\n`);
  const library = open(repo);
  expect((await library.log("HEAD", { mailmap: true }).next()).value?.author.name).toBe("Proper Name");
  expect((await library.log("HEAD").next()).value?.author.name).toBe(repo.git("log", "-1", "--format=%an"));
  for (const options of [{ changes: "all" }, { changes: true, renames: 101 }, { changes: true, renames: 0.5 }])
    await expect(library.log("HEAD", options as LogOptions).next()).rejects.toMatchObject({ code: "bad-argument" });
});

test("a commit's type promises changes only if the options surely ask for them", () => {
  const library = open(withMovedPages());
  const first = <T>(_log: AsyncGenerator<T, void>) => ({}) as T;
  const perhaps: { changes?: true } = {};
  expectTypeOf(first(library.log("HEAD", { changes: true })).changes).toEqualTypeOf<Change[]>();
  expectTypeOf(first(library.log("HEAD", { changes: "combined", renames: 70 })).changes).toEqualTypeOf<
    (Change | Rename)[]
  >();
  expectTypeOf(first(library.log("HEAD", perhaps)).changes).toEqualTypeOf<Change[] | undefined>();
  expectTypeOf(first(library.log("HEAD", { mailmap: true }))).not.toHaveProperty("changes");
});
