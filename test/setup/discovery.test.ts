import { mkdirSync, renameSync, symlinkSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { CLI, Repo } from "../harness/sandbox.js";

const WHERE =
  "--git-dir --absolute-git-dir --git-common-dir --git-path objects/x --git-path HEAD --git-path logs/refs/heads/a --git-path index";
const FACTS = `rev-parse ${WHERE} --show-prefix --show-cdup --is-inside-git-dir --is-inside-work-tree --is-bare-repository HEAD --path-format=absolute ${WHERE} --path-format=relative ${WHERE} --show-toplevel`;

let repo: Repo;
beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.commit("deep", { "a/b/file": "x\n" });
  repo.git("clone", "-q", "--bare", ".", "../bare.git");
  repo.git("worktree", "add", "-q", "../linked");
  repo.git("clone", "-q", "--separate-git-dir=../apart.git", ".", "../apart");
  mkdirSync(repo.path("../elsewhere"));
  symlinkSync(repo.path("a"), repo.path("../shortcut"));
});

describe("the repository is found as git finds it", () => {
  test.each([
    ".",
    "a/b",
    ".git",
    ".git/refs/heads",
    "../bare.git",
    "../bare.git/refs",
    "../linked",
    "../linked/a",
    ".git/worktrees/linked",
    "../apart/a/b",
    "../shortcut",
    "../elsewhere",
  ])("from %s", (path) => {
    expectSame(repo.at(path), FACTS);
  });

  test.each([
    [".", { GIT_DIR: ".git" }],
    ["a", { GIT_DIR: "../.git" }],
    ["a/b", { GIT_DIR: "../../.git", GIT_WORK_TREE: "../.." }],
    ["a", { GIT_WORK_TREE: "b" }],
    ["a/b", { GIT_WORK_TREE: ".." }],
    ["../elsewhere", { GIT_DIR: "../repo/.git", GIT_WORK_TREE: "../repo" }],
    ["../elsewhere", { GIT_DIR: "../bare.git" }],
    ["../elsewhere", { GIT_DIR: "../linked/.git" }],
    [".", { GIT_DIR: "nowhere" }],
    [".", { GIT_INDEX_FILE: "other-index", GIT_OBJECT_DIRECTORY: "../bare.git/objects" }],
  ])("from %s with %o", (path, env) => {
    expectSame(repo.at(path, env), FACTS);
  });

  test("through global options", () => {
    expectSame(repo, `-C a -C b ${FACTS}`);
    expectSame(repo, `-C .. --git-dir=repo/.git --work-tree repo ${FACTS}`);
    expectSame(repo, `-C ../bare.git --bare ${FACTS}`);
    expectSame(repo, "-C nowhere rev-parse HEAD");
  });

  test("but not above a ceiling", () => {
    for (const ceiling of [
      repo.dir,
      `${repo.dir}/a/`,
      `${repo.dir}/a/b`,
      `relative:${repo.home}/shortcut`,
      `:${repo.home}/shortcut`,
    ]) {
      expectSame(repo.at("a/b", { GIT_CEILING_DIRECTORIES: ceiling }), "rev-parse --show-prefix");
    }
  });

  test("with core.worktree and core.bare", () => {
    const other = Repo.withTwoCommits();
    renameSync(other.path(".git"), other.path("../moved.git"));
    other.git("-C", "../moved.git", "config", "core.worktree", "../repo");
    expectPinned(other.at("../moved.git"), FACTS);
    expectSame(other.at(".", { GIT_DIR: "../moved.git" }), FACTS);
  });

  test("and a submodule knows its superproject", () => {
    const outer = Repo.withTwoCommits();
    outer.git("submodule", "-q", "add", repo.dir, "libs/inner");
    for (const path of [".", "libs/inner", "libs/inner/a"])
      expectSame(outer.at(path), "rev-parse --show-superproject-working-tree --git-dir");
  });
});

