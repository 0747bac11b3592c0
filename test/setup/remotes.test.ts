import { beforeAll, expect, test } from "vitest";
import { expectSame } from "../harness/compare.js";
import { IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";

let repo: Repo;
beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.git("remote", "add", "origin", "/srv/a.git");
  repo.git("update-ref", "refs/remotes/origin/main", "HEAD");
  repo.git("config", "push.default", "current");
});

function asOptions(settings: string) {
  return settings.split(" ").flatMap((setting) => ["-c", setting]);
}

test.each([
  ["/srv/a.git", true],
  ["/srv/other.git", false],
  ["/srv/a.git remote.twin.url=/srv/a.git", false],
  ["/srv/a.git remote.origin.pushurl=/p", false],
  ["/q remote.origin.pushurl=/p remote.origin.pushurl=/q", true],
  ["/srv/a.git remote.origin.url= remote.origin.url=/q", false],
  ["x:a.git url./srv/.insteadOf=x: url./wrong/.insteadOf=x", true],
  ["/mirror/a.git url./mirror.pushInsteadOf=/srv", true],
  ["/q remote.origin.url=/q url./mirror.pushInsteadOf=/srv", false],
  ["/p remote.origin.pushurl=x:p url./.pushInsteadOf=x:", false],
  ["twin remote.twin.prune=true remote.origin.url=twin", false],
])("@{push} to the URL %s is tracked: %s", (settings, isTracked) => {
  const args = [...asOptions(`branch.main.pushRemote=${settings}`), "rev-parse", "--symbolic-full-name", "@{push}"];
  const { stdout } = IS_REFERENCE_GIT ? expectSame(repo, args) : repo.ask(args);
  expect(stdout).toBe(isTracked ? "refs/remotes/origin/main\n" : "");
});

test.each([
  "remote.origin.promisor=true",
  "remote.origin.promisor=false",
  "remote.origin.promisor=perhaps",
  "remote.origin.partialCloneFilter=blob:none",
  "extensions.partialClone=origin",
])("a listing of all objects warns of a promisor remote as git does, with %s", (setting) => {
  expectSame(repo, [...asOptions(setting), "cat-file", "--batch-all-objects", "--batch-check"]);
});

test("a partial clone of the old kind warns too", () => {
  const old = Repo.withTwoCommits();
  old.git("config", "extensions.partialClone", "origin");
  expect(expectSame(old, "cat-file --batch-all-objects --batch-check").stderr).toContain("promisor remotes");
});

test.each([
  ["remotes", "URL: /srv/a.git\nPull: refs/heads/main:refs/heads/copy\n"],
  ["branches", "/srv/a.git#main\n"],
])("a remote in the old folder %s is declined, with a command that mends it", (folder, content) => {
  const old = Repo.withTwoCommits();
  old.write(`.git/${folder}/old`, content);
  for (const branch of ["copy", "old"]) old.git("branch", branch);
  old.git("config", "branch.main.remote", "old");
  old.git("config", "branch.main.merge", "refs/heads/main");
  const args = ["rev-parse", "--symbolic-full-name", "@{upstream}"];
  expect(old.ask(args)).toMatchObject({ status: 129, stderr: expect.stringContaining("git remote rename old old") });
  old.git("remote", "rename", "old", "old");
  expect(expectSame(old, args).status).toBe(0);
});
