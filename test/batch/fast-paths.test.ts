import { expect, test } from "vitest";
import { BLOCK, locate } from "../../src/formats/ids/id-search.js";
import { IdTable, idAt, sharedDigits } from "../../src/formats/ids/id-table.js";
import { dataView, parseId, TAG } from "../../src/formats/ids/oid.js";
import { OFFSET_DELTA, PackEntry, quickLink } from "../../src/formats/packs/pack-entry.js";
import { expectSame } from "../harness/compare.js";
import { appendingDelta, craftPack } from "../harness/craft-pack.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, Repo } from "../harness/sandbox.js";

/** A table whose ids are all in one bucket. */
function tableOf(ids: string[], bucket: number) {
  const fanout = Uint32Array.from({ length: 257 }, (_, at) => (at > bucket ? ids.length : 0));
  return new IdTable(dataView(Buffer.from(ids.join(""), "hex")), fanout, 0, ids[0].length / 2, ids[0].length / 8);
}

test.each([
  ["evenly spread", 3000, [""]],
  ["many and evenly spread", 20_000, [""]],
  ["crowded at the ends and in the middle", 3000, ["00", "0000", "8123", "ff", "ffff", "ffffff"]],
  ["absent from most of the bucket", 3000, ["7", "70"]],
])("a search finds the place that a scan finds, before and after the bucket has a guide: %s", (_, count, starts) => {
  const random = seeded(count + starts.length);
  const newId = (start: string) => `ab${start}${random.hex(38 - start.length)}`;
  const ids = Array.from({ length: count }, () => newId(random.pick(starts))).sort();
  const table = tableOf(ids, 0xab);
  for (let round = 0; round < 8; round++) {
    const asked = Array.from({ length: BLOCK }, () =>
      random.below(2) ? random.pick(ids) : newId(random.pick(["", "000000", "ffffff"])),
    );
    const rows = new Int32Array(BLOCK * 5);
    for (const [row, oid] of asked.entries()) parseId(oid, rows, row * 5, 5);
    const found = new Int32Array(BLOCK);
    locate(table, { ids: rows, words: 5, from: 0, count: BLOCK }, found, 0);
    const scanned = asked.map((oid) => ids.findIndex((other) => other >= oid.slice(0, 8)));
    expect([...found]).toEqual(scanned.map((position) => (position < 0 ? count : position)));
  }
});

test.each([40, 64])("ids of %i digits are copied whole, and compared at every digit", (digits) => {
  const oid = `00${seeded(digits).hex(digits - 2)}`;
  const table = tableOf([oid], 0);
  expect(idAt(table, 0)).toBe(oid);
  const row = new Int32Array(8);
  for (let shared = 0; shared <= digits; shared++) {
    const other = [...oid].map((digit, at) => (at !== shared ? digit : digit === "0" ? "1" : "0")).join("");
    parseId(other, row, 0, digits / 8);
    expect(sharedDigits(table, 0, row, 0)).toBe(shared);
  }
});

test("the quick reading of an entry's header agrees with the full one, or declines", () => {
  const random = seeded(21);
  const entry = new PackEntry();
  const outcomes = new Set<number>();
  for (let round = 0; round < 20_000; round++) {
    const bytes = Buffer.from(Array.from({ length: 64 }, () => random.pick([0, 127, 128, 255, random.below(256)])));
    bytes[0] = (bytes[0] & 0x8f) | (random.pick([OFFSET_DELTA, random.below(8)]) << 4);
    const link = quickLink(dataView(bytes), 0);
    outcomes.add(link > 0 ? Math.ceil(Math.log2(link + 1) / 7) : link);
    if (link === 0) continue;
    if (!entry.parse(bytes, 0, 20) || link !== (entry.type <= TAG ? -entry.type : entry.baseDistance))
      expect.fail(`${bytes.toString("hex")} gave ${link}`);
  }
  expect([...outcomes].sort((a, b) => a - b)).toEqual([-4, -3, -2, -1, 0, 1, 2, 3, 4, 5]);
});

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
