import { expect, test } from "vitest";
import { hashObject, tagBody } from "../harness/collide.js";
import { expectSame } from "../harness/compare.js";
import { appendingDelta, craftPack } from "../harness/craft-pack.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, Repo } from "../harness/sandbox.js";

test("bulk rows are written as git writes them, for sizes of every length and text of every length", () => {
  const random = seeded(4);
  const repo = Repo.init();
  const sizes = Array.from({ length: 10 }, (_, power) => [10 ** power - 1, 10 ** power, 10 ** power + 7]).flat();
  const entries = [
    ...sizes,
    2 ** 28 - 1,
    2 ** 28,
    ...Array.from({ length: 200 }, () => random.below(2 ** random.below(28))),
  ].map((claimedSize) => ({
    oid: random.hex(40),
    type: random.pick(["commit", "tree", "blob", "tag"] as const),
    data: Buffer.alloc(0),
    claimedSize,
  }));
  craftPack(repo.path(".git/objects/pack"), "sizes", entries);
  const input = asLines(entries.map(({ oid }) => oid));
  for (const format of [
    "%(objectname) %(objecttype) %(objectsize)",
    "%(objectsize)%(objectsize)%(objecttype)%(objectname)",
    "four%(objecttype)five!%(objectsize) é and a longer ending",
    "no field",
  ]) {
    expect(expectSame(repo, ["cat-file", `--batch-check=${format}`], { input }).status).toBe(0);
  }
});

test.each([1, 8])(
  "a prefix that a hint settles is abbreviated in bulk as it is alone, over %i packs",
  async (packs) => {
    const random = seeded(packs);
    const repo = Repo.init();
    const starts = Array.from({ length: 120 }, (_, index) => `ab${(index + 16).toString(16)}`);
    // Under each prefix: a tree, a blob that is close to it, and others on either side.
    const entries = starts.flatMap((start) => {
      const near = start + random.hex(1 + random.below(8));
      return [near, near, start, start].map((head, index) => ({
        oid: head + random.hex(40 - head.length),
        type: index === 0 ? ("tree" as const) : ("blob" as const),
        data: Buffer.alloc(0),
      }));
    });
    for (let pack = 0; pack < packs; pack++)
      craftPack(
        repo.path(".git/objects/pack"),
        `p${pack}`,
        entries.filter((_, index) => (index >> 2) % packs === pack),
      );
    const library = open(repo, { config: { "core.disambiguate": "tree" } });
    const byGit = repo
      .lines("-c", "core.disambiguate=tree", "rev-parse", "--revs-only", ...starts)
      .map((oid) => repo.git("rev-parse", "--short", oid));
    const inBulk = async (options = {}) =>
      (await library.abbreviateMany(starts, options)).map(({ abbreviation }) => abbreviation);
    expect(await inBulk()).toEqual(byGit);
    expect(await inBulk({ among: "tree" })).toEqual(
      starts.map((start) => library.abbreviate(start, { among: "tree" })),
    );
  },
);

test("a delta that points 4 GiB before its base is damaged in bulk as it is alone", async () => {
  const repo = Repo.init();
  const [base, delta] = ["aa", "bb"].map((start) => start.padEnd(40, "1"));
  craftPack(repo.path(".git/objects/pack"), "wrapped", [
    { oid: base, type: "blob", data: Buffer.from("a"), offset: 12 },
    { oid: delta, type: "delta", base: 0, data: appendingDelta(1, "b"), offset: 100, claimedDistance: 2 ** 32 + 88 },
  ]);
  const results = await open(repo).infoMany(new Array(50).fill([base, delta]).flat());
  expect(results.map(({ status }) => status)).toEqual(new Array(50).fill(["found", "error"]).flat());
});

