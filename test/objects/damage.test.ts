import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { commitBody, hashObject, tagBody } from "../harness/collide.js";
import { expectPinned } from "../harness/compare.js";
import { appendingDelta, type CraftedEntry, craftPack } from "../harness/craft-pack.js";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, numbered, Repo } from "../harness/sandbox.js";

const [A, B, C] = ["a", "b", "c"].map((digit) => digit.repeat(40));
const half = (bytes: Buffer) => bytes.subarray(0, bytes.length >> 1);

function crafted(entries: CraftedEntry[]) {
  const repo = Repo.init();
  craftPack(repo.path(".git/objects/pack"), "crafted", entries);
  return { repo, library: open(repo), pack: repo.path(".git/objects/pack/crafted.pack") };
}

function writeLoose(repo: Repo, oid: string, bytes: string) {
  repo.write(repo.loosePath(oid), deflateSync(Buffer.from(bytes, "latin1")));
}

describe("damage gives an error that names the file", () => {
  const packed = () => {
    const repo = Repo.withTwoCommits();
    repo.git("gc", "-q");
    return repo;
  };

  test.each([
    ["a truncated pack index", (repo: Repo) => repo.packFiles(".idx")[0], half, "HEAD:one.txt"],
    ["a truncated pack", (repo: Repo) => repo.packFiles(".pack")[0], half, "HEAD:one.txt"],
    ["an altered pack", (repo: Repo) => repo.packFiles(".pack")[0], (bytes: Buffer) => bytes.fill(7, 40, 44), "HEAD"],
    [
      "truncated packed refs",
      (repo: Repo) => repo.path(".git/packed-refs"),
      (bytes: Buffer) => bytes.subarray(0, -3),
      "main",
    ],
    ["a truncated index", (repo: Repo) => repo.path(".git/index"), half, ":one.txt"],
    ["an altered index", (repo: Repo) => repo.path(".git/index"), (bytes: Buffer) => bytes.fill(7, 55, 56), ":one.txt"],
  ])("%s", (_, fileOf, change, name) => {
    const repo = packed();
    const path = fileOf(repo);
    repo.alter(path, change);
    expect(thrown(() => open(repo).read(name))).toMatchObject({ name: "CorruptError", code: "corrupt", path });
    expect(repo.ask(["cat-file", "-p", name])).toMatchObject({ status: 128, stderr: expect.stringContaining(path) });
  });

  test.each([
    ["truncated", half],
    ["empty", () => Buffer.alloc(0)],
    ["followed by garbage", (bytes: Buffer) => Buffer.concat([bytes, bytes])],
    ["claiming a huge size", () => deflateSync("commit 99999999999\0")],
  ])("a loose object that is %s", (_, change) => {
    const repo = Repo.withTwoCommits();
    const oid = repo.git("rev-parse", "HEAD");
    repo.alter(repo.loosePath(oid), change);
    expect(thrown(() => open(repo).read(oid))).toMatchObject({ code: "corrupt", path: repo.loosePath(oid), oid });
    expect(repo.ask(["cat-file", "-p", oid])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining(oid.slice(2)),
    });
  });

  test("an unreadable loose header gets git's lines from git's commands", () => {
    const repo = Repo.withTwoCommits();
    repo.write(repo.loosePath(A), "not zlib");
    writeLoose(repo, B, `${"x".repeat(40)} 1\0a`);
    writeLoose(repo, C, "odd 1\0a");
    expectPinned(repo, "cat-file --batch-check", { input: asLines([A, B, "nope", C]) });
  });

  test("a broken ref, and a cycle of symbolic refs", () => {
    const repo = Repo.withTwoCommits();
    repo.write(".git/refs/heads/broken", "garbage\n");
    repo.write(".git/refs/heads/ping", "ref: refs/heads/pong\n");
    repo.write(".git/refs/heads/pong", "ref: refs/heads/ping\n");
    for (const name of ["broken", "ping"]) {
      expect(thrown(() => open(repo).resolve(`${name}~1`))).toMatchObject({
        code: "corrupt",
        path: repo.path(`.git/refs/heads/${name}`),
      });
      expectPinned(repo, `rev-parse --verify ${name}`);
    }
  });

  test("a cycle of deltas", () => {
    const { library, pack } = crafted([
      { oid: A, type: "delta", base: B, data: appendingDelta(1, "a") },
      { oid: B, type: "delta", base: 0, data: appendingDelta(2, "b") },
    ]);
    for (const call of [() => library.info(A), () => library.read(B)])
      expect(thrown(call)).toMatchObject({ code: "corrupt", path: pack, message: expect.stringContaining("cycle") });
  });

  test("a cycle of tags, and of commits", () => {
    const tag = (oid: string, target: string): CraftedEntry => ({
      oid,
      type: "tag",
      data: Buffer.from(tagBody(target, "tag", "t")),
    });
    const { library, pack } = crafted([
      tag(A, B),
      tag(B, A),
      { oid: C, type: "commit", data: Buffer.from(commitBody(A, "m", [C])) },
    ]);
    for (const name of [`${A}^{}`, `${C}~2000000000`])
      expect(thrown(() => library.resolve(name))).toMatchObject({ code: "corrupt", path: pack });
  });

  test.each(["multi-pack index", "commit-graph"])(
    "a damaged %s is named in a warning, and the answers stay right",
    (kind) => {
      const repo = packed();
      repo.git("multi-pack-index", "write");
      const expected = repo.lines("rev-list", "HEAD");
      const path = repo.path(
        kind === "commit-graph" ? ".git/objects/info/commit-graph" : ".git/objects/pack/multi-pack-index",
      );
      repo.alter(path, half);
      const warnings: string[] = [];
      expect(open(repo, { onWarning: (message) => warnings.push(message) }).commits("HEAD")).toEqual(expected);
      expect(warnings).toEqual([expect.stringContaining(path)]);
    },
  );
});

