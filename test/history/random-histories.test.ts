import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectSame } from "../harness/compare.js";
import { hasGraph, LAYOUTS, layOut, layoutFor, threadsFor } from "../harness/layouts.js";
import { open } from "../harness/library.js";
import { type Random, seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, numbered, type Repo } from "../harness/sandbox.js";
import { type Dates, tangle } from "../harness/tangle.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const COMMITS = 70;
const BRANCHES = numbered(COMMITS, "c");

function buildCache(repo: Repo) {
  expect(repo.ask(["cache", "build"]).stdout).toMatch(/history: +[1-9]\d{2,} commits/);
}

/** Hides the newest branches while `step` runs. */
function withoutNewest(repo: Repo, step: () => void) {
  const newest = BRANCHES.slice(45).map((name) => `refs/heads/${name} ${repo.git("rev-parse", name)}\n`);
  repo.pipe(newest.map((line) => `delete ${line}`).join(""), "update-ref", "--stdin");
  step();
  repo.pipe(newest.map((line) => `create ${line}`).join(""), "update-ref", "--stdin");
}

function cutAndReplace(repo: Repo) {
  repo.write(".git/shallow", `${repo.git("rev-parse", "c12", "c31")}\n`);
  repo.git("update-ref", `refs/replace/${repo.git("rev-parse", "c50")}`, "c41");
}

const STATES: Record<string, (repo: Repo) => unknown> = {
  ...Object.fromEntries(LAYOUTS.map((layout) => [layout, (repo) => layOut(repo, layout)])),
  "an old-style commit-graph": (repo) =>
    repo.git("-c", "commitGraph.generationVersion=1", "commit-graph", "write", "--reachable"),
  "our cache": buildCache,
  "a cache that is out of date": (repo) => {
    withoutNewest(repo, () => buildCache(repo));
    repo.git("-c", "pack.writeBitmaps=false", "repack", "-qadf");
  },
  "shallow cuts and a replacement": cutAndReplace,
  "shallow cuts and a replacement over our cache": (repo) => {
    buildCache(repo);
    cutAndReplace(repo);
  },
};

function revListOptions(random: Random, commit: () => string) {
  const date = () => 1700000000 + random.below(700);
  const choices = [
    "--first-parent",
    "--reverse",
    "-n 9",
    "--merges",
    "--no-merges",
    "--parents",
    "--count",
    "--min-parents=3",
    "--skip=3",
    "--topo-order",
    "--date-order",
    "--topo-order",
    "--boundary",
    "--boundary",
    "--left-only",
    "--left-right",
    "--objects",
    "--ancestry-path",
    `--ancestry-path=${commit()}`,
    `--since=${date()}`,
    `--until=${date()}`,
    "--no-walk",
  ];
  const drawn = random.shuffled(choices).slice(0, 1 + random.below(4));
  // A sorted walk of first parents with a boundary is declined.
  const chosen =
    drawn.includes("--first-parent") && drawn.some((option) => option.endsWith("order"))
      ? drawn.filter((option) => option !== "--boundary")
      : drawn;
  return chosen.includes("--no-walk") ? chosen.filter((option) => !/boundary|ancestry|only/.test(option)) : chosen;
}

const DATES: Dates[] = ["rising", "equal", "skewed", "odd"];

describe.each(DATES)("with %s dates", (dates) => {
  const layouts = [0, 1, 2].map((turn) => layoutFor(SEED + DATES.indexOf(dates) * 3 + turn));
  const states = [...layouts, ...Object.keys(STATES).slice(LAYOUTS.length)];
  // Older versions of git read odd dates differently.
  test.skipIf(dates === "odd" && !IS_REFERENCE_GIT).each(states)("and %s, answers equal git's", async (state) => {
    const seed = SEED * 100 + Object.keys(STATES).indexOf(state);
    const repo = tangle(dates, seed, COMMITS, state.includes("cache") ? 600 : 0);
    STATES[state](repo);
    const usesGraph = hasGraph(repo);
    const threads = threadsFor(seed + DATES.indexOf(dates));
    const random = seeded(seed + 1);
    const commit = () => random.pick(BRANCHES);
    const range = (a = commit(), b = commit(), c = commit()) =>
      random.pick([[a], [a, b, c], [`${a}..${b}`], [`${a}...${b}`], [a, b, `^${c}`], [`${a}^@`, `${b}^!`]]);
    const reached = new Map<string, Set<string>>();
    const reach = (name: string) =>
      reached.get(name) ?? (reached.set(name, new Set(repo.lines("rev-list", name))).get(name) as Set<string>);
    const onlyIn = (a: string, b: string) => [...reach(a)].filter((oid) => !reach(b).has(oid)).length;
    const difference = (a: string, b: string) => ({ ahead: onlyIn(a, b), behind: onlyIn(b, a) });

    const library = open(repo, { threads });
    const few = numbered(12).map(commit);
    // The first round walks, and by the second the history has been put in order.
    for (let round = 0; round < 2; round++) {
      for (let turn = 0; turn < 10 * SCALE; turn++) {
        const [a, b, ranges] = [random.pick(few), random.pick(few), range()];
        expect(library.commits(ranges), ranges.join(" ")).toEqual(repo.lines("rev-list", ...ranges));
        // With a commit-graph, git 2.56 stops at the first base that it meets, and older versions pick the newest.
        const base = IS_REFERENCE_GIT || !usesGraph ? repo.askGit(["merge-base", a, b]) : undefined;
        // Git aborts where odd dates have made the generations in its commit-graph overflow.
        if (base && !base.stderr.includes("bad generation skip"))
          expect(library.mergeBase(a, b) ?? "", `${a} ${b}`).toBe(base.stdout.trim());
        expect(library.isAncestor(a, b), `${a} ${b}`).toBe(reach(b).has(library.resolve(a)));
        for (const one of few) expect(library.aheadBehind(one, b), `${one} ${b}`).toEqual(difference(one, b));
      }
      const base = random.pick(few);
      const many = [...few, ...few, ...few];
      const named = (options: object) =>
        library.refs({ prefix: "refs/heads/", ...options }).map(({ name }) => name.slice(11));
      expect(named({ mergedInto: base })).toEqual(
        BRANCHES.filter((name) => reach(base).has(library.resolve(name))).sort(),
      );
      expect(named({ contains: base }).filter((name) => few.includes(name))).toEqual(
        [...new Set(few)].filter((name) => reach(name).has(library.resolve(base))).sort(),
      );
      expect(await library.aheadBehindMany(many, base)).toEqual(
        many.map((name) => ({ status: "found", ...difference(name, base) })),
      );
    }

    for (let round = 0; round < SCALE; round++)
      expectSame(repo, [
        "merge-base",
        ...random.pick([["--all"], ["--octopus", "--all"], ["--independent"]]),
        commit(),
        commit(),
        commit(),
      ]);
    for (let round = 0; round < 4 * SCALE; round++) {
      const options = revListOptions(random, commit);
      if (!IS_REFERENCE_GIT && options.includes("--objects") && options.includes("--count")) continue;
      expectSame(repo, ["rev-list", ...options, ...range()].join(" "), { threads });
    }
    rmSync(repo.home, { recursive: true });
  });
});

test("a snapshot's ranges do not depend on what it was asked before, though dates are skewed", () => {
  const library = open(tangle("skewed", 1));
  const snapshot = library.snapshot();
  const random = seeded(1);
  for (let turn = 0; turn < 1500; turn++) {
    const range = `${random.pick(BRANCHES)}..${random.pick(BRANCHES)}`;
    expect(snapshot.commits(range), range).toEqual(library.commits(range));
  }
});
