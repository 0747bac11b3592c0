import { rmSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import type { RefsOptions, Snapshot } from "../../src/index.js";
import { open, thrown } from "../harness/library.js";
import { type Random, seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const KEYS = ["name", "version", "date", "-name", "-version", "-date"] as const;

function expectGits(
  repo: Repo,
  queries: Snapshot,
  { sort = [], match = [] }: { sort?: RefsOptions["sort"]; match?: string[] },
) {
  const keys = [sort]
    .flat()
    .map(
      (key) =>
        `--sort=${key.replace("name", "refname").replace("version", "version:refname").replace("date", "creatordate")}`,
    );
  const args = ["for-each-ref", "--format=%(refname) %(creatordate:unix)", ...keys.reverse(), ...match];
  const ours = queries.refs({ sort, match, dates: true }).map(({ name, time }) => `${name} ${time ?? ""}`);
  expect(ours, args.join(" ")).toEqual(repo.lines(...args));
}

/** Tags of both kinds, whose names have numbers with and without zeros, and many of whose dates are equal. */
function withRandomTags({ pick, below }: Random, ...options: string[]) {
  const repo = Repo.withTwoCommits(...options);
  const number = () => pick(["0", "00", "01", "010", "09", "1", "1", "2", "9", "10", "11", "100"]);
  const suffix = () => pick(["", "", "", "-rc", "-rc.", "-beta", "-pre", "-r", "a", ".", "+"]);
  const name = () => {
    const tail = suffix();
    return `${pick(["v", "v", "", "pkg@", "@s/a@", "@s/a-b@"])}${number()}.${number()}${tail}${tail && pick([number(), "x"])}`;
  };
  const commits = repo.lines("rev-list", "HEAD");
  const stream = [...new Set(Array.from({ length: 300 }, name))].map((tag) =>
    below(4) === 0
      ? `reset refs/tags/${tag}\nfrom ${pick(commits)}\n`
      : `tag ${tag}\nfrom ${pick(commits)}\ntagger T <t@x> ${repo.time - 1000 * below(9)} +0100\ndata 0\n`,
  );
  repo.pipe(stream.join(""), "fast-import", "--quiet");
  repo.git("tag", "of-a-tree", "HEAD:");
  return repo;
}

test.each(numbered(3 * SCALE))("random tags are matched and ordered as git has them, round %s", (round) => {
  const random = seeded(SEED * 1000 + Number(round));
  const { pick, below, shuffled } = random;
  const repo = withRandomTags(random, ...(round === "1" ? ["--object-format=sha256"] : []));
  if (below(2) === 0) repo.git("pack-refs", "--all");
  const library = open(repo);
  const patterns =
    "refs refs/tags refs/tags/ refs/tag refs/tags/* refs/tags/v1* refs/tags/v?.[01]* refs/tags/@s refs/tags/@s/a@* refs/*/m* **/*-rc* refs/tags/** refs/tags/\\v* refs/tags/v1.1 v1* HEAD".split(
      " ",
    );
  for (let turn = 0; turn < 12; turn++) {
    repo.askGit(["config", "--remove-section", "versionsort"]);
    for (const key of ["suffix", "prereleaseSuffix"])
      for (const suffix of shuffled(["-rc", "-beta", "-pre", "-", "", "-r", "a"]).slice(0, below(4)))
        repo.git("config", "--add", `versionsort.${key}`, suffix);
    expectGits(repo, library, { sort: pick(["version", "-version"]) });
    const sort = shuffled(KEYS).slice(0, below(4));
    expectGits(repo, turn % 2 ? library : library.snapshot(), { sort, match: shuffled(patterns).slice(0, below(3)) });
  }
});

describe("dates", () => {
  const taggers = [
    "",
    "tagger A <a> 5\n",
    "tagger A <a>5 +0000\n",
    "tagger A <a>  7 +0000\n",
    "tagger A> 9 <a> 8 +0000\n",
    "tagger A <a> x +0000\n",
    "tagger A <a> 99999999999999999999999 +0000\n",
    "x y\ntagger A <a> 3 +0000\ntagger A <a> 4 +0000\n",
    "\ntagger A <a> 3 +0000\n",
    "tagger A <a> 0 +0000\n",
    "tagger A <a> +6 +0000",
    "tagger A <a> 6",
  ];

  test("odd ones are git's, whether they are read alone or in bulk", () => {
    const repo = withRandomTags(seeded(SEED));
    const head = repo.git("rev-parse", "HEAD");
    for (const [index, tagger] of taggers.entries()) {
      const text = `object ${head}\ntype commit\ntag odd\n${tagger}`;
      repo.git("tag", `odd/${index}`, repo.pipe(text, "hash-object", "-ttag", "-w", "--literally", "--stdin"));
    }
    const library = open(repo);
    expectGits(repo, library, { sort: "-date" });
    repo.git("repack", "-adq");
    expectGits(repo, library, { sort: "-date" });
    expectGits(repo, library, { sort: "date", match: ["refs/tags/odd"] });
    repo.git("replace", "-f", "odd/1", "odd/3");
    expectGits(repo, library, { sort: "date" });
  });

  test("a ref whose object is absent or damaged is listed without one", () => {
    const repo = withRandomTags(seeded(SEED));
    repo.git("tag", "-am", "x", "absent");
    rmSync(repo.loosePath(repo.git("rev-parse", "absent")));
    const before = open(repo).refs({ dates: true });
    expect(before.find(({ name }) => name === "refs/tags/absent")).not.toHaveProperty("time");
    repo.alter(repo.packFiles(".pack")[0], (bytes) => bytes.fill(0xff, 5000, 5010));
    const after = open(repo).refs({ dates: true });
    const lost = after.filter(({ time }, index) => time !== before[index].time);
    expect(after.map(({ name }) => name)).toEqual(before.map(({ name }) => name));
    expect(new Set(lost.map(({ time }) => time))).toEqual(new Set([undefined]));
  });

  test("they are given only when asked for", () => {
    expect(open(Repo.withTwoCommits()).refs({ sort: "date" })[0]).not.toHaveProperty("time");
  });
});

test("prefix and match must both hold", () => {
  const repo = Repo.withTwoCommits();
  for (const tag of ["main", "v1"]) repo.git("tag", tag);
  const names = (options: RefsOptions) =>
    open(repo)
      .refs(options)
      .map(({ name }) => name);
  expect(names({ prefix: "refs/tags/", match: "**/main" })).toEqual(["refs/tags/main"]);
  expect(names({ prefix: "refs/tags/", match: "refs/heads/main" })).toEqual([]);
  expect(names({ prefix: "refs/tags/v", match: "refs/tags" })).toEqual(["refs/tags/v1"]);
});

test("a loop over prefixes sees a loose tag come and go", async () => {
  const repo = Repo.withTwoCommits();
  for (const tag of ["a1", "a2", "b1"]) repo.git("tag", tag);
  // A folder's listing is kept only once the folder has been still for a moment.
  await setTimeout(50);
  const library = open(repo);
  const count = (start: string) => library.refs({ prefix: `refs/tags/${start}` }).length;
  expect(["a", "a2", "b", "c"].map(count)).toEqual([2, 1, 1, 0]);
  repo.git("tag", "c1");
  repo.git("tag", "-d", "a1");
  expect(["a", "a1", "c", "c1"].map(count)).toEqual([1, 0, 1, 1]);
});

test.each([
  [{ match: "refs/tags/v[1" }, "refs: match has the pattern 'refs/tags/v[1'"],
  [{ prefix: "refs/heads/m*" }, "patterns go in 'match'"],
  [{ match: ["refs/tags", 1] }, "refs: match[1] must be a string"],
  [{ sort: "creatordate" }, "refs: sort must be one of name, version, date"],
  [{ sort: ["name", 1] }, "not a number"],
])("%j is a bad argument", (options, message) => {
  expect(thrown(() => open(Repo.init()).refs(options as RefsOptions))).toMatchObject({
    code: "bad-argument",
    message: expect.stringContaining(message),
  });
});

test("a sort key that comes again changes nothing, however long the list", () => {
  const repo = Repo.withTwoCommits();
  repo.git("tag", "old", "HEAD~1");
  repo.git("tag", "new");
  const sort = ["date", "-name", ...new Array(20_000).fill("-date")];
  expect(
    open(repo)
      .refs({ sort })
      .map(({ name }) => name),
  ).toEqual(repo.lines("for-each-ref", "--sort=-refname", "--sort=creatordate", "--format=%(refname)"));
});

test("commits of one date that only work trees have come in git's order", () => {
  const repo = Repo.withTwoCommits();
  for (const name of ["c", "f", "a", "e", "b", "g", "d"])
    repo.git("worktree", "add", "-q", "--detach", `../${name}`, repo.git("commit-tree", "-m", name, "HEAD:"));
  expect(open(repo).commits([], { all: true })).toEqual(repo.lines("rev-list", "--all"));
});