test("a path is followed through versions of a tree that differ in any one byte", () => {
  const repo = Repo.init();
  const random = seeded(9);
  const names = ["a", "ab", "b.c", "long name", "zz"];
  const entries = names.flatMap((name) => [Buffer.from(`100644 ${name}\0`), Buffer.from(random.hex(40), "hex")]);
  const original = Buffer.concat(entries);
  const isIdByte = entries.flatMap((part, index) => new Array(part.length).fill(index % 2 === 1));
  // Each change keeps the size. One to a separator would make the tree malformed, which ends git.
  const versions = [...original.keys()]
    .filter((at) => isIdByte[at] || original[at] > 32)
    .flatMap((at) => [original, Buffer.from(original.map((byte, index) => (index === at ? byte ^ 1 : byte)))]);
  const trees = versions.map((data) => ({ oid: random.hex(40), type: "tree" as const, data }));
  const targets = new Set(
    versions.flatMap((data) =>
      isIdByte.flatMap((isId, at) => (isId && !isIdByte[at - 1] ? data.toString("hex", at, at + 20) : [])),
    ),
  );
  const blobs = [...targets].map((oid) => ({ oid, type: "blob" as const, data: Buffer.alloc(0) }));
  craftPack(repo.path(".git/objects/pack"), "versions", [...trees, ...blobs]);
  const paths = [...names, "`", "ac", "b.b", "long namd", "z{"];
  const { stdout } = expectSame(repo, "cat-file --batch-check", {
    input: asLines(trees.flatMap(({ oid }) => paths.map((path) => `${oid}:${path}`))),
  });
  expect(new Set(stdout.match(/^\w+(?= blob)/gm))).toEqual(targets);
});

test.each([1, 100])("an index that lacks a large offset ends a batch of %i names where it ends git's", (count) => {
  const repo = Repo.init();
  const [good, bad] = ["aa", "bb"].map((start) => start.padEnd(40, "1"));
  craftPack(
    repo.path(".git/objects/pack"),
    "short",
    [good, bad].map((oid) => ({ oid, type: "blob", data: Buffer.from("a") })),
  );
  // The last offset comes just before the two checksums.
  repo.alter(".git/objects/pack/short.idx", (bytes) => bytes.fill(128, bytes.length - 44, bytes.length - 43));
  const input = asLines([...new Array(count).fill(good), bad, good]);
  const { status, stdout } = repo.askGit(["cat-file", "--batch-check"], { input });
  expect(status).toBe(128);
  expect(repo.ask(["cat-file", "--batch-check"], { input })).toMatchObject({ status, stdout });
});

test("packed tags are peeled in bulk as they are alone, however they are nested, mislabelled or cut", async () => {
  const repo = Repo.withTwoCommits();
  const [head, root, tree] = repo.lines("rev-parse", "HEAD", "HEAD~1", "HEAD:");
  repo.git("gc", "-q");
  const tags = new Map<string, string>();
  const add = (body: string, oid = hashObject("tag", body)) => {
    tags.set(oid, body);
    return oid;
  };
  const plain = tagBody(head, "commit", "v");
  const nested = [add(plain)];
  while (nested.length < 12) nested.push(add(tagBody(nested.at(-1), "tag", "v")));
  const [cycle, absent] = ["c", "a"].map((digit) => digit.repeat(40));
  const replaced = add(tagBody(head, "commit", "replaced"));
  add(tagBody(cycle, "tag", "v"), cycle);
  add(tagBody(replaced, "tag", "v"));
  for (const target of [head, tree, nested[0], absent])
    for (const type of ["commit", "tree", "tag", "commits"]) add(tagBody(target, type, "v"));
  for (let at = 0; at < plain.indexOf("tagger") + 2; at++) {
    add(plain.slice(0, at));
    add(`${plain.slice(0, at)}\n${plain.slice(at + 1)}`);
  }
  const standIn = add(tagBody(root, "commit", "v"));
  const entries = [...tags].map(([oid, body]) => ({ oid, type: "tag" as const, data: Buffer.from(body) }));
  craftPack(repo.path(".git/objects/pack"), "tags", entries);
  repo.write(`.git/refs/replace/${replaced}`, `${standIn}\n`);

  const suffixes = ["^{}", "^{commit}", "^{tree}", "^{tag}", "^{object}", "^{blob}", "~1", "^0"];
  const sound = [...nested, replaced].flatMap((oid) => suffixes.map((suffix) => oid + suffix));
  expectSame(repo, "cat-file --batch-check", { input: asLines(sound) });
  const library = open(repo);
  const names = entries.flatMap(({ oid }) => suffixes.map((suffix) => oid + suffix));
  const alone = [];
  for (const name of names) alone.push(...(await library.lookupMany([name])));
  expect(await library.lookupMany(names)).toEqual(alone);
});
