import { describe, expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

test.each([1, 2])(
  "a merge base is a best one though dates are skewed, with generation numbers of version %i",
  (version) => {
    const repo = Repo.init();
    const tree = repo.git("mktree");
    const make = (time: number, ...parents: string[]) => {
      repo.time = 1_700_000_000 + time;
      return repo.git("commit-tree", "-m", String(parents.length), ...parents.flatMap((oid) => ["-p", oid]), tree);
    };
    const late = make(50);
    const best = make(10, late);
    for (const [index, name] of ["x", "y"].entries()) repo.git("branch", name, make(60 + index, late, best));
    repo.git("-c", `commitGraph.generationVersion=${version}`, "commit-graph", "write", "--reachable");
    expect(expectSame(repo, "merge-base x y").stdout).toBe(`${best}\n`);
  },
);

describe("in a project", () => {
  const repo = storyRepo();

  test.each([
    "--all",
    "--count --all",
    "--count --first-parent --max-parents=1 HEAD",
    "--branches --not --remotes",
    "--tags --abbrev-commit --parents",
    "--remotes=origin --not --tags=v*",
    "--exclude=t* --branches -3",
    "--max-count=2 --reverse nested HEAD",
    "-n0 HEAD",
    "@~1^-",
    "tree-tag blob-tag",
    "--objects --all",
    "--objects --no-object-names nested tree-tag HEAD:src HEAD:README.md ^light",
    "--objects --boundary topic..main ^HEAD:src/lib",
    "--objects --reverse -n2 v1.0...with@sign",
    "--objects --quiet --all",
    "--quiet --count HEAD",
    "--no-walk=unsorted light main topic",
    "--no-walk light..topic",
    "light..topic --no-walk",
    "--no-walk -n 2 main",
    "--ancestry-path main",
    "--since 2023-11-15 --max-age=1700003000 --min-age 1700008000 --all",
    "nope",
    "^nope HEAD",
    "nope --",
    `${"1".repeat(40)}`,
    `HEAD..${"1".repeat(40)}`,
  ])("rev-list %s is git's", (args) => {
    expectSame(repo, `rev-list ${args}`);
  });

  test("rev-list reads standard input up to a blank line", () => {
    expectSame(repo, "rev-list --stdin topic", { input: "with@sign\r\n^light\n\nHEAD\n" });
    expectPinned(repo, "rev-list --count --not --stdin", { input: "--all\n--not\nv1.0\n" });
    expectPinned(repo, "rev-list --max-count=x HEAD");
  });

  test.each(["--no-walk=garbage", "--exclude-hidden", "--exclude-hidden=fetch\n--branches"])(
    "%j on standard input is fatal",
    (line) => {
      const ask = repo.ask(["rev-list", "--stdin"], { input: `${line}\n` });
      expect(ask).toMatchObject({ status: 128, stdout: "" });
      if (IS_REFERENCE_GIT) expect(ask).toEqual(repo.askGit(["rev-list", "--stdin"], { input: `${line}\n` }));
    },
  );

  test("rev-list --objects stops at an object that has two types", () => {
    const own = Repo.withTwoCommits();
    const [tree, blob] = own.lines("rev-parse", "HEAD:", "HEAD:one.txt");
    const store = (type: string, data: string) =>
      own.pipe(data, "hash-object", "-w", "--literally", "-t", type, "--stdin");
    const holding = (mode: string, oid: string) =>
      store("tree", `${mode} odd\0${Buffer.from(oid, "hex").toString("latin1")}`);
    const commit = store("commit", own.git("cat-file", "commit", "HEAD").replace(tree, blob));
    for (const tips of [
      [tree, holding("100644", tree)],
      [blob, holding("40000", blob)],
      [holding("40000", blob)],
      [blob, commit],
    ])
      expect(expectSame(own, ["rev-list", "--objects", ...tips]).status).toBe(128);
  });

  test.each([
    "-z --objects --boundary topic..main",
    "-z --parents --boundary -1 HEAD",
    "-z --left-right HEAD",
    "-z --count HEAD",
    "-z --abbrev-commit -1 HEAD",
    "--left-only --right-only main...topic",
    "--right-only --left-only main...topic",
    "--max-age=x HEAD",
    "--objects --count HEAD",
  ])("rev-list %s is git 2.56's", (args) => {
    expectPinned(repo, `rev-list ${args}`);
  });

  test.each([
    "topic with@sign",
    "nested HEAD",
    "HEAD nope",
    "HEAD HEAD:src",
    "--is-ancestor HEAD topic",
    "--is-ancestor a b c",
    "--fork-point nope",
    "--fork-point twin",
  ])("merge-base %s is git's", (args) => {
    expectSame(repo, `merge-base ${args}`);
  });

  test("a tag of a tree is named in the error as git 2.56 names it", () => {
    for (const args of ["rev-list HEAD...tree-tag", "merge-base HEAD tree-tag"]) expectPinned(repo, args);
  });

  test("--fork-point finds where a branch left an upstream that was since rewritten", () => {
    const own = Repo.withTwoCommits();
    const forked = own.commit("three");
    own.git("switch", "-qc", "derived");
    own.commit("derived");
    own.git("switch", "-q", "main");
    own.git("commit", "-q", "--amend", "-m", "rewritten");
    expect(expectSame(own, "merge-base --fork-point main derived").stdout).toBe(`${forked}\n`);
  });

  test("refs that point at an object are found through nested tags, loose or packed", () => {
    const own = storyRepo();
    for (const step of [["status"], ["pack-refs", "--all"]]) {
      own.git(...step);
      expect(own.ask(["points-at", "v1.0^{}"]).stdout).toBe("refs/tags/nested\nrefs/tags/v1.0\n");
      const library = open(own);
      expect(library.refs({ pointsAt: "v1.0" }).map(({ name }) => name)).toEqual([
        "refs/tags/nested",
        "refs/tags/v1.0",
      ]);
      expect(library.refs({ pointsAt: "@{u}" }).map(({ name }) => name)).toEqual(
        own.lines("for-each-ref", "--format=%(refname)", "--points-at=@{u}"),
      );
      expect(library.refs().map(({ oid, name }) => `${oid} ${name}`)).toEqual(own.lines("show-ref"));
    }
  });

  test("the library says which end of a range is at fault", () => {
    expect(thrown(() => open(repo).commits("main..nope"))).toMatchObject({ code: "missing", input: "nope" });
    expect(thrown(() => open(repo).mergeBase("main", "blob-tag"))).toMatchObject({
      code: "missing",
      message: "Not a valid commit name blob-tag",
    });
  });
});