describe("a good copy elsewhere is used", () => {
  const texts = [seeded(1).hex(500)];
  for (const added of ["b", "c"]) texts.push(texts.at(-1) + added);
  const ids = texts.map((text) => hashObject("blob", text));
  const chain = () => {
    const made = crafted(
      texts.map((text, n) =>
        n === 0
          ? { oid: ids[0], type: "blob", data: Buffer.from(text) }
          : { oid: ids[n], type: "delta", base: n - 1, data: appendingDelta(text.length - 1, text.slice(-1)) },
      ),
    );
    made.repo.alter(made.pack, (bytes) => bytes.fill(0, 12, 40));
    return made;
  };

  test.each([0, 1, 2])("when a chain's root is damaged and link %i is also loose", async (link) => {
    const { repo, library } = chain();
    expect(thrown(() => library.read(ids[2]))).toMatchObject({ code: "corrupt" });
    writeLoose(repo, ids[link], `blob ${texts[link].length}\0${texts[link]}`);
    expect(library.read(ids[2]).data.toString()).toBe(texts[2]);
    expect(repo.ask(["--threads=2", "cat-file", "--batch"], { input: `${ids[2]}\n`.repeat(100) }).stdout).toBe(
      `${ids[2]} blob 502\n${texts[2]}\n`.repeat(100),
    );
  });

  test("and one bad object fails only its own result", async () => {
    const { repo, library } = chain();
    repo.importBlobs(numbered(100));
    const names = [...numbered(100).map((text) => hashObject("blob", text)), ids[0], 7, "nope"];
    const statuses = [...new Array(100).fill("found"), "error", "error", "missing"];
    expect((await library.infoMany(names)).map(({ status }) => status)).toEqual(statuses);
    const read = [];
    for await (const { status } of library.readMany(names)) read.push(status);
    expect(read).toEqual(statuses);
  });
});

describe("nothing outside the repository is reached", () => {
  test("by a ref name, a symbolic ref or a link", () => {
    const repo = Repo.withTwoCommits();
    repo.write("../secret", `${repo.git("rev-parse", "HEAD")}\n`);
    repo.write(".git/refs/heads/escape", "ref: ../../secret\n");
    symlinkSync(repo.path("../secret"), repo.path(".git/refs/heads/link"));
    mkdirSync(repo.path(".git/worktrees"));
    const library = open(repo);
    for (const name of [
      "../../secret",
      "refs/../../../secret",
      repo.path("../secret"),
      "escape",
      "worktrees/../HEAD",
      "../../secret@{0}",
    ])
      expect(library.lookup(name).status, name).toBe("missing");
    for (const ask of [() => library.resolve("link"), () => library.refs()])
      expect(thrown(ask)).toMatchObject({ code: "unsupported", message: expect.stringContaining("refs/heads/link") });
    rmSync(repo.path(".git/refs/heads/link"));
    expect(library.refs({ prefix: "refs/../../../" })).toEqual([]);
  });

  test("by the diagnosis of a path", () => {
    const repo = Repo.withTwoCommits();
    repo.write("../secret", "");
    repo.write("dir/file", "");
    for (const path of ["dir/../../secret", repo.path("../secret")])
      expect(open(repo).lookup(`HEAD:${path}`).reason).toContain("does not exist");
  });
});

