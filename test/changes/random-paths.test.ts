import { expect, test } from "vitest";
import { fromText } from "../../src/text.js";
import { layOut, layoutFor, threadsFor } from "../harness/layouts.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, type Repo } from "../harness/sandbox.js";
import { tangle } from "../harness/tangle.js";
import { orchard, PATHSPECS, somePathspecs } from "./orchard.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SKEWED = { isSkewed: true, options: ["--object-format=sha256"] };

/** Each test has its own `turn`, so that together they go through the layouts and the numbers of threads. */
function kindsFor(turn: number): [string, () => Repo, number][] {
  const [plain, skewed] = [0, 1].map((kind) => layoutFor(SEED + turn * 2 + kind));
  return [
    [`a plain history and ${plain}`, () => layOut(orchard(1), plain), threadsFor(turn)],
    [`skewed dates, SHA-256 and ${skewed}`, () => layOut(orchard(2, SKEWED), skewed), threadsFor(turn + 1)],
    ["changed-path filters", () => layOut(orchard(3), "a chain of commit-graphs"), threadsFor(turn + 2)],
  ];
}

function fields(repo: Repo, ...args: string[]) {
  return repo
    .git(...args)
    .split("\0")
    .slice(0, -1);
}

const octal = (mode = 0) => mode.toString(8).padStart(6, "0");

test.each(kindsFor(0))("commits agrees with git on paths, with %s", (_, make, threads) => {
  const repo = make();
  const library = open(repo, { threads });
  const random = seeded(7);
  let listed = 0;
  for (const paths of [...PATHSPECS.map((path) => [path]), ...PATHSPECS.map(() => somePathspecs(random))]) {
    const [low, high] = [`c${random.below(40)}`, `c${40 + random.below(20)}`];
    const range = random.pick([[high], [`${low}..${high}`], [`${low}...${high}`], ["HEAD", high, `^${low}`]]);
    const [fullHistory, firstParent] = [random.below(3) === 0, random.below(4) === 0];
    const since = random.below(6) === 0 ? new Date(1700000200_000) : undefined;
    const until = random.below(6) === 0 ? "@1700000450 +0000" : undefined;
    const flags = [
      fullHistory && "--full-history",
      firstParent && "--first-parent",
      since && `--since=${since.toISOString()}`,
      until && `--until=${until}`,
    ];
    const args = [...flags.filter((flag) => typeof flag === "string"), ...range, "--", ...paths];
    const ours = library.commits(range, { paths, fullHistory, firstParent, since, until });
    expect(ours, args.join(" ")).toEqual(repo.lines("rev-list", ...args));
    listed += ours.length;
  }
  expect(listed).toBeGreaterThan(300);
});

test.each(kindsFor(1).slice(0, 2))("changes and tree agree with git on paths, with %s", (_, make, threads) => {
  const repo = make();
  const library = open(repo, { threads });
  const random = seeded(8);
  const empty = repo.pipe("", "hash-object", "-t", "tree", "--stdin");
  const none = "0".repeat(empty.length);
  for (const paths of [[], ...PATHSPECS.map((path) => (random.below(2) ? [path] : [path, ...somePathspecs(random)]))]) {
    const [from, to] = [`c${random.below(60)}`, `c${random.below(60)}`];
    const ours = library
      .changes(from, to, { paths })
      .flatMap(({ status, path, before, after }) => [
        `:${octal(before?.mode)} ${octal(after?.mode)} ${before?.oid ?? none} ${after?.oid ?? none} ${status}`,
        fromText(path),
      ]);
    expect(ours, `${from} ${to} ${paths}`).toEqual(fields(repo, "diff-tree", "-r", "-z", from, to, "--", ...paths));
    expect(library.tree(to, { paths, recursive: true }).map(({ path }) => fromText(path))).toEqual(
      fields(repo, "diff-tree", "-r", "-z", "--name-only", empty, to, "--", ...paths),
    );
    if (paths.some((path) => /[:*?[\\]/.test(path))) continue;
    expect(
      library
        .tree(to, { paths })
        .map(({ mode, type, oid, path }) => `${octal(mode)} ${type} ${oid}\t${fromText(path)}`),
    ).toEqual(fields(repo, "ls-tree", "-z", to, ...paths));
  }
});

test.each(kindsFor(2))(
  "lastModified agrees with git, for all paths at once and for one, with %s",
  async (kind, make, threads) => {
    const repo = make();
    const library = open(repo, { threads });
    for (const at of ["HEAD", "c44"]) {
      const files = library.tree(at, { recursive: true }).map(({ path }) => path);
      const paths = [...files, ...library.tree(at).flatMap(({ type, path }) => (type === "tree" ? path : []))];
      const results = await library.lastModified(paths, { at });
      for (const [index, path] of paths.entries()) {
        expect(await library.lastModified([path], { at })).toEqual([results[index]]);
        const beneath = index < files.length ? [`:(exclude,glob)${path.replace(/[*[]/g, "\\$&")}/**`] : [];
        const spelling = `:(literal)${path}${index < files.length ? "" : "/"}`;
        const oid = repo.git("rev-list", "-1", at, "--", spelling, ...beneath);
        expect(results[index], path).toEqual({ status: "found", oid });
      }
      // Skewed dates can make git's own command lose its way.
      if (!IS_REFERENCE_GIT || kind.includes("skewed")) continue;
      expect(fields(repo, "last-modified", "-r", "-t", "-z", at)).toEqual(
        expect.arrayContaining(paths.map((path, index) => `${results[index].oid}\t${fromText(path)}`)),
      );
    }
  },
);

test("a log by paths is the same though other requests come between its steps", async () => {
  const repo = tangle("rising", 4, 1500);
  const library = open(repo);
  const logged: string[] = [];
  for await (const { oid } of library.log("c1499", { paths: "a", fullHistory: true })) {
    logged.push(oid);
    if (logged.length % 16 === 1) library.commits("c3", { paths: "d" });
  }
  expect(logged.length).toBeGreaterThan(200);
  expect(logged).toEqual(repo.lines("rev-list", "--full-history", "c1499", "--", "a"));
});
