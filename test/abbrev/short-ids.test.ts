import { beforeAll, describe, expect, test } from "vitest";
import { forger, KINDS } from "../harness/collide.js";
import { expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, numbered, Repo } from "../harness/sandbox.js";

const HINTS = ["commit", "committish", "tree", "treeish", "blob"] as const;
let repo: Repo;
let names: string[];
const pairs = new Map<string, { prefix: string; first: string; second: string }>();

// Every pair of kinds shares a prefix. One of each pair is packed, some twice, and the other stays loose.
beforeAll(() => {
  repo = Repo.withTwoCommits();
  const make = forger(repo);
  const wanted = KINDS.flatMap((a, index) => KINDS.slice(index).map((b) => [a, b] as const));
  for (const [index, [a, b]] of wanted.entries()) {
    const prefix = `${(index * 12).toString(16).padStart(2, "0")}ab`;
    pairs.set(`${a}/${b}`, { prefix, first: make(a, prefix), second: make(b, prefix) });
  }
  const firsts = [...pairs.values()].map(({ first }) => first);
  repo.pipe(asLines(firsts), "pack-objects", "-q", ".git/objects/pack/pack");
  repo.git("prune-packed");
  repo.pipe(
    asLines([...firsts.slice(0, 8), ...repo.lines("rev-list", "HEAD")]),
    "pack-objects",
    "-q",
    ".git/objects/pack/pack",
  );
  repo.importBlobs(numbered(3000));
  const random = seeded(1);
  const forms = (oid: string) => [oid, oid.slice(0, 4), oid.slice(0, 5 + random.below(35)).toUpperCase()];
  names = random.shuffled([
    ...repo.allIds().flatMap(forms),
    ...numbered(200).map(() => random.hex(4 + random.below(37))),
    "abc",
    "HEAD",
    "",
    "f".repeat(41),
  ]);
});

describe.each(["none", ...HINTS])("under the hint %s", (hint) => {
  const config = ["-c", `core.disambiguate=${hint}`];

  test("every prefix gets git's answer, and every tie git's list of candidates", () => {
    const { stdout, stderr } = expectSame(repo, [...config, "cat-file", "--batch-check"], { input: asLines(names) });
    expect(stdout).toMatch(/ ambiguous\n.* missing\n/s);
    expect(stderr).toContain("hint: The candidates are:");
  });

  test("single calls, a snapshot and a bulk call agree with git", async () => {
    const git = repo.askGit([...config, "cat-file", "--batch-check=%(objectname)"], { input: asLines(names) }).stdout;
    const library = open(repo, { threads: 2 });
    const options = hint === "none" ? {} : { hint: hint as (typeof HINTS)[number] };
    const snapshot = library.snapshot();
    const bulk = await library.lookupMany(names, options);
    expect(
      asLines(
        bulk.map((result, index) => (result.status === "found" ? result.oid : `${names[index]} ${result.status}`)),
      ),
    ).toBe(git);
    expect(names.map((name) => snapshot.lookup(name, options))).toEqual(bulk);
    expect(names.slice(0, 500).map((name) => library.lookup(name, options))).toEqual(bulk.slice(0, 500));
  });
});

test.each([1, 2, 5])(
  "%i threads give one answer with the cache and mapping on or off, and each serves rows",
  (threads) => {
    const args = ["-c", "core.disambiguate=treeish", "cat-file", "--batch-check"];
    const input = asLines(names);
    const { stdout } = repo.askGit(args, { input });
    const cache = `${repo.home}/cache-${threads}`;
    // The second run with the cache reads the file that the first one wrote.
    for (const [OIDEX_CACHE, OIDEX_MMAP] of [
      ["off", "on"],
      ["off", "off"],
      [cache, "on"],
      [cache, "on"],
      [cache, "off"],
    ]) {
      const ours = repo.ask([`--threads=${threads}`, ...args], {
        input,
        env: { OIDEX_CACHE, OIDEX_MMAP, OIDEX_TRACE: "1" },
      });
      expect(ours.stdout).toBe(stdout);
      const { rowsByThread } = JSON.parse(/^trace: (.*)$/m.exec(ours.stderr)?.[1] ?? "");
      expect(rowsByThread.slice(1).filter((rows: number) => rows > 0)).toHaveLength(threads - 1);
    }
  },
);

test("a suffix passes its hint inward", () => {
  const suffixes = ["~1", "^", "^{commit}", "^{tree}", "^{blob}", "^{}", ":one.txt", "^{/one}"];
  const input = asLines(
    [...pairs.values()].flatMap(({ prefix }) => [...suffixes.map((suffix) => prefix + suffix), `v1-1-g${prefix}`]),
  );
  expectSame(repo, "cat-file --batch-check", { input });
});

test("ambiguous and missing are different results, and different errors", () => {
  const library = open(repo);
  const { prefix, first, second } = pairs.get("commit/blob") ?? {};
  const candidates = [
    { oid: first, type: "commit", date: 1600000000, subject: expect.stringMatching(/^n\d+-/) },
    { oid: second, type: "blob" },
  ];
  expect(library.lookup(prefix)).toEqual({ status: "ambiguous", prefix, candidates });
  expect(library.candidates(prefix).map(({ oid }) => oid)).toEqual(repo.lines("rev-parse", `--disambiguate=${prefix}`));
  expect(thrown(() => library.resolve(prefix))).toMatchObject({
    name: "AmbiguousError",
    code: "ambiguous",
    input: prefix,
    candidates,
  });
  expect(thrown(() => library.resolve("0000000"))).toMatchObject({
    name: "MissingError",
    code: "missing",
    input: "0000000",
  });
  expect(library.resolve(second.slice(0, 12), { hint: "commit" })).toBe(second);
});

