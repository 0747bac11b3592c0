import { beforeAll, expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { CLI, Repo } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

let repo: Repo;
beforeAll(() => {
  repo = storyRepo();
  repo.git("config", "transfer.hideRefs", "refs/tags/");
  repo.git("config", "receive.hideRefs", "!refs/tags/v1.0");
});

test.each([
  "--verify HEAD",
  "--verify HEAD main",
  "--verify -q nope",
  "--verify --default main",
  "--default main -- main.c",
  "--short=12 HEAD",
  "--short=1 ^HEAD",
  "--abbrev-ref HEAD @{u} twin origin light @~1",
  "--abbrev-ref=loose heads/twin tags/twin",
  "--abbrev-ref=odd HEAD",
  "--symbolic-full-name HEAD @{-1} v1.0 main..topic",
  "--symbolic --not main ^topic @~1^! @~1^@ @~1^-2",
  "topic...with@sign v1.0.. ..topic",
  "--revs-only --max-count=1 -n 2 -3 --stat HEAD main.c",
  "--no-revs --max-count=1 --stat HEAD main.c",
  "--flags --stat HEAD main.c",
  "--no-flags --stat HEAD -- gone",
  "--sq HEAD ^main it's -- a!b",
  "--sq-quote it's a! --all",
  "--prefix src/lib/ HEAD:./util.c util.c",
  "--symbolic --all",
  "--symbolic --branches --tags=v* --remotes=origin",
  "--symbolic --glob=heads/t* --glob=refs/remotes/fork",
  "--symbolic --exclude=t* --branches --branches",
  "--since=2020-01-01T00:00:00Z --until=@1600000000",
  "--resolve-git-dir ../.git --resolve-git-dir nope",
  "--end-of-options --verify",
  "HEAD main.c nope",
  "main.c --verify",
  "nope --",
  "*.c :/",
])("rev-parse %s is git's", (args) => {
  expectSame(repo.at("src"), `rev-parse ${args}`);
});

test.each([
  "--symbolic --exclude-hidden=receive --all",
  "--exclude-hidden=fetch --tags",
  "--local-env-vars",
  "--show-ref-format --show-object-format=compat --output-object-format=storage --symbolic HEAD",
  "--output-object-format=sha256 HEAD",
])("rev-parse %s is git 2.56's", (args) => {
  expectPinned(repo, `rev-parse ${args}`);
});

test("an argument that is not UTF-8 keeps its bytes", () => {
  const script = `exec "$@" rev-parse --sq-quote "$(printf 'caf\\351')"`;
  expect(repo.run("sh", ["-c", script, "sh", process.execPath, CLI]).stdout).toBe(" 'caf\xe9'\n");
});

test.each([
  ["rev-parse --parseopt", "--parseopt"],
  ["--paginate rev-parse", "--paginate"],
  ["cat-file --textconv HEAD:x", "--textconv"],
  ["rev-list --cherry-pick HEAD", "--cherry-pick"],
  ["rev-list --objects HEAD -- src", "--objects with paths"],
])("%s is declined", (args, what) => {
  expect(repo.ask(args.split(" "))).toEqual({ status: 129, stdout: "", stderr: `oidex: unsupported: ${what}\n` });
});

test("outside a repository only the options that need none work", () => {
  for (const args of ["--sq-quote a", "HEAD", "--resolve-git-dir ."]) expectSame(Repo.empty(), `rev-parse ${args}`);
});
