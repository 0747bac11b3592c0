import { rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { MissingError } from "../../src/index.js";
import { open, thrown } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

function monorepo() {
  const repo = Repo.init();
  const first = repo.commit("first", { "README.md": "1", "packages/a/index.js": "1", "packages/b/index.js": "1" });
  const second = repo.commit("second", { "packages/a/index.js": "2" });
  const third = repo.commit("third", { "packages/b/index.js": "3", "packages/b/README.md": "3" });
  return { repo, first, second, third };
}

const { repo, first, second, third } = monorepo();
const pathsOf = (entries: { path: string }[]) => entries.map(({ path }) => path);
const found = (oid: string) => ({ status: "found", oid });

function cloned(name: string, ...options: string[]) {
  repo.git("config", "uploadpack.allowFilter", "true");
  repo.git("clone", "-q", "--no-checkout", "--template=", ...options, `file://${repo.dir}`, `../${name}`);
  return repo.at(`../${name}`);
}

test("without recursive, tree gives the topmost entries that are selected", () => {
  const library = open(repo);
  const listed = (...paths: string[]) => pathsOf(library.tree("HEAD", { paths }));
  expect(listed(":(glob)packages/*")).toEqual(["packages/a", "packages/b"]);
  expect(listed("*.md")).toEqual(["README.md", "packages/b/README.md"]);
  expect(listed("packages/", ":!packages/a/")).toEqual(["packages/b"]);
  expect(listed(":!packages")).toEqual(["README.md"]);
});

test("paths count from the directory that was opened, or are absolute, even through a link", async () => {
  const library = open(repo.at("packages/a"));
  symlinkSync(repo.dir, repo.path("../link"));
  expect(library.commits("HEAD", { paths: "." })).toEqual([second, first]);
  expect(pathsOf(library.changes(first, third, { paths: "../b/*.md" }))).toEqual(["packages/b/README.md"]);
  expect(pathsOf(library.tree("HEAD"))).toEqual(["README.md", "packages"]);
  const paths = ["index.js", "../b/", repo.path("README.md"), repo.path("../link/packages/a"), "index.js"];
  expect(await library.lastModified(paths)).toEqual([second, third, first, second, second].map(found));
});

test("the top of the tree was last modified by the last commit that changed anything", async () => {
  const own = Repo.init();
  own.commit("nothing yet", {});
  expect(await open(own).lastModified(["."])).toMatchObject([{ status: "missing" }]);
  const changed = own.commit("something", { "a/b": "1" });
  own.commit("nothing", {});
  expect(await open(own).lastModified([".", "./", own.dir])).toEqual([changed, changed, changed].map(found));
  expect(await open(own.at("a")).lastModified([".."])).toEqual([found(changed)]);
});

test("a bad path fails only its own result", async () => {
  const results = await open(repo).lastModified(["gone", "README.md/", "../out", "", 7, "README.md"], { at: second });
  const refused = { status: "error", error: { code: "bad-argument" } };
  expect(results).toMatchObject([
    { status: "missing" },
    { status: "missing" },
    refused,
    refused,
    refused,
    found(first),
  ]);
});

test("wrong arguments are typed errors", async () => {
  const library = open(repo);
  for (const options of [{ paths: [""] }, { paths: [7] }, { paths: ":(odd)a" }, { since: "no date" }, { until: 7 }])
    expect(thrown(() => library.commits("HEAD", options))).toMatchObject({ code: "bad-argument" });
  expect(thrown(() => library.tree("HEAD", { paths: ":(attr:a)b" }))).toMatchObject({ code: "unsupported" });
  for (const name of ["HEAD:README.md", "HEAD:gone", "gone", `${first}^`, "1".repeat(40)])
    expect(thrown(() => library.changes(name, "HEAD"))).toBeInstanceOf(MissingError);
  await expect(library.lastModified("README.md")).rejects.toMatchObject({ code: "bad-argument" });
  await expect(library.lastModified(["a"], { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
});

test("a result that rests on a shallow boundary is marked, until the clone is deepened", async () => {
  const clone = cloned("shallow", "--depth=2");
  const library = open(clone);
  const ask = () => library.lastModified(["README.md", "packages/b"]);
  expect(await ask()).toEqual([{ ...found(second), shallow: true }, found(third)]);
  expect(thrown(() => library.changes(`${second}^`, second))).toBeInstanceOf(MissingError);
  // The root is then listed as a boundary, though nothing lies beneath it.
  clone.git("fetch", "-q", "--depth=3");
  expect(await ask()).toEqual([found(first), found(third)]);
});

test("a clone without blobs answers everything", async () => {
  const library = open(cloned("blobless", "--filter=blob:none"));
  expect(library.changes(first, third)).toEqual(open(repo).changes(first, third));
  expect(await library.lastModified(["packages/a/index.js"])).toEqual([found(second)]);
});

test("a tree that a partial clone lacks is an error that says so, until it is fetched", async () => {
  const clone = cloned("treeless", "--filter=tree:0");
  const library = open(clone);
  const absent = { code: "missing", message: expect.stringContaining("partial clone") };
  for (const call of [
    () => library.tree("HEAD"),
    () => library.tree("HEAD^{tree}"),
    () => library.tree("HEAD:packages"),
    () => library.changes(first, third),
    () => library.commits("HEAD", { paths: "packages/a" }),
    () => library.resolve("HEAD:README.md"),
    () => library.read("HEAD^{tree}:packages/a/index.js"),
    () => library.info("HEAD^{tree}"),
    () => library.info("HEAD:"),
  ])
    expect(thrown(call)).toMatchObject(absent);
  const names = new Array(100).fill(["HEAD:README.md", "HEAD^{tree}", `${third}:packages/a`]).flat();
  for (const results of [await library.lookupMany(names), await library.infoMany(names)])
    expect(results).toEqual(names.map(() => ({ status: "missing", reason: absent.message })));
  expect(await library.lastModified(["README.md"])).toMatchObject([{ status: "error", error: absent }]);
  expect(clone.ask(["rev-list", "HEAD", "--", "a"])).toMatchObject({ status: 128, stderr: absent.message });

  for (const commit of [third, second]) clone.git("ls-tree", "-r", commit);
  expect(await library.lastModified(["README.md", "packages/b"])).toMatchObject([{ error: absent }, found(third)]);
});

test("filters spare the trees of commits that left a path alone", async () => {
  const own = monorepo();
  const later = ["x", "y", "z"].map((name) => own.repo.commit(name));
  own.repo.git("commit-graph", "write", "--reachable", "--changed-paths");
  rmSync(own.repo.loosePath(own.repo.git("rev-parse", `${later[1]}^{tree}`)));
  expect(open(own.repo).commits("HEAD", { paths: "packages/a/*.js" })).toEqual([second, first]);
  expect(await open(own.repo).lastModified(["packages/a/index.js"])).toEqual([found(second)]);
  const unfiltered = open(own.repo, { config: { "commitGraph.readChangedPaths": false } });
  expect(thrown(() => unfiltered.commits("HEAD", { paths: "packages/a" }))).toBeInstanceOf(MissingError);
});

test("a second question over the same commits does not read their trees again", () => {
  const own = monorepo();
  const library = open(own.repo).snapshot();
  expect(library.commits("HEAD", { paths: "packages/a" })).toEqual([second, first]);
  rmSync(own.repo.loosePath(own.repo.git("rev-parse", `${second}^{tree}`)));
  expect(library.commits("HEAD", { paths: "packages/b" })).toEqual([third, first]);
});

test("what was remembered gives way to a replacement or a graft", () => {
  const own = monorepo();
  own.repo.git("repack", "-adq");
  const library = open(own.repo);
  const expectAsGit = () => {
    expect(library.commits("HEAD", { paths: "packages/a" })).toEqual(own.repo.lines("rev-list", "HEAD", "packages/a"));
    expect(pathsOf(library.changes(`${third}^`, third))).toEqual(
      own.repo.lines("diff-tree", "-r", "--name-only", `${third}^`, third),
    );
  };
  expectAsGit();
  own.repo.write(".git/info/grafts", `${third} ${first}\n`);
  expectAsGit();
  rmSync(own.repo.path(".git/info/grafts"));
  own.repo.git("replace", `${second}^{tree}`, `${first}^{tree}`);
  expectAsGit();
});

test("trees that differ in no file are the same, and a malformed one is an error", () => {
  const own = Repo.init();
  const store = (bytes: string) => own.pipe(bytes, "hash-object", "-t", "tree", "-w", "--literally", "--stdin");
  const entry = (head: string, oid: string) => `${head}\0${Buffer.from(oid, "hex").toString("latin1")}`;
  const blob = own.pipe("x", "hash-object", "-w", "--stdin");
  const plain = store(entry("40000 d", store(entry("100644 f", blob))));
  const odd = store(entry("40000 d", store(entry("40000 e", store("")) + entry("100664 f", blob))));
  const root = own.git("commit-tree", "-m", "1", plain);
  const tip = own.git("commit-tree", "-m", "2", "-p", root, odd);
  const library = open(own);
  expect(library.changes(plain, odd)).toEqual([]);
  expect(library.commits(tip, { paths: "d" })).toEqual(own.lines("rev-list", tip, "--", "d"));
  const cut = store("100644 f\0short");
  for (const call of [() => library.tree(cut), () => library.changes(cut, plain), () => library.changes(plain, cut)])
    expect(thrown(call)).toMatchObject({ code: "corrupt", message: expect.stringContaining(cut) });
});

test("a cycle of grafts ends in an error", async () => {
  const own = monorepo();
  own.repo.write(".git/info/grafts", `${second} ${third}\n`);
  expect(await open(own.repo).lastModified(["README.md"])).toMatchObject([{ error: { code: "corrupt" } }]);
});
