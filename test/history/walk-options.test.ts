import { expect, test } from "vitest";
import { orchard, somePathspecs } from "../changes/orchard.js";
import { open, thrown } from "../harness/library.js";
import { type Random, seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";
import { tangle } from "../harness/tangle.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);

function withGraph(repo: Repo) {
  repo.git("commit-graph", "write", "--reachable");
  return repo;
}

const KINDS: [string, () => Repo][] = [
  ["a plain history", () => orchard(SEED)],
  ["skewed dates", () => orchard(SEED + 1, { isSkewed: true })],
  ["a commit-graph", () => withGraph(orchard(SEED + 2))],
];

/** A few options, and git's flags for them. */
function someOptions(random: Random) {
  const [count, skip, order] = [random.below(9), random.below(5), random.pick(["topo", "date"])];
  const [since, until] = [1700000000 + random.below(300), 1700000300 + random.below(300)];
  const choices: [object, string][] = [
    [{ noMerges: true }, "--no-merges"],
    [{ merges: true }, "--merges"],
    [{ skip }, `--skip=${skip}`],
    [{ reverse: true }, "--reverse"],
    [{ ancestryPath: true }, "--ancestry-path"],
    [{ order }, `--${order}-order`],
    [{ order }, `--${order}-order`],
    [{ maxCount: count }, `--max-count=${count}`],
    [{ firstParent: true }, "--first-parent"],
    [{ fullHistory: true }, "--full-history"],
    [{ since: new Date(since * 1000) }, `--max-age=${since}`],
    [{ until: new Date(until * 1000) }, `--min-age=${until}`],
  ];
  const drawn = random.shuffled(choices).slice(0, 1 + random.below(4));
  return { options: Object.assign({}, ...drawn.map(([option]) => option)), flags: drawn.map(([, flag]) => flag) };
}

test.each(KINDS)("the options of commits and log combine as git's do, with %s", async (_, make) => {
  const repo = make();
  const library = open(repo);
  const random = seeded(SEED);
  let listed = 0;
  for (let turn = 0; turn < 80 * SCALE; turn++) {
    const { options, flags } = someOptions(random);
    const [low, high] = [`c${random.below(40)}`, `c${40 + random.below(20)}`];
    const ranges = [[`${low}..${high}`], ["HEAD", high, `^${low}`], [high], [`${low}...${high}`]];
    const range = random.pick(ranges.slice(0, options.ancestryPath ? 2 : 4));
    const paths = random.below(2) ? somePathspecs(random) : [];
    const args = [...flags, ...range, "--", ...paths];
    const expected = repo.lines("rev-list", ...args);
    expect(library.commits(range, { ...options, paths }), args.join(" ")).toEqual(expected);
    const logged: string[] = [];
    for await (const { oid } of library.log(range, { ...options, paths })) logged.push(oid);
    expect(logged, args.join(" ")).toEqual(expected);
    listed += expected.length;
  }
  expect(listed).toBeGreaterThan(200);
});

test.each([
  [{ reverse: true, skip: 700 }, "--reverse --skip=700"],
  [{ order: "topo", noMerges: true }, "--topo-order --no-merges"],
  [{ order: "date", ancestryPath: true, reverse: true }, "--date-order --ancestry-path --reverse"],
])("a log with %j is git's though it pauses for other requests", async (options, flags) => {
  const repo = tangle("rising", 4, 1500);
  const library = open(repo);
  let isOver = false;
  const interrupt = () => isOver || (library.commits("c3") && setImmediate(interrupt));
  interrupt();
  const logged: string[] = [];
  try {
    for await (const { oid } of library.log("c5..c1499", { ...options, paths: "a", fullHistory: true }))
      logged.push(oid);
  } finally {
    isOver = true;
  }
  expect(logged.length).toBeGreaterThan(20);
  expect(logged).toEqual(repo.lines("rev-list", ...flags.split(" "), "--full-history", "c5..c1499", "--", "a"));
});

test.each(KINDS)("lastModified follows first parents as git does, the top included, with %s", async (_, make) => {
  const repo = make();
  const library = open(repo);
  const random = seeded(SEED);
  for (const at of numbered(3 * SCALE).map(() => `c${20 + random.below(40)}`)) {
    const folders = library.tree(at).flatMap(({ type, path }) => (type === "tree" ? `${path}/` : []));
    const paths = [".", ...folders];
    for (const flags of [[], ["--first-parent"]])
      expect(await library.lastModified(paths, { at, firstParent: flags.length > 0 }), `${at} ${flags}`).toEqual(
        paths.map((path) => ({
          status: "found",
          oid: repo.git("log", "-1", "--format=%H", ...flags, at, "--", `:(literal)${path}`),
        })),
      );
  }
});

test("forkPoint is git's, for a ref that has been moved at random", () => {
  const repo = tangle("rising", SEED, 70, 2200);
  const library = open(repo);
  const random = seeded(SEED);
  const answers = new Set();
  for (let move = 0; move < 6 * SCALE; move++) {
    repo.git("update-ref", "refs/heads/up", `c${random.below(70)}`);
    for (const commit of ["c0~2190", ...numbered(8).map(() => `c${random.below(70)}`)]) {
      const expected = repo.askGit(["merge-base", "--fork-point", "up", commit]).stdout.trim() || undefined;
      expect(library.forkPoint("up", commit), commit).toBe(expected);
      answers.add(expected);
    }
  }
  expect(answers.size).toBeGreaterThan(1);
});

test("a walk or a fork point that makes no sense is a typed error", () => {
  const repo = Repo.withTwoCommits();
  const library = open(repo);
  const orders = [{ order: "author" }, { order: Object.create(null) }];
  for (const options of [...orders, { skip: -1 }, { ancestryPath: true }])
    expect(thrown(() => library.commits("HEAD", options))).toMatchObject({ code: "bad-argument" });
  expect(library.forkPoint("main")).toBe(repo.git("merge-base", "--fork-point", "main"));
  expect(thrown(() => library.forkPoint("nope"))).toMatchObject({ code: "missing", message: "No such ref: 'nope'" });
  expect(thrown(() => library.forkPoint("main", "nope"))).toMatchObject({ code: "missing", input: "nope" });
  repo.git("tag", "main");
  expect(thrown(() => library.forkPoint("main"))).toMatchObject({ code: "bad-argument" });
});
