import { rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { tagBody } from "../harness/collide.js";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

// Repositories that git would not make by itself, and corners of its behaviour that no document gives.

test("cat-file does not suggest a path under the current directory, as rev-parse does", () => {
  const repo = Repo.init();
  repo.commit("deep", { "dir/file": "" });
  for (const name of ["HEAD:file", ":file", "HEAD:./nope"]) expectSame(repo.at("dir"), ["cat-file", "-p", name]);
});

test("an optional path setting counts only if the path exists", () => {
  const repo = Repo.init();
  repo.write("tools/x", "");
  for (const path of [":(optional)tools", ":(optional)gone", "tools/"])
    expectPinned(repo, `-c core.hooksPath=${path} rev-parse --git-path hooks/x`);
});

test("a followed path has the mode of the last entry that was read", () => {
  const repo = Repo.init();
  repo.write("dir/file", "");
  symlinkSync("..", repo.path("dir/up"));
  repo.commit("links");
  expectPinned(repo, "cat-file --batch-check=<%(objectmode)> --follow-symlinks", {
    input: "HEAD:\nHEAD:dir/\nHEAD:dir/up\nHEAD:dir/up/dir/file\n",
  });
});

test("--all passes over a work tree that has lost its gitdir file", () => {
  const repo = Repo.withTwoCommits();
  repo.git("worktree", "add", "-q", "--detach", "../side");
  repo.at("../side").commit("only here");
  expect(expectSame(repo, "rev-list --count --all").stdout).toBe("3\n");
  rmSync(repo.path(".git/worktrees/side/gitdir"));
  expect(expectSame(repo, "rev-list --count --all").stdout).toBe("2\n");
});

test("refs behind symbolic links are listed under each spelling, and a loop of links ends", () => {
  const repo = Repo.withTwoCommits();
  symlinkSync("heads", repo.path(".git/refs/alias"));
  symlinkSync("refs/heads/main", repo.path(".git/refs/heads/link"));
  expectSame(repo, "rev-parse --symbolic --all link");
  symlinkSync("..", repo.path(".git/refs/heads/loop"));
  expect(
    open(repo)
      .refs()
      .map(({ name }) => name),
  ).toEqual(["refs/alias/main", "refs/heads/main"]);
});

test("an absent ancestor gets git's lines and status from each command", () => {
  const repo = Repo.withTwoCommits();
  repo.git("branch", "side", repo.git("commit-tree", "-m", "side", "-p", "HEAD~1", "HEAD:"));
  repo.commit("three");
  repo.git("tag", "-am", "old", "old", "HEAD~1");
  rmSync(repo.loosePath(repo.git("rev-parse", "HEAD~1")));
  const commands = [
    "merge-base main side",
    "merge-base --is-ancestor side main",
    "rev-list main",
    "rev-list main ^side",
    "rev-list side --not --tags",
    "rev-list --tags",
    "rev-parse main~2",
  ];
  for (const args of commands) expectPinned(repo, args);
  expect(thrown(() => open(repo).commits("main"))).toMatchObject({ code: "missing" });
});

test("a mislabelled tag and a malformed commit are not peeled", () => {
  const repo = Repo.withTwoCommits();
  const store = (type: string, body: string) =>
    repo.pipe(body, "hash-object", "--literally", "-w", "-t", type, "--stdin");
  const [tag, commit] = [store("tag", tagBody(repo.git("rev-parse", "HEAD"), "blob", "t")), store("commit", "garbage")];
  const input = `${tag}^{}\n${tag}^0\n${commit}^{commit}\n${commit}^{object}\n`;
  expect(repo.ask(["cat-file", "--batch-check"], { input }).stdout).toBe(
    repo.askGit(["cat-file", "--batch-check"], { input }).stdout,
  );
  expect(thrown(() => open(repo).resolve(`${commit}^{commit}`))).toMatchObject({
    code: "corrupt",
    path: repo.loosePath(commit),
  });
});

test("bad replace refs and shallow lines are reported as git reports them", () => {
  const repo = Repo.withTwoCommits();
  const [head, parent] = repo.lines("rev-list", "HEAD");
  repo.write(".git/refs/replace/foo", `${parent}\n`);
  expectPinned(repo, "cat-file -t HEAD");
  rmSync(repo.path(".git/refs/replace/foo"));
  for (const name of [head, `x/${head}`]) repo.write(`.git/refs/replace/${name}`, `${parent}\n`);
  expectPinned(repo, "cat-file -s HEAD");
  repo.write(".git/shallow", "zz\n");
  expect(repo.ask(["--no-replace-objects", "rev-list", "HEAD"]).stderr).toMatch(/^fatal: bad shallow line: zz\n/);
});

test("a date before 1970 is printed as git wraps it, to the last digit", () => {
  const options = { env: { GIT_TEST_DATE_NOW: "1700000001" } };
  expect(expectSame(Repo.init(), ["rev-parse", "--since=60 years ago"], options).stdout).toMatch(
    /^--max-age=\d{20}\n$/,
  );
});