test("a pre-receive hook sees quarantined objects", () => {
  const source = Repo.withTwoCommits();
  source.git("clone", "-q", "--bare", ".", "../server.git");
  const commit = source.commit("pushed");
  const oidex = `'${process.execPath}' '${CLI}'`;
  source.write("../server.git/hooks/pre-receive", `#!/bin/sh\n${oidex} rev-parse ${commit.slice(0, 8)}~1 >../seen\n`);
  source.run("chmod", ["+x", "../server.git/hooks/pre-receive"]);
  source.git("push", "-q", "../server.git", "main");
  expect(source.run("cat", ["../seen"]).stdout).toBe(`${source.git("rev-parse", "HEAD~1")}\n`);
});

describe("a repository is refused", () => {
  test("if someone else owns it, unless safe.directory allows it", () => {
    const foreign = repo.at("a", { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" });
    expect(expectSame(foreign, "rev-parse HEAD").stderr).toContain("dubious ownership");
    expect(thrown(() => open(foreign))).toMatchObject({ code: "unsafe-repository" });
    for (const allowed of [repo.dir, "*", "/other"])
      expectSame(foreign, ["-c", `safe.directory=${allowed}`, "rev-parse", "HEAD"]);
    expectSame(foreign, "-c safe.directory=* -c safe.directory= rev-parse HEAD");
    expectPinned(foreign, ["-c", `safe.directory=${repo.home}/*`, "rev-parse", "--show-prefix"]);
  });

  test("if it is bare and only explicit ones are allowed", () => {
    expectSame(repo.at("../bare.git"), "-c safe.bareRepository=explicit rev-parse HEAD");
  });

  test.each([
    "repositoryformatversion = 1\n[extensions]\nfrobnicate = yes",
    "repositoryformatversion = 2",
    "repositoryformatversion = 0\n[extensions]\nobjectformat = sha1",
  ])("by name, with %j", (text) => {
    const other = Repo.init();
    other.write(".git/config", `[core]\n${text}\n`);
    expect(expectSame(other, "rev-parse --git-dir").status).toBe(128);
    expect(thrown(() => open(other))).toMatchObject({ code: "unsupported-repository" });
  });

  test("if its .git file is malformed", () => {
    const other = Repo.empty();
    other.write(".git", "nonsense\n");
    expectSame(other, "rev-parse --git-dir");
    other.write(".git", "gitdir: nowhere\n");
    expect(other.ask(["rev-parse"]).stderr).toBe(
      `fatal: gitfile does not point to a valid repository: ${other.dir}/.git\n`,
    );
  });
});

test("the library gives the same paths", () => {
  const linked = repo.at("../linked/a");
  const [gitDir, commonDir, workTree, prefix, hooks] = linked.lines(
    "rev-parse",
    "--path-format=absolute",
    "--git-dir",
    "--git-common-dir",
    "--show-toplevel",
    "--show-prefix",
    "--git-path",
    "hooks",
  );
  const library = open(linked);
  expect(library).toMatchObject({ gitDir, commonDir, workTree, prefix, objectFormat: "sha1" });
  expect([library.gitPath("hooks"), library.currentBranch(), library.isShallow()]).toEqual([
    hooks,
    "refs/heads/linked",
    false,
  ]);
  expect(open(repo.at("../bare.git")).workTree).toBeUndefined();
  for (const path of ["../elsewhere", "nowhere", "one.txt"])
    expect(thrown(() => open(repo.at(path)))).toMatchObject({ code: "not-a-repository" });
});

test.runIf(process.platform === "linux")("-C and --config-env keep bytes that are not UTF-8", () => {
  const repo = Repo.withTwoCommits();
  const script = `name=$(printf 'caf\\351'); mkdir -p $name; export name
    "$@" -C $name rev-parse --show-prefix
    "$@" --config-env=core.disambiguate=name rev-parse HEAD`;
  const ours = repo.run("sh", ["-c", script, "sh", process.execPath, CLI]);
  expect(ours.stdout).toBe("caf\xe9/\n");
  expect(ours.stderr).toContain("'core.disambiguate': caf\xe9\n");
});