describe("limits", () => {
  test("a name past the limit is refused, and one with 100,000 suffixes is answered", () => {
    const repo = Repo.withTwoCommits();
    const library = open(repo);
    expect(thrown(() => library.resolve("a".repeat(2 ** 20 + 1)))).toMatchObject({
      name: "LimitError",
      code: "limit",
      limit: "name length",
      maximum: 2 ** 20,
    });
    for (const suffix of ["^", "^{blob}", "@{", "/", "@{u}:", "-1-g", ":a/", "^{/"])
      expect(library.lookup(`HEAD${suffix.repeat(100_000)}`).status, suffix).toBe("missing");
    for (const suffix of ["^0", "~0", "^{}"])
      expect(library.resolve(`HEAD${suffix.repeat(100_000)}`)).toBe(library.resolve("HEAD"));
    const answer = repo.ask(["cat-file", "--batch-check=%(objecttype)"], { input: `HEAD\n${"a".repeat(2 ** 22)}\n` });
    expect(answer).toEqual({
      status: 128,
      stdout: "commit\n",
      stderr: "fatal: a line of input exceeds the name length limit of 1048576\n",
    });
  });

  test("a pattern that would make a backtracking engine run for ever is answered", () => {
    const repo = Repo.init();
    repo.commit("a".repeat(200), {});
    expect(open(repo).lookup(":/(a*)*(a|aa)+b").status).toBe("missing");
  });

  test("a chain of deltas is read up to the limit, and refused past it", () => {
    const oid = (n: number) => hashObject("blob", String(n));
    const entries = numbered(10_002).map(
      (_, n): CraftedEntry =>
        n === 0
          ? { oid: oid(0), type: "blob", data: Buffer.from("x") }
          : { oid: oid(n), type: "delta", base: n - 1, data: appendingDelta(n, "x") },
    );
    const { library } = crafted(entries);
    expect(thrown(() => library.info(oid(10_001)))).toMatchObject({ code: "limit", limit: "delta depth" });
    expect(library.read(oid(10_000)).data.toString()).toBe("x".repeat(10_001));
  });

  test("tags nested past the limit are refused", () => {
    const oid = (n: number) => hashObject("blob", String(n));
    const tags = numbered(1001).map(
      (_, n): CraftedEntry => ({
        oid: oid(n + 1),
        type: "tag",
        data: Buffer.from(tagBody(oid(n), n ? "tag" : "blob", "t")),
      }),
    );
    const { library } = crafted([{ oid: oid(0), type: "blob", data: Buffer.from("0") }, ...tags]);
    expect(library.resolve(`${oid(1000)}^{}`)).toBe(oid(0));
    expect(thrown(() => library.resolve(`${oid(1001)}^{}`))).toMatchObject({ code: "limit", limit: "tag depth" });
  });

  test("a false or huge size is refused before anything large is allocated", () => {
    const copies = Buffer.concat([Buffer.of(0x80, 0x80, 4, 0x80, 0x80, 0x80, 0x80, 0x10), Buffer.alloc(2 ** 16, 0x80)]);
    const { library } = crafted([
      { oid: A, type: "blob", data: Buffer.alloc(2 ** 16) },
      { oid: B, type: "delta", base: 0, data: copies },
      { oid: C, type: "blob", data: Buffer.from("x"), claimedSize: 2 ** 30 },
      { oid: "d".repeat(40), type: "delta", base: 0, data: Buffer.of(0x80, 0x80, 4, 0x80, 0x80, 0x80, 0x80, 4, 0x80) },
    ]);
    const before = process.memoryUsage().arrayBuffers;
    expect(library.info(B).size).toBe(2 ** 32);
    expect(thrown(() => library.read(B))).toMatchObject({ code: "limit", limit: "in-memory object size" });
    for (const oid of [C, "d".repeat(40)]) expect(thrown(() => library.read(oid))).toMatchObject({ code: "corrupt" });
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 27);
  });
});

test("no flipped bit in a long packed commit gives another parent", () => {
  const repo = Repo.withTwoCommits();
  repo.git("commit", "-q", "--allow-empty", "-m", numbered(400, "word").join(" "));
  repo.commit("four");
  repo.git("-c", "pack.window=0", "repack", "-qadf");
  const [long, expected] = repo.lines("rev-parse", "HEAD~1", "HEAD~2");
  const [pack, index] = [repo.packFiles(".pack")[0], readFileSync(repo.packFiles(".idx")[0])];
  const start = Number(new RegExp(`^(\\d+) ${long}`, "m").exec(repo.pipe(index, "show-index"))?.[1]);
  const outcomes = new Set();
  for (let bit = 24; bit < 1800; bit += 3) {
    const flip = (bytes: Buffer) => {
      bytes[start + (bit >> 3)] ^= 1 << (bit & 7);
      return bytes;
    };
    repo.alter(pack, flip);
    const library = open(repo, { cache: false });
    try {
      outcomes.add(library.resolve("HEAD~2"));
    } catch (error) {
      outcomes.add((error as { code: string }).code);
    }
    library.close();
    repo.alter(pack, flip);
  }
  outcomes.delete(expected);
  expect([...outcomes]).toEqual(["corrupt"]);
});
