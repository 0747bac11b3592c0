import { renameSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const WHERE = "--git-dir --git-common-dir --git-path objects --show-toplevel";
const FACTS = `rev-parse ${WHERE} HEAD --all --path-format=absolute ${WHERE} --path-format=relative ${WHERE}`;

function withFolder() {
  const repo = Repo.init();
  repo.commit("one", { "sub/file": "x\n" });
  return repo;
}

test.each([".git", ".git/HEAD", ".git/refs", ".git/refs/heads", ".git/objects", ".git/config"])(
  "a repository whose %s is a symbolic link is seen as git sees it",
  (path) => {
    const repo = withFolder();
    renameSync(repo.path(path), repo.path("../moved"));
    symlinkSync(repo.path("../moved"), repo.path(path));
    expectSame(repo, FACTS);
    expectSame(repo.at("sub"), FACTS);
  },
);

test("a relative path is made from an absolute one without following its links", () => {
  const repo = withFolder();
  symlinkSync(repo.dir, repo.path("../link"));
  expectSame(repo, FACTS, { env: { GIT_DIR: repo.path("../link/.git") } });
});

test("a search passes over a .git that is a dead link", () => {
  const inner = withFolder().at("sub");
  symlinkSync("nowhere", inner.path(".git"));
  expect(expectSame(inner, FACTS).status).toBe(0);
});

test.each([
  ["a FIFO", ["mkfifo", ".git"]],
  ["a link to itself", ["ln", "-s", ".git", ".git"]],
])("a search stops at a .git that is %s", (_, [program, ...args]) => {
  const inner = withFolder().at("sub");
  inner.run(program, args);
  expectPinned(inner, "rev-parse --git-dir");
  expect(thrown(() => open(inner))).toMatchObject({ code: "not-a-repository" });
});

test("the path in a .git file ends at a NUL", () => {
  const inner = withFolder().at("sub");
  inner.write(".git", "gitdir: ../.git\0more");
  expect(expectSame(inner, FACTS).status).toBe(0);
});
