import { symlinkSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { expectSame } from "../harness/compare.js";
import { IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";

let repo: Repo;
beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.write("../longer", "[core]\nabbrev = 12\n");
  repo.git("worktree", "add", "-q", "../linked");
  symlinkSync("repo", repo.path("../shortcut"));
});

test.each([
  ["worktree:~/repo", ".", true],
  ["worktree:~/repo/", ".", false],
  ["worktree:~/", ".", true],
  ["worktree:~/", ".git", false],
  ["worktree:REPO", ".", false],
  ["worktree/i:REPO", ".", true],
  ["worktree:repo", "../linked", false],
  ["worktree:linked", "../linked", true],
  ["worktree:repo", "../shortcut", true],
  ["worktree:shortcut", "../shortcut", false],
])("includeIf %s from %s is %s", (condition, path, holds) => {
  const here = repo.at(path, { PWD: repo.path(path) });
  const args = ["-c", `includeIf.${condition}.path=~/longer`, "rev-parse", "--short", "HEAD"];
  const { stdout } = IS_REFERENCE_GIT ? expectSame(here, args) : here.ask(args);
  expect(stdout.trim()).toHaveLength(holds ? 12 : 7);
});