describe("abbreviation", () => {
  const byGit = (ids: string[], option: string) => {
    const tree = repo.pipe(
      ids.map((oid, index) => `100644 ${index}\0${Buffer.from(oid, "hex").toString("latin1")}`).join(""),
      "hash-object",
      "--literally",
      "-t",
      "tree",
      "-w",
      "--stdin",
    );
    return `${repo.git("ls-tree", option, "--object-only", tree)}\n`;
  };

  test.each([1, 3])("equals git's for every object, and for ids that do not exist, on %i threads", (threads) => {
    const ids = [
      ...repo.allIds(),
      ...repo
        .allIds()
        .slice(0, 50)
        .map((oid) => `${oid.slice(0, 20)}${"0".repeat(20)}`),
    ];
    for (const [ours, theirs] of [
      [[], "--abbrev"],
      [["--min=4"], "--abbrev=4"],
      [["--min=39"], "--abbrev=39"],
    ] as const) {
      const stdout = byGit(ids, theirs);
      expect(repo.ask([`--threads=${threads}`, "abbrev", "--stdin", ...ours], { input: asLines(ids) })).toEqual({
        status: 0,
        stdout,
        stderr: "",
      });
    }
  });

  test.each(["4", "12", "40", "auto", "AUTO", "no", "off", "false", "", "0x10", "010", "3", "true", "x"])(
    "honours core.abbrev=%s",
    (value) => {
      expectSame(repo, ["-c", `core.abbrev=${value}`, "rev-parse", "--short", pairs.get("blob/blob")?.first ?? ""]);
    },
  );

  test.each(HINTS)("among %s objects it equals a naive count, and git reads it back under that hint", async (among) => {
    const ids = repo.allIds();
    const peeled = repo
      .pipe(
        asLines(ids.map((oid) => (among.endsWith("ish") ? `${oid}^{}` : oid))),
        "cat-file",
        "--batch-check=%(objecttype)",
      )
      .split("\n");
    const types = {
      commit: ["commit"],
      committish: ["commit"],
      tree: ["tree"],
      treeish: ["commit", "tree"],
      blob: ["blob"],
    }[among];
    const fitting = ids.filter((_, index) => types.includes(peeled[index]));
    const naive = ids.map((oid) => {
      const rivals = (fitting.includes(oid) ? fitting : ids).filter(
        (other) => other !== oid && other.startsWith(oid.slice(0, 4)),
      );
      let length = 4;
      while (rivals.some((other) => other.startsWith(oid.slice(0, length)))) length++;
      return oid.slice(0, length);
    });
    expect(repo.ask(["abbrev", "--stdin", `--among=${among}`], { input: asLines(ids) }).stdout).toBe(asLines(naive));
    const snapshot = open(repo).snapshot();
    expect(ids.map((oid) => snapshot.abbreviate(oid, { among }))).toEqual(naive);
    expect(
      repo.pipe(asLines(naive), "-c", `core.disambiguate=${among}`, "cat-file", "--batch-check=%(objectname)"),
    ).toBe(ids.join("\n"));
  });

  test("--avoid-refs lengthens an id past the branches and tags that would hide it", async () => {
    const small = Repo.withTwoCommits();
    const oid = small.git("rev-parse", "HEAD");
    small.git("branch", oid.slice(0, 7), "HEAD~1");
    small.git("pack-refs", "--all");
    small.git("tag", oid.slice(0, 8), "HEAD~1");
    const input = asLines(new Array(100).fill(oid));
    expect(small.ask(["abbrev", "--stdin"], { input }).stdout).toBe(`${oid.slice(0, 7)}\n`.repeat(100));
    expect(small.ask(["abbrev", "--stdin", "--avoid-refs"], { input }).stdout).toBe(`${oid.slice(0, 9)}\n`.repeat(100));
    expect(open(small).abbreviate("HEAD", { avoidRefs: true })).toBe(oid.slice(0, 9));
  });
});

test.each(["refs/heads/%", "refs/tags/%", "refs/%", "refs/remotes/%", "refs/remotes/%/HEAD"])(
  "%s hides a short id in a bulk job, loose or packed",
  (pattern) => {
    const small = Repo.withTwoCommits();
    const oid = small.git("rev-parse", "HEAD");
    for (const decoy of ["feature/x", "0-old", "abc", "dead/beef", "Fade", "zz"])
      small.git("update-ref", pattern.replace("%", decoy), "HEAD");
    small.git("update-ref", pattern.replace("%", oid.slice(0, 6)), "HEAD~1");
    const input = asLines([5, 6, 7].map((length) => oid.slice(0, length))).repeat(40);
    expectSame(small, "cat-file --batch-check", { input });
    small.git("pack-refs", "--all");
    expect(expectSame(small, "cat-file --batch-check", { input }).stderr).toContain("is ambiguous");
  },
);
