import { readFileSync, renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { generateRepository } from "../../bench/generator/repository.js";
import { hashObject } from "../harness/collide.js";
import { expectSame } from "../harness/compare.js";
import { appendingDelta, craftPack } from "../harness/craft-pack.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, CLI, numbered, Repo } from "../harness/sandbox.js";

const EVERY_ATOM = "%(objectname) %(objecttype) %(objectsize) %(objectsize:disk) %(deltabase)";

/** One file edited many times, which git stores as chains of deltas. */
function editedRepo(...options: string[]) {
  const repo = Repo.init(...options);
  const random = seeded(4);
  const lines = numbered(200).map(() => random.hex(30));
  const commits = numbered(60).map((n) => {
    lines[random.below(lines.length)] = random.hex(30);
    const text = asLines(lines);
    return `commit refs/heads/main\ncommitter C <c@example.com> ${1700000000 + Number(n)} +0000\ndata 2\nc\n\nM 100644 inline file\ndata ${text.length}\n${text}\n`;
  });
  repo.pipe(commits.join(""), "fast-import", "--quiet");
  return repo;
}

function expectEveryObject(repo: Repo, format = EVERY_ATOM) {
  const input = asLines(repo.allIds().flatMap((oid) => [oid, oid.slice(0, 9)]));
  for (const OIDEX_MMAP of ["on", "off"]) {
    const { stdout } = repo.askGit(["cat-file", `--batch=${format}`], { input });
    const ours = repo.ask(["--threads=2", "cat-file", `--batch=${format}`], { input, env: { OIDEX_MMAP } });
    expect([ours.status, ours.stderr, ours.stdout === stdout]).toEqual([0, "", true]);
  }
}

describe("every object reads as it does in git", () => {
  test.each([
    ["offset deltas", []],
    ["ref deltas", ["-c", "repack.useDeltaBaseOffset=false"]],
    ["a version 1 index", ["-c", "pack.indexVersion=1"]],
    ["no compression", ["-c", "pack.compression=0"]],
  ])("with %s", (_, config) => {
    const repo = editedRepo();
    repo.git(...config, "repack", "-qadF");
    expectEveryObject(repo);
  });

  test("with 64-bit offsets, in a pack of any name", () => {
    const repo = editedRepo();
    const [pack] = repo.packFiles(".pack");
    renameSync(pack, repo.path(".git/objects/pack/my archive.pack"));
    rmSync(pack.replace(/pack$/, "idx"));
    repo.git("index-pack", "--index-version=2,100", ".git/objects/pack/my archive.pack");
    expectEveryObject(repo);
  });

  test("with SHA-256", () => {
    const repo = editedRepo("--object-format=sha256");
    repo.git("-c", "repack.useDeltaBaseOffset=false", "repack", "-qadf");
    repo.commit("loose");
    expectEveryObject(repo);
  });

  test("through a chain of alternates with a cycle, comments, quoting and relative paths", () => {
    const repo = editedRepo();
    repo.git("clone", "-qs", ".", "../mid:dle");
    const middle = repo.at("../mid:dle");
    middle.commit("middle");
    const top = Repo.withTwoCommits();
    top.write(".git/objects/info/alternates", `# a comment\n\n"${middle.dir.replace(":", "\\072")}/.git/objects"\n`);
    repo.write(".git/objects/info/alternates", "../../../mid:dle/.git/objects\n");
    expect(top.allIds().length).toBeGreaterThan(180);
    expectEveryObject(top);
    rmSync(top.path(".git/objects/info/alternates"));
    expectEveryObject(top.at(".", { GIT_ALTERNATE_OBJECT_DIRECTORIES: `"${middle.dir}/.git/objects":.git/objects` }));
  });

  test.each([{ packs: 40 }, { packs: 40, midx: true }, { packs: 6, loose: 700 }])(
    "in a generated repository of %o",
    (shape) => {
      const repo = Repo.empty();
      generateRepository(repo.dir, { objects: 6000, ...shape });
      repo.importBlobs(numbered(300));
      repo.pipe(asLines(repo.allIds().slice(0, 500)), "pack-objects", "-q", "objects/pack/pack");
      expectEveryObject(repo, "%(objectname) %(objecttype) %(objectsize)");
      expectSame(repo, "cat-file --batch-all-objects --batch-check");
      const input = asLines(repo.allIds().map((oid) => oid.slice(0, 4)));
      expectSame(repo, "-c core.disambiguate=commit cat-file --batch-check", { input });
      const commits = repo.git("rev-list", "HEAD");
      expect(repo.ask(["abbrev", "--stdin", "--min=4"], { input: `${commits}\n`.repeat(8) }).stdout).toBe(
        `${repo.git("rev-list", "--abbrev-commit", "--abbrev=4", "HEAD")}\n`.repeat(8),
      );
    },
  );
});

test("the empty tree takes no room on disk even where it is stored", () => {
  const repo = Repo.init();
  repo.commit("nothing", {});
  repo.importBlobs(numbered(500));
  repo.git("repack", "-qd");
  const format = "--batch-check=%(objectname) %(objectsize:disk)";
  expectSame(repo, ["cat-file", "--batch-all-objects", format]);
  expectSame(repo, ["cat-file", format], { input: "HEAD^{tree}\n" });
});

test("the empty tree exists without being stored", () => {
  const input = "4b825dc642cb6eb9a060e54bf8d69288fbee4904\n4b825dc6\n";
  const repo = Repo.withTwoCommits();
  for (const times of [1, 100]) expectSame(repo, "cat-file --batch", { input: input.repeat(times) });
});

test.each(["on", "off"])(
  "objects beyond 4 GiB are read, with a base in another window (mapping %s)",
  async (OIDEX_MMAP) => {
    const repo = Repo.init();
    const texts = [seeded(1).hex(3000)];
    const offsets = [2 ** 30 - 700, 2 ** 31 - 5, 2 ** 32 - 9, 2 ** 32 + 2 ** 30, 6 * 2 ** 30];
    const entries = offsets.map((offset, index) => {
      if (index > 0) texts.push(`${texts[index - 1]} and ${index}`);
      const oid = hashObject("blob", texts[index]);
      if (index === 0) return { oid, type: "blob", data: Buffer.from(texts[0]), offset } as const;
      const base = index === 4 ? hashObject("blob", texts[3]) : index - 1;
      return {
        oid,
        type: "delta",
        base,
        data: appendingDelta(texts[index - 1].length, ` and ${index}`),
        offset,
      } as const;
    });
    craftPack(repo.path(".git/objects/pack"), "sparse", entries);
    const ids = entries.map(({ oid }) => oid).reverse();
    const library = open(repo, { threads: 2, env: { OIDEX_MMAP } });
    expect(ids.map((oid) => library.read(oid).data.toString())).toEqual(texts.toReversed());
    const input = asLines(ids).repeat(30);
    expect(repo.ask(["--threads=2", "cat-file", `--batch=${EVERY_ATOM}`], { input, env: { OIDEX_MMAP } })).toEqual(
      repo.askGit(["cat-file", `--batch=${EVERY_ATOM}`], { input }),
    );
  },
);

test.each(["on", "off"])("2,000 packs work with 256 descriptors (mapping %s)", (OIDEX_MMAP) => {
  const repo = Repo.init();
  const texts = numbered(2000, "blob ");
  const ids = texts.map((text) => hashObject("blob", text));
  for (const [index, oid] of ids.entries())
    craftPack(repo.path(".git/objects/pack"), `p${index}`, [{ oid, type: "blob", data: Buffer.from(texts[index]) }]);
  const input = asLines(ids.map((oid) => oid.slice(0, 10)));
  const answer = repo.run(
    "sh",
    ["-c", 'ulimit -n 256 && exec "$@"', "sh", process.execPath, CLI, "--threads=3", "cat-file", "--batch"],
    { input, env: { OIDEX_MMAP } },
  );
  expect(answer).toEqual({
    status: 0,
    stderr: "",
    stdout: ids.map((oid, index) => `${oid} blob ${texts[index].length}\n${texts[index]}\n`).join(""),
  });
});

test("a partial clone's absent object is missing, and is not fetched", () => {
  const origin = Repo.withTwoCommits();
  origin.git("config", "uploadpack.allowFilter", "true");
  origin.git("clone", "-q", "--no-checkout", "--filter=blob:none", `file://${origin.dir}`, "../partial");
  const partial = origin.at("../partial");
  const before = partial.packFiles(".pack").map((path) => readFileSync(path));
  const library = open(partial);
  expect(library.resolve("HEAD:one.txt")).toBe(origin.git("rev-parse", "HEAD:one.txt"));
  expect(() => library.read("HEAD:one.txt")).toThrow("not in this repository");
  expect(partial.ask(["cat-file", "--batch"], { input: "HEAD:one.txt\n" }).stdout).toBe("HEAD:one.txt missing\n");
  expect(partial.packFiles(".pack").map((path) => readFileSync(path))).toEqual(before);
});
