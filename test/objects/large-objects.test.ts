import { inflateSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { copyBytes } from "../../src/kernel/host/memory.js";
import { bytesOf, patched, type Step, wholeRuns } from "../../src/objects/packs/runs.js";
import { RunsCache } from "../../src/objects/packs/runs-cache.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";

vi.mock("node:zlib", async (original) => {
  const zlib = await original<typeof import("node:zlib")>();
  return { ...zlib, inflateSync: vi.fn(zlib.inflateSync) };
});
vi.mock("../../src/kernel/host/memory.js", { spy: true });

const LARGE = 2 ** 22;

function largeInflations() {
  return vi.mocked(inflateSync).mock.calls.filter(([, options]) => (options?.maxOutputLength ?? 0) > LARGE).length;
}

test("a chain that is worked out as runs gives the bytes that applying each delta does", () => {
  const random = seeded(5);
  const noise = (length: number) => Buffer.from(Array.from({ length }, () => random.below(256)));
  let bytes = noise(200_000);
  let object = wholeRuns(3, bytes);
  let roots = 1;
  for (let link = 0; link < 400; link++) {
    const steps: Parameters<Step>[] = [];
    for (let at = 0; at < bytes.length; ) {
      const end = Math.min(bytes.length, at + 1 + random.below(link % 50 === 49 ? 500 : 100_000));
      const from = random.below(10) === 0 ? random.below(bytes.length - (end - at) + 1) : at;
      steps.push([undefined, from, from + end - at]);
      if (random.below(2)) steps.push([noise(30), 5, 6 + random.below(24)]);
      at = end + random.below(2) * random.below(20);
    }
    const base = bytes;
    bytes = Buffer.concat(steps.map(([piece, from, to]) => (piece ?? base).subarray(from, to)));
    const next = patched(object, bytes.length, (step) => {
      for (const parts of steps) step(...parts);
    });
    if (next.root !== object.root) roots++;
    object = next;
    if (!bytesOf(object).equals(bytes)) expect.fail(`link ${link} differs`);
  }
  expect(roots).toBeGreaterThan(8);
  expect(roots).toBeLessThan(50);
});

test("the cache counts a shared root once, and drops what was used longest ago", () => {
  const cache = new RunsCache(250_000);
  const [first, second, third] = [0, 1, 2].map(() => wholeRuns(3, Buffer.alloc(100_000)));
  for (const key of ["a", "b", "c"]) cache.add(key, { ...first });
  cache.add("d", second);
  for (const key of ["a", "b", "c"]) cache.get(key);
  cache.add("e", third);
  cache.add("f", wholeRuns(3, Buffer.alloc(300_000)));
  expect([..."abcdef"].filter((key) => cache.get(key))).toEqual([..."abce"]);
});

test("many versions of a large file inflate its base once, and each reader owns its bytes", () => {
  const repo = Repo.init();
  const text = numbered(500_000, "line ").join("\n");
  repo.importBlobs(numbered(12).map((name, index) => text.replace(`line ${index * 9999}\n`, `${name}\n`)));
  const repository = open(repo);
  const ids = repo.allIds();
  const roots = repo
    .lines("cat-file", "--batch-all-objects", "--batch-check=%(deltabase)")
    .filter((id) => /^0+$/.test(id));
  expect(roots).toHaveLength(1);
  vi.clearAllMocks();
  for (const id of [...ids, ...ids]) {
    const { data } = repository.read(id);
    expect(repo.pipe(Buffer.from(data), "hash-object", "--stdin")).toBe(id);
    data.fill(0);
  }
  // A base that is asked for before any of its deltas is handed over, and so inflated once more.
  expect(largeInflations()).toBeOneOf([1, 2]);
});

test("a large tree is inflated and copied once for all paths, under a loose root too", () => {
  const repo = Repo.withTwoCommits();
  const blobs = repo.lines("rev-parse", "HEAD:one.txt", "HEAD:two.txt");
  const names = numbered(20_000, "n".repeat(200));
  const large = [0, 1].map((version) =>
    repo.pipe(names.map((name, at) => `100644 blob ${blobs[at === version ? 1 : 0]}\t${name}\n`).join(""), "mktree"),
  );
  repo.pipe(large.join("\n"), "pack-objects", "-q", ".git/objects/pack/pack");
  repo.git("prune-packed");
  const root = repo.pipe(large.map((oid, version) => `040000 tree ${oid}\t${version}\n`).join(""), "mktree");
  const paths = names.slice(0, 20).flatMap((name) => [`${root}:0/${name}`, `${root}:1/${name}`]);
  const repository = open(repo);
  vi.clearAllMocks();
  expect(paths.map((path) => repository.resolve(path))).toEqual(repo.lines("rev-parse", ...paths));
  expect(largeInflations()).toBe(1);
  expect(vi.mocked(copyBytes).mock.calls.filter(([source]) => source.length > LARGE)).toHaveLength(2);
  for (const oid of [...large, ...large]) {
    const { data } = repository.read(oid);
    expect(repo.pipe(Buffer.from(data), "hash-object", "-t", "tree", "--stdin")).toBe(oid);
    data.fill(0);
  }
  expect(repository.changes(large[0], large[1]).map(({ path }) => path)).toEqual(names.slice(0, 2));
});
