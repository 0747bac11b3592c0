import { renameSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";
import { type Dates, tangle } from "../harness/tangle.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** Who reaches whom, from the parents that git lists when it has no commit-graph to go by. */
function ancestryOf(repo: Repo) {
  const reach = new Map<string, Set<string>>();
  const args = ["-c", "core.commitGraph=false", "rev-list", "--parents", "--topo-order", "--reverse", "--branches"];
  for (const [oid, ...parents] of repo.lines(...args).map((line) => line.split(" ")))
    reach.set(oid, new Set([oid, ...parents.flatMap((parent) => [...reach.get(parent)])]));
  const bestBases = (a: string, b: string) => {
    const common = [...reach.get(a)].filter((oid) => reach.get(b).has(oid));
    return common.filter((oid) => !common.some((other) => other !== oid && reach.get(other).has(oid)));
  };
  return { reach, bestBases };
}

describe("a generation number that has overflowed hides no ancestor", () => {
  test("of a merge whose other parent has the largest date", () => {
    const repo = Repo.withTwoCommits();
    const [tree, main, root] = repo.lines("rev-parse", "HEAD:", "HEAD", "HEAD~1");
    const make = (date: string, ...parents: string[]) => {
      const people = `author A <a@x> ${date} +0000\ncommitter A <a@x> ${date} +0000\n`;
      const text = `tree ${tree}\n${parents.map((oid) => `parent ${oid}\n`).join("")}${people}\nx\n`;
      return repo.pipe(text, "hash-object", "-w", "--literally", "-t", "commit", "--stdin");
    };
    repo.git("update-ref", "refs/tags/top", make("1700009000", main, make("9".repeat(23), root)));
    repo.git("commit-graph", "write", "--reachable");
    const library = open(repo);
    expect(library.isAncestor("main", "top")).toBe(true);
    expect(library.mergeBase("main", "top")).toBe(main);
    expect(library.describe("main", { contains: true })?.text).toBe("top~1");
    expect(repo.ask(["merge-base", "--is-ancestor", "main", "top"]).status).toBe(0);
    expect(repo.ask(["merge-base", "--independent", "main", "top"]).stdout).toBe(`${library.resolve("top")}\n`);
  });

  test.each([0, 1, 2])("in random history %i", (round) => {
    const repo = tangle("odd", SEED * 10 + round, 30);
    const { reach, bestBases } = ancestryOf(repo);
    // The last round's graph lacks the newest commits.
    const tips = round < 2 ? [...reach.keys()] : [repo.git("rev-parse", "c22")];
    repo.pipe(tips.join("\n"), "commit-graph", "write", "--stdin-commits");
    for (const b of reach.keys()) {
      // A new handle walks, where one that has been asked much would not.
      const library = open(repo);
      for (const a of reach.keys()) {
        expect(library.isAncestor(a, b), `${a} ${b}`).toBe(reach.get(b).has(a));
        const best = bestBases(a, b);
        expect(best.length > 0 ? best : [undefined], `${a} ${b}`).toContain(library.mergeBase(a, b));
      }
    }
  });
});

test.each(["rising", "equal", "skewed"] as Dates[])(
  "a handle that has been asked much answers as a new one does, with %s dates",
  (dates) => {
    const repo = tangle(dates, SEED, 70, 2200);
    const random = seeded(SEED);
    const names = [...numbered(70, "c"), "c0~5", "c0~700", "c0~2100"];
    const busy = open(repo).snapshot();
    // The first tip is off the main line, so the order is made a second time.
    for (let turn = 0; turn < 4; turn++) busy.mergeBase("c0~2190", "c3");
    for (let turn = 0; turn < 4; turn++) busy.commits("c69..c0~2190");
    for (let turn = 0; turn < 150; turn++) {
      const [a, b] = [random.pick(names), turn % 2 ? "c69" : random.pick(names)];
      const questions = [
        (asked) => asked.mergeBase(a, b),
        (asked) => asked.isAncestor(a, b),
        (asked) => asked.commits(`${b}..${a}`, { maxCount: 80, firstParent: turn % 3 === 0 }),
      ];
      const fresh = open(repo, { cache: false });
      const expected = questions.map((question) => question(fresh));
      fresh.close();
      expect(
        questions.map((question) => question(busy)),
        `${a} ${b}`,
      ).toEqual(expected);
    }
  },
);

test("a range that is asked again keeps the excluded commits that a long skew makes git list", () => {
  const repo = Repo.init();
  const commits = (branch: string, count: number, time: number, from = "") =>
    numbered(count).map(
      (n) =>
        `commit refs/heads/${branch}\ncommitter C <c@x> ${time + Number(n)} +0000\ndata 0\n${n === "0" ? from : ""}`,
    );
  const stream = [
    commits("main", 600, 1700000000),
    commits("topic", 1, 1700001000, "from refs/heads/main\n"),
    commits("main", 10, 1600000000),
  ];
  repo.pipe(stream.flat().join(""), "fast-import", "--quiet");
  const expected = repo.lines("rev-list", "-3", "main..topic");
  expect(expected).toHaveLength(3);
  const library = open(repo);
  for (let turn = 0; turn < 4; turn++) expect(library.commits("main..topic", { maxCount: 3 })).toEqual(expected);
});

test("far ancestors, asked one by one, follow a boundary that comes and goes and a commit that is lost", () => {
  const repo = Repo.init();
  const commit = (number: number) => `commit refs/heads/main\ncommitter C <c@x> ${1e9 + number} +0000\ndata 0\n`;
  repo.pipe(
    Array.from({ length: 700 }, (_, number) => commit(number)).join(""),
    "-c",
    "fastimport.unpackLimit=1000",
    "fast-import",
    "--quiet",
  );
  const line = repo.lines("rev-list", "main");
  const library = open(repo);
  const generations = [255, 256, 257, 400, 401, 402, 511, 512, 699, 700];
  const expectUpTo = (last: number) =>
    expect(generations.map((count) => library.lookup(`main~${count}`).oid)).toEqual(
      generations.map((count) => (count <= last ? line[count] : undefined)),
    );
  expectUpTo(699);
  repo.write(".git/shallow", `${line[400]}\n`);
  expectUpTo(400);
  repo.write(".git/shallow", "");
  expectUpTo(699);
  const lost = repo.path(repo.loosePath(line[401]));
  renameSync(lost, repo.path("lost"));
  expectUpTo(401);
  renameSync(repo.path("lost"), lost);
  expectUpTo(699);
});
