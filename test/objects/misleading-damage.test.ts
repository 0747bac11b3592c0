import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { hashObject } from "../harness/collide.js";
import { appendingDelta, craftPack } from "../harness/craft-pack.js";
import { open, thrown } from "../harness/library.js";
import { IS_REFERENCE_GIT, numbered, Repo, ROOT } from "../harness/sandbox.js";

// Damage that leaves a plausible answer to be read, and that git refuses.

const [BASE, DELTA] = [hashObject("blob", "a"), hashObject("blob", "b")];
const CORRUPT = { code: "corrupt" };

function withDelta(data: Buffer) {
  const repo = Repo.init();
  craftPack(repo.path(".git/objects/pack"), "deltas", [
    { oid: BASE, type: "blob", data: Buffer.alloc(300) },
    { oid: DELTA, type: "delta", base: 0, data },
  ]);
  return repo;
}

test.each([
  ["claims to build nothing", appendingDelta(300, "more", 0)],
  ["has a base size that overflows", Buffer.of(...new Array(9).fill(0x80), 0x7f, 100, 1, 0)],
])("a delta that %s has no size", async (_, delta) => {
  const repo = withDelta(delta);
  expect(repo.askGit(["cat-file", "-s", DELTA]).status).toBe(128);
  expect(thrown(() => open(repo).info(DELTA))).toMatchObject(CORRUPT);
  expect((await open(repo).infoMany(new Array(100).fill(DELTA)))[0]).toMatchObject({ error: CORRUPT });
});

test.each(["short", "long enough to fill a head"])(
  "no flipped bit in a delta that is %s gives a size that git refuses",
  (added) => {
    const repo = withDelta(appendingDelta(300, added));
    const [pack] = repo.packFiles(".pack");
    const original = readFileSync(pack);
    const stream = original.lastIndexOf(Buffer.of(0x78, 0x9c));
    for (let bit = 16; bit < 96; bit++) {
      const bytes = Buffer.from(original);
      bytes[stream + (bit >> 3)] ^= 1 << (bit & 7);
      repo.alter(pack, () => bytes);
      if (repo.askGit(["cat-file", "-s", DELTA]).status !== 0)
        expect(
          thrown(() => open(repo).info(DELTA)),
          `bit ${bit}`,
        ).toMatchObject(CORRUPT);
    }
  },
);

test("an offset at which no entry starts has no size on disk", async () => {
  const repo = Repo.withTwoCommits();
  repo.git("repack", "-qad", "--write-midx");
  const [oid] = repo.allIds();
  repo.alter(".git/objects/pack/multi-pack-index", (bytes) => {
    const offsets = Number(bytes.readBigUInt64BE(bytes.indexOf("OOFF") + 4));
    // The first commit's zlib stream starts here, and its first byte passes for the header of an entry.
    bytes.writeUInt32BE(14, offsets + 4);
    return bytes;
  });
  expect(repo.askGit(["cat-file", "--batch-check=%(objectsize:disk)"], { input: oid }).stderr).toContain("offset");
  for (const count of [1, 100])
    expect((await open(repo).lookupTable(new Array(count).fill(oid), { disk: true })).at(0)).toMatchObject({
      error: CORRUPT,
    });
});

test("an offset that the reverse index belies has no size on disk", async () => {
  const repo = Repo.init();
  repo.importBlobs(numbered(200));
  const [path] = repo.packFiles(".idx");
  repo.git("index-pack", "--rev-index", repo.packFiles(".pack")[0]);
  const [oid] = repo.allIds();
  const offsets = 1032 + 200 * 24;
  repo.alter(path, (bytes) => {
    bytes.writeUInt32BE(bytes.readUInt32BE(offsets + 4), offsets);
    return bytes;
  });
  for (const count of [1, 100])
    expect((await open(repo).lookupTable(new Array(count).fill(oid), { disk: true })).at(0)).toMatchObject({
      error: { ...CORRUPT, path },
    });
});

test("a short id is not expanded where damage runs from its end into the next id", async () => {
  const repo = Repo.init();
  repo.importBlobs(numbered(200));
  const ids = repo.allIds();
  const position = ids.findIndex((oid, at) => at > 0 && ids[at + 1].startsWith(oid.slice(0, 2)));
  const end = 1032 + (position + 1) * 20;
  repo.alter(repo.packFiles(".idx")[0], (bytes) => bytes.fill(0, end - 4, end + 4));
  const short = ids[position].slice(0, 10);
  expect(thrown(() => open(repo).resolve(short))).toMatchObject(CORRUPT);
  expect((await open(repo).lookupMany(new Array(1000).fill(short)))[0]).toMatchObject({ error: CORRUPT });
});

test("an id that is out of its place in a pack index is not listed", async () => {
  const repo = Repo.init();
  repo.importBlobs(numbered(200));
  const [path] = repo.packFiles(".idx");
  repo.alter(path, (bytes) => bytes.fill(255, 1032, 1033));
  await expect(open(repo).allObjects().next()).rejects.toMatchObject({ ...CORRUPT, path });
});

test("a multi-pack index whose table of chunks has no end is done without", () => {
  const repo = Repo.withTwoCommits();
  repo.git("repack", "-qad", "--write-midx");
  repo.alter(".git/objects/pack/multi-pack-index", (bytes) => bytes.fill(1, 12 + bytes[6] * 12, 13 + bytes[6] * 12));
  const warnings: string[] = [];
  expect(open(repo, { onWarning: (message) => warnings.push(message) }).info("HEAD").type).toBe("commit");
  expect(warnings).toEqual([expect.stringContaining("multi-pack-index")]);
});

test("a listing of all refs minds a malformed line before the first", () => {
  const repo = Repo.withTwoCommits();
  repo.git("pack-refs", "--all");
  repo.alter(".git/packed-refs", (bytes) => Buffer.from(String(bytes).replace("\n", `\n${"!".repeat(50)}\n`)));
  expect(repo.askGit(["for-each-ref"]).status).toBe(128);
  expect(thrown(() => open(repo).refs())).toMatchObject(CORRUPT);
});

const FIRST_FLAGS = 12 + 60;

test.each([
  ["flags that nobody knows", (bytes: Buffer) => bytes.fill(0x40, FIRST_FLAGS, FIRST_FLAGS + 1)],
  ["a wrong length for a path", (bytes: Buffer) => bytes.fill(2, FIRST_FLAGS + 1, FIRST_FLAGS + 2)],
])("an index with no checksum and %s is damaged", (_, change) => {
  const repo = Repo.withTwoCommits();
  repo.alter(".git/index", (bytes) => change(bytes).fill(0, bytes.length - 20));
  expect(repo.askGit(["rev-parse", "--verify", ":one.txt"]).status).toBe(128);
  expect(thrown(() => open(repo).resolve(":one.txt"))).toMatchObject(CORRUPT);
});

test("a list of reftables that is cut short in a line is damaged", () => {
  const top = Repo.empty();
  top.run("tar", ["-xzf", `${ROOT}/test/fixtures/newer-git.tar.gz`, "--no-same-owner"]);
  const repo = top.at("reftable-sha1");
  repo.alter(".git/reftable/tables.list", (bytes) => bytes.subarray(0, bytes.indexOf("\n")));
  if (IS_REFERENCE_GIT) expect(repo.askGit(["rev-parse", "--verify", "main"]).status).toBe(128);
  expect(thrown(() => open(repo).resolve("main"))).toMatchObject(CORRUPT);
});
