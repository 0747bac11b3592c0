import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { open, thrown } from "../harness/library.js";
import { IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";
import { followed, followedByGit, lineOf, logged, loggedChanges } from "./moving.js";

const IGNORING = '[submodule "a.b"]\n\tpath = lib/é\n\turl = ../styles\n\tignore = all\n';

/** The submodule `lib/é` is added, changed, made a link and a submodule again, moved away and back, and changed. */
function withSubmodule() {
  const repo = Repo.init();
  const at = (path: string, digit: number) => `M 160000 ${String(digit).repeat(40)} ${path}\n`;
  const edits = [
    `M 644 inline .gitmodules\ndata ${Buffer.byteLength(IGNORING)}\n${IGNORING}${at("lib/é", 1)}`,
    at("lib/é", 2),
    "M 120000 inline lib/é\ndata 1\nx\n",
    at("lib/é", 3),
    `D lib/é\n${at("lib/moved", 3)}`,
    at("lib/é", 4),
    at("lib/é", 5) + at("lib/moved", 5),
  ];
  const commits = edits.map(
    (edit, n) => `commit refs/heads/main\ncommitter C <c@example.com> ${n} +0000\ndata 0\n${edit}`,
  );
  repo.pipe(Buffer.from(commits.join("")), "fast-import", "--quiet");
  repo.git("reset", "-q", "--hard");
  return repo;
}

/** Holds the last commit against git, and returns whether the submodule is left out. */
function isHidden(repo: Repo) {
  const lines = open(repo).changes("HEAD~1", "HEAD").map(lineOf);
  expect(lines).toHaveLength(repo.lines("diff-tree", "-r", "HEAD~1", "HEAD").length);
  return !lines.includes("M\tlib/é");
}

test("a submodule with ignore = all is left out of comparisons, and not out of a walk by paths", async () => {
  const repo = withSubmodule();
  const library = open(repo);
  expect(isHidden(repo)).toBe(true);
  expect(await logged(library, ["HEAD"], { changes: true, renames: true })).toEqual(loggedChanges(repo, "-M"));
  expect(library.commits("HEAD", { paths: "lib/é" })).toHaveLength(7);
  const paths = ["lib/é", "lib/é/", "lib/moved", "lib"];
  for (const copies of [true, false])
    expect((await library.fileHistories(paths, { copies })).map(followed)).toEqual(
      paths.map((path) => followedByGit(repo, "HEAD", path)),
    );
  const results = await library.lastModified(["lib/é", "lib/moved", "lib"]);
  expect(results.map(({ status }) => status)).toEqual(["missing", "found", "found"]);
  const { stdout } = repo.ask(["last-modified", "-r", "-t"]);
  expect(stdout.match(/(?<=\t).*/g)?.sort()).toEqual([".gitmodules", "lib", "lib/moved"]);
  if (IS_REFERENCE_GIT) expect(stdout).toBe(repo.askGit(["last-modified", "-r", "-t"]).stdout);
});

test.each([false, true])("a merge's combined changes have it unless renames are looked for: %s", async (renames) => {
  const repo = withSubmodule();
  const merge = repo.git("commit-tree", "-mmerge", "-pHEAD~1", "-pHEAD~5", "HEAD:");
  const { changes } = (await open(repo).log(merge, { changes: "combined", renames }).next()).value;
  const listed = repo.lines("log", "-1", "-c", "--format=", "--name-only", renames ? "-M" : "--no-renames", merge);
  expect(changes).toHaveLength(listed.length);
  expect(changes.some(({ path }) => path === "lib/é")).toBe(!renames);
});

test(".gitmodules is read from the work tree, the index or HEAD, and not in a bare repository", () => {
  const repo = withSubmodule();
  repo.write(".gitmodules", "");
  expect(isHidden(repo)).toBe(false);
  repo.git("add", ".gitmodules");
  rmSync(repo.path(".gitmodules"));
  expect(isHidden(repo)).toBe(false);
  repo.git("rm", "-q", "--cached", ".gitmodules");
  expect(isHidden(repo.at("lib"))).toBe(true);
  repo.git("clone", "-q", "--bare", ".", "../bare.git");
  expect(isHidden(repo.at("../bare.git"))).toBe(false);
});

test.each([
  [`\ufeff${IGNORING.replaceAll("\n", "\r\n")}`, true],
  [`${IGNORING}ignore = dirty\n`, false],
  [`${IGNORING}ignore = NONE\n`, true],
  [`${IGNORING}path = elsewhere\n`, false],
  [`${IGNORING}[submodule "other"]\npath = lib/é\n`, false],
  [IGNORING.replace("a.b", "../a"), false],
])("a .gitmodules is read as git reads it: case %#", (text, hides) => {
  const repo = withSubmodule();
  repo.write(".gitmodules", text);
  expect(isHidden(repo)).toBe(hides);
});

test("a setting overrides .gitmodules, and a bad one is an error", () => {
  const repo = withSubmodule();
  repo.git("config", "submodule.a.b.ignore", "none");
  expect(isHidden(repo)).toBe(false);
  repo.write(".gitmodules", IGNORING.replace("all", "none"));
  repo.git("config", "submodule.a.b.ignore", "all");
  expect(isHidden(repo)).toBe(true);
  repo.git("config", "submodule.a.b.ignore", "always");
  expect(thrown(() => open(repo).changes("HEAD~1", "HEAD"))).toMatchObject({ code: "bad-config" });
});

test("a malformed .gitmodules is an error, unless it has a conflict or no submodule has changed", () => {
  const repo = withSubmodule();
  repo.write(".gitmodules", `<<<<<<< HEAD\n${IGNORING}`);
  expect(thrown(() => open(repo).changes("HEAD~1", "HEAD"))).toMatchObject({ code: "bad-config" });
  expect(open(repo).changes("HEAD~5", "HEAD~4")).toMatchObject([{ status: "T" }]);
  const blob = repo.git("rev-parse", "HEAD:.gitmodules");
  const stages = [`0 ${"0".repeat(40)} 0`, `100644 ${blob} 2`, `100644 ${blob} 3`];
  repo.pipe(stages.map((stage) => `${stage}\t.gitmodules\n`).join(""), "update-index", "--index-info");
  expect(isHidden(repo)).toBe(false);
  repo.write(".gitmodules", IGNORING);
  expect(isHidden(repo)).toBe(false);
});
