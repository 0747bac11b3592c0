import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import type { Repository } from "../../src/index.js";
import { expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { asLines, CLI, numbered, Repo } from "../harness/sandbox.js";

const entry = (head: string, oid: string) => `${head}\0${Buffer.from(oid, "hex").toString("latin1")}`;
const store = (repo: Repo, bytes: string, type = "tree") =>
  repo.pipe(bytes, "hash-object", "-t", type, "-w", "--literally", "--stdin");

/** Moves these loose objects into a pack of their own, with no deltas. */
function pack(repo: Repo, oids: string[]) {
  repo.pipe(asLines(oids), "pack-objects", "-q", "--window=0", ".git/objects/pack/pack");
  repo.git("prune-packed");
}

/** Spoils the checksum at the end of a packed object's stream, and so leaves its first lines readable. */
function spoil(repo: Repo, oid: string) {
  for (const path of repo.packFiles(".pack")) {
    const row = repo.lines("verify-pack", "-v", path).find((line) => line.startsWith(oid));
    const [, , , length, offset] = row?.split(/ +/).map(Number) ?? [];
    if (row) repo.alter(path, (bytes) => bytes.fill(0, offset + length - 4, offset + length));
  }
}

async function expectBulkAsSingly(open: () => Repository, names: string[]) {
  const many = new Array(Math.ceil(64 / names.length)).fill(names).flat();
  const library = open();
  const singly = [];
  for (const name of names) singly.push((await library.lookupMany([name]))[0]);
  expect((await open().lookupMany(many)).slice(0, names.length)).toEqual(singly);
  return singly;
}

const runtimes = { WebAssembly: [], JavaScript: ["--no-expose-wasm"] };

test.each(["sha1", "sha256"])("wide and long-named trees, packed or loose, are git's in %s", (format) => {
  const repo = Repo.init(`--object-format=${format}`);
  const [a, b] = ["a", "b"].map((text) => store(repo, text, "blob"));
  const wide = (blobOf: (index: number) => string) =>
    store(
      repo,
      numbered(9000)
        .map((_, index) => entry(`100644 f${10000 + index}`, blobOf(index)))
        .join(""),
    );
  const top = (inner: string, blob: string) => {
    const long = store(repo, entry(`40000 ${"n".repeat(300_000)}`, store(repo, entry("120000 link", blob))));
    return store(repo, entry("100644 d.txt", blob) + entry("40000 d", inner) + entry("40000 long", long));
  };
  const [older, newer] = [wide(() => a), wide((index) => (index % 2 ? a : b))];
  const [before, after] = [top(older, a), top(newer, b)];
  pack(repo, [newer, before]);

  const names = numbered(200).flatMap((_, index) => [before, after].map((tree) => `${tree}:d/f${10000 + index * 46}`));
  for (const [args, input] of [
    [["ls-tree", "-r", "-t", after], ""],
    [["ls-tree", "-r", "-d", before], ""],
    [["ls-tree", before, "d/"], ""],
    [["cat-file", "-p", newer], ""],
    [["cat-file", "--buffer", "--batch-check"], asLines(names)],
  ] as [string[], string][]) {
    const { stdout } = repo.askGit(args, { input });
    for (const flags of Object.values(runtimes))
      expect(repo.run(process.execPath, [...flags, CLI, ...args], { input }).stdout === stdout, `${args}`).toBe(true);
  }
  const library = open(repo);
  for (const paths of [[], ["d"], ["*1", "long"]])
    expect(library.changes(before, after, paths.length > 0 ? { paths } : {}).map(({ path }) => path)).toEqual(
      repo.lines("diff-tree", "-r", "--name-only", before, after, "--", ...paths),
    );
});

test("trees are followed as deep as git's limit, and no further", async () => {
  const repo = Repo.init();
  const paths = [2048, 2049].map((depth) => `${"d/".repeat(depth)}f`);
  const commit = (path: string, index: number) =>
    `commit refs/heads/b${index}\ncommitter C <c@x> 1 +0000\ndata 0\nM 644 inline ${path}\ndata 0\n`;
  repo.pipe(paths.map(commit).join(""), "fast-import", "--quiet");
  const library = open(repo);
  expect(library.tree("b0", { recursive: true })).toMatchObject([{ path: paths[0] }]);
  for (const call of [() => library.tree("b1", { recursive: true }), () => library.changes("b0", "b1")])
    expect(thrown(call)).toMatchObject({ code: "corrupt", message: expect.stringContaining("tree depth") });
  const [deep] = await expectBulkAsSingly(() => open(repo), [`b0:${"d/".repeat(2000)}`]);
  expect(deep).toMatchObject({ status: "found", mode: 0o040000 });
});

test("paths in trees that are out of order, repeat a name or are malformed are the same in bulk as singly", async () => {
  const repo = Repo.init();
  const [a, b] = ["a", "b"].map((text) => store(repo, text, "blob"));
  const inner = store(repo, entry("100644 x", a));
  const sound = [
    entry("100644 a", a) + entry("100644 a.c", b) + entry("40000 a", inner) + entry("160000 m", b),
    entry("100644 a.c", b) + entry("040000 a", inner) + entry("100755 m", a),
    entry("100644 m", a) + entry("100644 a", b) + entry("100644 a.c", b),
    entry("100644 a", a) + entry("100644 a", b),
    entry("40000 a", a) + entry("40000 m", "1".repeat(40)),
  ].map((bytes) => store(repo, bytes));
  const malformed = ["100644 m\0short", entry("10x644 m", b), entry("100644 ", b)].map((rest) =>
    store(repo, entry("100644 a", a) + entry("100644 a.c", b) + rest),
  );
  const paths = ["a", "a/", "a/x", "a/x/", "a//x", "/a", "a.c", "m", "m/", "m/x", "z"];
  const namesIn = (trees: string[], some = paths) => trees.flatMap((tree) => some.map((path) => `${tree}:${path}`));
  const input = asLines(namesIn([...sound, ...sound].filter((tree) => tree !== sound[0] && tree !== sound[4])));
  const args = ["cat-file", "--buffer", "--batch-check=%(objectname)"];
  for (const isPacked of [false, true]) {
    if (isPacked) pack(repo, [inner, ...sound, ...malformed]);
    for (const some of [paths, ["a/x"], ["m"]])
      await expectBulkAsSingly(() => open(repo), namesIn([...sound, ...malformed], some));
    expect(repo.ask(args, { input }).stdout).toBe(repo.askGit(args, { input }).stdout);
    for (const tree of malformed) {
      const error = { code: "corrupt", message: expect.stringContaining(tree) };
      const above = store(repo, entry("40000 d", tree));
      expect(thrown(() => open(repo).tree(above, { recursive: true }))).toMatchObject(error);
      expect(thrown(() => open(repo).changes(above, store(repo, entry("40000 d", inner))))).toMatchObject(error);
    }
  }
});

test("a damaged tree in a pack is an error after all that comes before it, unless it has another copy", async () => {
  const repo = Repo.init();
  const first = repo.commit("one", { "a/x": "1", "b/y": "1", "c/z": "1" });
  const second = repo.commit("two", { "a/x": "2", "b/y": "2", "c/z": "2" });
  const tree = repo.git("rev-parse", "HEAD:b");
  const bytes = repo.askGit(["cat-file", "tree", tree]).stdout;
  const listing = repo.askGit(["ls-tree", "-r", "HEAD"]).stdout;
  pack(repo, repo.allIds());
  spoil(repo, tree);
  const names = ["HEAD:a/x", "HEAD:b/y", "HEAD:c/z"];
  expect(repo.ask(["ls-tree", "-r", "HEAD"])).toMatchObject({ status: 128, stdout: `${listing.split("\n")[0]}\n` });
  for (const call of [() => open(repo).changes(first, second), () => open(repo).commits("HEAD", { paths: "b" })])
    expect(thrown(call)).toMatchObject({ code: "corrupt" });
  const statuses = async () => (await expectBulkAsSingly(() => open(repo), names)).map(({ status }) => status);
  expect(await statuses()).toEqual(["found", "error", "found"]);

  const other = Repo.init();
  store(other, bytes);
  repo.write(".git/objects/info/alternates", other.path(".git/objects"));
  expect(repo.ask(["ls-tree", "-r", "HEAD"])).toMatchObject({ status: 0, stdout: listing });
  expect(
    open(repo)
      .changes(first, second)
      .map(({ path }) => path),
  ).toEqual(["a/x", "b/y", "c/z"]);
  expect(await statuses()).toEqual(["found", "found", "found"]);
});

test.each(["no graph", "a graph"])("a damaged or lost commit is the same in bulk as singly, with %s", async (kind) => {
  const repo = Repo.init();
  const [lost, damaged, sound] = ["one", "two", "three"].map((name) => repo.commit(name));
  if (kind === "a graph") repo.git("commit-graph", "write", "--reachable");
  pack(
    repo,
    repo.allIds().filter((oid) => oid !== lost),
  );
  rmSync(repo.loosePath(lost));
  spoil(repo, damaged);
  const starts = [damaged, damaged.slice(0, 10), "HEAD~1", `${damaged}^{commit}`, lost, "HEAD~2", sound];
  const names = starts.flatMap((start) =>
    [":one.txt", ":nowhere", "^{tree}", "^{tree}:one.txt", "^0"].map((rest) => start + rest),
  );
  const singly = await expectBulkAsSingly(() => open(repo), names);
  expect(singly[0]).toMatchObject({ status: "error", error: { code: "corrupt" } });
  expect(singly.at(-5)).toMatchObject({ status: "found" });
});

test("replaced trees and commits count in one repository, and not in its twin", async () => {
  const repo = Repo.init();
  const commits = numbered(3).map((name) => repo.commit(name, { "d/x": name, [`d/${name}`]: name }));
  repo.git("repack", "-adq");
  repo.git("replace", "HEAD:d", "HEAD~2:d");
  repo.git("replace", commits[1], commits[0]);
  const names = new Array(16).fill(commits.flatMap((commit) => [`${commit}:d/x`, `${commit}^{tree}`])).flat();
  const sides = [repo, repo.at(".", { GIT_NO_REPLACE_OBJECTS: "1" })].map((side) => ({ side, library: open(side) }));
  for (const { side, library } of [...sides, ...sides]) {
    expect((await library.lookupMany(names)).map((result) => "oid" in result && result.oid)).toEqual(
      side.lines("rev-parse", ...names),
    );
    for (const commit of commits)
      expect(library.tree(commit, { recursive: true }).map(({ oid }) => oid)).toEqual(
        side.lines("ls-tree", "-r", commit).map((line) => line.split(/\s/)[2]),
      );
  }
});

test("every ancestor of a long history is git's in bulk, in any order", async () => {
  const repo = Repo.init();
  const commit = (time: string) => `commit refs/heads/main\ncommitter C <c@x> ${time} +0000\ndata 0\n`;
  repo.pipe(numbered(4500).map(commit).join(""), "fast-import", "--quiet");
  const line = repo.lines("rev-list", "HEAD");
  const counts = line.map((_, index) => (index * 1237) % 4510);
  const results = await open(repo).lookupMany(
    counts.map((count, index) => (index % 2 || count < 20 ? `HEAD~${count}` : `${line[20]}~${count - 20}`)),
  );
  expect(results.map((result) => ("oid" in result ? result.oid : undefined))).toEqual(
    counts.map((count) => line[count]),
  );
});

test("a wildcard reaches a file two thousand folders down", async () => {
  const repo = Repo.init();
  const path = `${"d/".repeat(2000)}f`;
  const commit = (n: number) =>
    `commit refs/heads/main\ncommitter C <c@x> ${n} +0000\ndata 0\nM 644 inline ${path}\ndata 1\n${n}\n`;
  repo.pipe(commit(1) + commit(2), "fast-import", "--quiet");
  const library = open(repo);
  expect(library.changes("HEAD~", "HEAD", { paths: "*f" })).toMatchObject([{ status: "M", path }]);
  expect(library.tree("HEAD", { recursive: true, paths: "*f" })).toMatchObject([{ path }]);
  for (const paths of ["*f", path]) expect(library.commits("HEAD", { paths })).toEqual(repo.lines("rev-list", "HEAD"));
  expect(await library.lastModified([path])).toEqual([{ status: "found", oid: repo.git("rev-parse", "HEAD") }]);
  for (const args of [
    ["rev-list", "--objects", "HEAD"],
    ["ls-tree", "-r", "HEAD", path],
  ])
    expectSame(repo, args);
});
