import { describe, expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, numbered, Repo } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const COMMITS = 70;

/** Criss-cross and octopus merges over several roots, with branches c0, c1 and so on. */
function tangle(dates: "rising" | "equal" | "skewed", seed = SEED) {
  const random = seeded(seed);
  const repo = Repo.init();
  const commits = numbered(COMMITS).map((_, n) => {
    const date =
      1700000000 +
      { rising: n * 10, equal: Math.floor(n / 9), skewed: n * 10 + random.pick([0, 0, 0, 35, -35, 900, -900]) }[dates];
    const count = n < 2 ? 0 : random.pick([1, 1, 1, 2, 2, 2, 3, 4]);
    const parents = [...new Set(numbered(count).map(() => Math.max(1, n - random.below(7))))];
    const links = parents.map((mark, index) => `${index === 0 ? "from" : "merge"} :${mark}\n`).join("");
    return `commit refs/heads/c${n}\nmark :${n + 1}\ncommitter C <c@example.com> ${date} +0000\ndata ${String(n).length}\n${n}\n${links}\n`;
  });
  repo.pipe(commits.join(""), "fast-import", "--quiet");
  return repo;
}

const GRAPHS = {
  "no commit-graph": () => {},
  "a commit-graph": (repo: Repo) => repo.git("commit-graph", "write", "--reachable"),
  "an old-style commit-graph": (repo: Repo) =>
    repo.git("-c", "commitGraph.generationVersion=1", "commit-graph", "write", "--reachable"),
  "a chain that lacks the newest commits": (repo: Repo) => {
    for (const tip of ["c20", "c40", "c55"])
      repo.pipe(repo.git("rev-parse", tip), "commit-graph", "write", "--stdin-commits", "--split=no-merge");
  },
};

describe.each(["rising", "equal", "skewed"] as const)("with %s dates", (dates) => {
  test.each(Object.keys(GRAPHS))("and %s, answers equal git's", (graph) => {
    const repo = tangle(dates);
    GRAPHS[graph as keyof typeof GRAPHS](repo);
    const library = open(repo);
    const random = seeded(SEED + 1);
    const commit = () => `c${random.below(COMMITS)}`;
    for (let round = 0; round < 60; round++) {
      const [a, b, c] = [commit(), commit(), commit()];
      const ranges = random.pick([[a], [`${a}..${b}`], [`${a}...${b}`], [a, b, `^${c}`], [`${a}^@`, `${b}^!`]]);
      expect(library.commits(ranges), ranges.join(" ")).toEqual(repo.lines("rev-list", ...ranges));
      // With a commit-graph, git 2.55 stops at the first base that it meets, and older versions pick the newest.
      if (IS_REFERENCE_GIT || graph === "no commit-graph")
        expect(library.mergeBase(a, b) ?? "", `${a} ${b}`).toBe(repo.askGit(["merge-base", a, b]).stdout.trim());
      expect(library.isAncestor(a, b), `${a} ${b}`).toBe(
        repo.askGit(["merge-base", "--is-ancestor", a, b]).status === 0,
      );
      expect(Object.values(library.aheadBehind(a, b)).join("\t")).toBe(
        repo.git("rev-list", "--left-right", "--count", `${a}...${b}`),
      );
    }
    for (let round = 0; round < 3; round++) {
      for (const mode of ["--all", "--octopus --all", "--independent"])
        expectSame(
          repo,
          `merge-base ${mode} ${numbered(2 + round)
            .map(commit)
            .join(" ")}`,
        );
      const options = random.pick([
        "--first-parent",
        "--reverse -n 9",
        "--merges --parents",
        "--no-merges --count",
        "--min-parents=3",
      ]);
      expectSame(repo, `rev-list --left-right ${options} ${commit()}...${commit()}`);
    }
  });
});

test("with a commit-graph, the one base that is printed is git 2.55's", () => {
  const repo = tangle("equal", 1);
  GRAPHS["an old-style commit-graph"](repo);
  expectPinned(repo, "merge-base c17 c2");
});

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

  test("a tag of a tree is named in the error as git 2.55 names it", () => {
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
