import { rmSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { parseRevision } from "../../src/revision/parse.js";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { asLines, Repo } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

let repo: Repo;
beforeAll(() => {
  repo = storyRepo();
});

/** All of them are found, and are what git finds, through the command and the library. */
function expectFound(where: Repo, names: string[]) {
  const { stdout, status } = expectSame(where, ["rev-parse", ...names]);
  expect(status).toBe(0);
  const library = open(where);
  expect(asLines(names.map((name) => library.resolve(name)))).toBe(stdout);
}

test("the parser needs no repository", () => {
  expect(parseRevision("v1^2~3^{tree}").chain).toEqual({
    text: "v1^2~3^{tree}",
    name: "v1",
    steps: [
      { kind: "parent", n: 2, end: 4 },
      { kind: "ancestor", n: 3, end: 6 },
      { kind: "peel", to: "tree", end: 13 },
    ],
  });
  expect(parseRevision("main@{1 day ago 10:00}:a:b").otherwise).toMatchObject({
    kind: "path",
    of: { name: "main@{1 day ago 10:00}" },
    path: "a:b",
  });
  expect(parseRevision(":2:x").otherwise).toEqual({ kind: "staged", stage: 2, path: "x" });
});

describe("names", () => {
  test("refs, root refs and describe output", () => {
    expectFound(repo, [
      "@",
      "main",
      "heads/main",
      "refs/tags/v1.0",
      "origin",
      "origin/topic",
      "FETCH_HEAD",
      "ORIG_HEAD",
      "twin",
      repo.git("describe"),
    ]);
    expectSame(repo, "-c core.warnAmbiguousRefs=false rev-parse twin");
  });

  test("suffixes", () => {
    expectFound(repo, [
      "@~",
      "@~1^2",
      "@^^^2~1",
      "nested^0",
      "nested^{}",
      "nested^{tag}",
      "nested^{tree}",
      "tree-tag^{}",
      "blob-tag^{blob}",
      "v1.0^{object}",
    ]);
  });

  test("searches of messages", () => {
    expectFound(repo, [
      ":/parser",
      ":/^merge (topic|nothing)",
      ":/!!bang",
      ":/!-last",
      "topic^{/fir.t}",
      "@^{/!-merge|last}",
      "@^{/}",
      ":/[[:space:]]work",
    ]);
  });

  test("reflogs by count, by date and by switch", () => {
    const dates = [
      "2023-11-14 23:10:00",
      "2023-11-14T23:10:00+01:00",
      "Tue, 14 Nov 2023 23:30:00 +0000",
      "1700003500",
      "yesterday",
      "one.week.ago",
      "1 month 2 weeks ago",
      "1999-01-01",
    ];
    expectFound(repo, [
      "@{1}",
      "HEAD@{3}",
      "main@{2}~1",
      "@{-1}",
      "@{-2}",
      "@{-2}@{1}",
      ...dates.map((date) => `main@{${date}}`),
    ]);
  });

  test("a long reflog is read from its end, across pieces", () => {
    const own = Repo.withTwoCommits();
    const ids = own.lines("rev-list", "HEAD");
    const entry = (n: number) =>
      `${ids[(n + 1) % 2]} ${ids[n % 2]} C <c@example.com> ${1600000000 + n} +0100\t${"x".repeat(n % 97)}\n`;
    own.write(
      ".git/logs/refs/heads/main",
      `${Array.from({ length: 3001 }, (_, n) => entry(n)).join("")}${ids[0]} half a line`,
    );
    expectFound(
      own,
      [0, 1, 96, 97, 1500, 2999, 1600000000, 1600000777].map((n) => `main@{${n}}`),
    );
  });

  test("upstream and push marks", () => {
    expectFound(repo, [
      "@{u}",
      "@{UPSTREAM}",
      "@@{u}",
      "topic@{Push}",
      "with@sign@{u}",
      "@{-1}@{u}",
      "@{u}@{0}",
      "@{u}~1:README.md",
      "HEAD:@{u}",
    ]);
    const library = open(repo, { config: { "remote.pushDefault": "fork", "push.default": "current" } });
    expect([
      library.upstream(),
      library.upstream("with@sign"),
      library.upstream("twin"),
      library.pushRef("refs/heads/main"),
    ]).toEqual(["refs/remotes/origin/main", "refs/heads/main", undefined, "refs/remotes/fork/main"]);
  });

  test.each([
    ...["nothing", "matching", "current", "upstream", "simple"].map(
      (mode) => `push.default=${mode} remote.pushDefault=fork`,
    ),
    "branch.main.pushRemote=fork remote.pushDefault=origin push.default=current",
    "remote.origin.push=refs/heads/*:refs/heads/to/*",
    "remote.origin.push=refs/heads/main:refs/heads/topic",
    "remote.origin.push=refs/heads/other:refs/heads/other",
    "remote.origin.push=refs/heads/main:refs/for/main",
    "remote.origin.mirror=true push.default=nothing",
    "branch.main.remote=nowhere",
    "branch.twin.remote=origin branch.twin.merge=refs/tags/x",
  ])("marks under %s", (settings) => {
    const config = settings.split(" ").flatMap((setting) => ["-c", setting]);
    for (const name of ["@{push}", "@{u}", "twin@{u}"])
      expectSame(repo, [...config, "rev-parse", "--symbolic-full-name", name]);
  });

  test("paths, from the top and from here", () => {
    expectFound(repo.at("src"), [
      "@:",
      "@:src",
      "@:src/",
      "v1.0:src/lib/util.c",
      "@:./main.c",
      "@:../README.md",
      "@:./",
      "tree-tag:README.md",
      ":README.md",
      ":0:src/main.c",
      ":./main.c",
    ]);
  });

  test("lookup gives the context", () => {
    const library = open(repo.at("src"));
    const [oid, tree, head] = repo.lines("rev-parse", "@:src/up", "@^{tree}", "@");
    expect(library.lookup("@:./up")).toEqual({ status: "found", oid, mode: 0o120000, path: "src/up", tree });
    expect(library.lookup(":src/up")).toEqual({ status: "found", oid, mode: 0o120000, path: "src/up" });
    expect(library.lookup("HEAD")).toEqual({ status: "found", oid: head, ref: "refs/heads/main" });
    expect(library.lookup("@:nope")).toEqual({ status: "missing", reason: "path 'nope' does not exist in '@'" });
    expect(library.lookup("twin@{u}")).toEqual({
      status: "missing",
      reason: "no upstream configured for branch 'twin'",
    });
  });

  test("each work tree has its own refs, and can name another's", () => {
    const own = Repo.withTwoCommits();
    own.git("worktree", "add", "-q", "--detach", "../side", "HEAD~1");
    own.git("update-ref", "refs/worktree/mine", "HEAD");
    own.at("../side").git("update-ref", "refs/bisect/bad", "HEAD");
    for (const where of [own, own.at("../side")]) {
      expectFound(where, [
        "HEAD",
        "main-worktree/HEAD",
        "worktrees/side/HEAD",
        "worktrees/side/refs/bisect/bad",
        "main-worktree/refs/worktree/mine",
        "main-worktree/HEAD@{1}",
      ]);
      expectSame(where, "rev-parse --symbolic --all --bisect");
      expectSame(where, "rev-parse --verify refs/worktree/mine");
    }
  });

  test("names and paths need not be UTF-8", () => {
    const own = Repo.withTwoCommits();
    const blob = own.git("rev-parse", "HEAD:one.txt");
    const tree = own.pipe(`100644 blob ${blob}\tcaf\xe9\0`, "mktree", "-z");
    own.pipe(`create refs/tags/\xff\xc3\xa9 ${tree}\n`, "update-ref", "--stdin");
    expect(expectSame(own, "cat-file --batch-check", { input: "\xff\xc3\xa9:caf\xe9\n\xfe\n" }).stdout).toContain(blob);
    const library = open(own);
    const [{ name }] = library.refs({ prefix: "refs/tags/" });
    expect(name).toBe("refs/tags/\udcffé");
    expect(library.lookup(Buffer.from("\xff\xc3\xa9:caf\xe9", "latin1"))).toMatchObject({
      oid: blob,
      path: "caf\udce9",
    });
    expect(library.resolve(`${name}:caf\udce9`)).toBe(blob);
  });
});

describe("the index", () => {
  const NAMES = [
    ":one.txt",
    ":1:both",
    ":2:both",
    ":3:both",
    ":both",
    ":dir/deep/file",
    ":dir",
    ":dir/",
    ":two.txt",
    ":new",
    ":nope",
  ];
  const check = (own: Repo) =>
    expect(expectSame(own, "cat-file --batch-check=%(objectname)", { input: asLines(NAMES) }).stdout).toMatch(
      /^[0-9a-f]{40}$/m,
    );

  test.each([2, 3, 4])("version %i, whole and split, with conflicts", (version) => {
    const own = Repo.withTwoCommits();
    own.commit("deep", { "dir/deep/file": "x\n", "dir/deep/filed": "y\n" });
    const [a, b] = own.lines("rev-parse", "HEAD:one.txt", "HEAD:two.txt");
    own.pipe(`100644 ${a} 1\tboth\n100755 ${b} 3\tboth\n`, "update-index", "--index-info");
    if (version > 2) own.git("update-index", "--skip-worktree", "one.txt");
    own.git("update-index", `--index-version=${version}`);
    check(own);
    own.git("config", "splitIndex.maxPercentChange", "100");
    own.git("update-index", "--split-index");
    own.git("rm", "-q", "--cached", "two.txt");
    own.pipe(`100644 ${b} 0\tdir/deep/file\n100644 ${a} 0\tnew\n`, "update-index", "--index-info");
    check(own);
    expectSame(own.at("dir"), "rev-parse --shared-index-path :2:both");
  });

  test("sparse, where a folder is one entry", () => {
    const own = Repo.withTwoCommits();
    own.commit("deep", { "dir/deep/file": "x\n", "kept/file": "y\n" });
    own.git("sparse-checkout", "set", "--sparse-index", "kept");
    own.git("config", "advice.sparseIndexExpanded", "false");
    expect(own.git("ls-files", "--sparse")).toContain("dir/\n");
    check(own);
  });
});

describe("history that is overridden", () => {
  test("by replace refs, unless they are turned off", () => {
    const own = Repo.withTwoCommits();
    own.commit("three");
    own.git("replace", "--graft", "HEAD", "HEAD~2");
    own.git("replace", "-f", "HEAD:one.txt", "HEAD^{tree}");
    own.git("commit-graph", "write", "--reachable");
    const input = asLines([...own.allIds(), "HEAD~1", "HEAD:one.txt"]).repeat(10);
    for (const options of [[], ["--no-replace-objects"], ["-c", "core.useReplaceRefs=false"]]) {
      expectSame(own, [...options, "cat-file", "--batch"], { input });
      expectSame(own, [...options, "rev-list", "--parents", "HEAD"]);
    }
    expectSame(own, "cat-file --batch-all-objects --batch");
  });

  test("by grafts", () => {
    const own = Repo.withTwoCommits();
    own.commit("three");
    own.write(".git/info/grafts", `# a comment\n${own.lines("rev-parse", "HEAD", "HEAD~2").join(" ")}\n`);
    expectSame(own, "-c advice.graftFileDeprecated=false rev-list --parents HEAD");
    expectPinned(own, "rev-parse HEAD^");
  });
});

describe("failures", () => {
  test.each([
    "nope",
    "@~99",
    "@^3",
    "@^{blob}",
    "blob-tag^",
    "@:nope",
    "@:main.c",
    "nope:x",
    ":nope",
    ":main.c",
    ":1:README.md",
    "@:../../x",
    ":/no such text",
    ":/!x",
    "main@{99}",
    "@{-99}",
    "twin@{u}",
    "nope@{u}",
    "light@{1}",
  ])("%s gets git's diagnosis", (name) => {
    expect(expectSame(repo.at("src"), ["rev-parse", name]).status).toBe(128);
    expect(thrown(() => open(repo.at("src")).resolve(name))).toMatchObject({ code: "missing", input: name });
  });

  test("a path on disk but not in the index, and a mark on a detached HEAD", () => {
    const own = Repo.withTwoCommits();
    own.write("untracked", "");
    own.git("switch", "-q", "--detach");
    for (const name of [":untracked", "@{u}"]) expectSame(own, ["rev-parse", name]);
    expectSame(own.at(".git"), "rev-parse HEAD:./one.txt");
    expect(open(own).currentBranch()).toBeUndefined();
    rmSync(own.path(".git/index"));
    expectSame(own, "rev-parse :one.txt");
  });

  test("the edges that have changed between git versions have 2.56's answers", () => {
    for (const args of [
      "-q --verify twin@{u}",
      "-q --verify main@{99}",
      `bad..name-1-g${repo.git("rev-parse", "--short", "@")}`,
      "topic@{3}",
    ])
      expectPinned(repo, `rev-parse ${args}`);
  });
});
