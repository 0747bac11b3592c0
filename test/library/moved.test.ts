import fs, { renameSync, rmSync, symlinkSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { setTimeout } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { RefStore } from "../../src/refs/store.js";
import { open, thrown } from "../harness/library.js";
import { asLines, numbered, Repo } from "../harness/sandbox.js";

/** Files that have only just changed are read again at every request, which would hide a check that is lacking. */
const settle = () => setTimeout(60);

function relink(link: string, target: string) {
  rmSync(link, { force: true });
  symlinkSync(target, link);
}

test.each(["an alternate", "the object directory"])("a link on the way to %s is followed anew", async (kind) => {
  const [a, b] = [Repo.init(), Repo.init()];
  const [inA, inB] = [a.commit("a"), b.commit("b")];
  const repo = Repo.init();
  const link = repo.path("../current");
  relink(link, a.path(".git"));
  if (kind === "an alternate") repo.write(".git/objects/info/alternates", `${link}/objects\n`);
  const env = kind === "an alternate" ? {} : { GIT_OBJECT_DIRECTORY: `${link}/objects` };
  await settle();
  const library = open(repo, { env });
  expect(library.commits(inA)).toEqual([inA]);
  relink(link, b.path(".git"));
  expect([library.lookup(inA).status, library.lookup(inB).status]).toEqual(["missing", "found"]);
  expect(thrown(() => library.isAncestor(inA, inB))).toMatchObject({ code: "missing" });
});

test.each(["loose", "packed"])("a repository with %s refs that is moved away is not taken for empty", async (refs) => {
  const repo = Repo.withTwoCommits();
  if (refs === "packed") repo.git("gc", "-q");
  await settle();
  const library = open(repo);
  const snapshot = library.snapshot();
  const expected = library.refs();
  snapshot.refs();
  renameSync(repo.dir, `${repo.dir}-gone`);
  for (const asked of [library, snapshot]) {
    expect(thrown(() => asked.refs())).toMatchObject({ code: "not-a-repository" });
    await expect(asked.allObjects().next()).rejects.toMatchObject({ code: "not-a-repository" });
  }
  renameSync(`${repo.dir}-gone`, repo.dir);
  expect(library.refs()).toEqual(expected);
});

test.each([
  ["a ref", (snapshot) => snapshot.lookup("HEAD")],
  ["the current branch", (snapshot) => snapshot.currentBranch()],
  ["a reflog", (snapshot) => snapshot.lookup("side@{0}")],
  ["the index", (snapshot) => snapshot.lookup(":staged")],
  ["a merge in progress", (snapshot) => snapshot.lookup("MERGE_HEAD")],
])("a snapshot of a repository that has gone does not take %s for absent", async (_what, ask) => {
  const repo = Repo.withTwoCommits();
  repo.git("branch", "side");
  await settle();
  const snapshot = open(repo).snapshot();
  snapshot.commits("refs/heads/side");
  snapshot.lookup("side");
  renameSync(repo.dir, `${repo.dir}-gone`);
  expect(thrown(() => ask(snapshot))).toMatchObject({ code: "not-a-repository" });
});

test.each([
  ["log", (library) => library.log("HEAD")],
  ["readMany", (library) => library.readMany(["HEAD"])],
  ["allObjects", (library) => library.allObjects()],
  ["reachableObjects", (library) => library.reachableObjects("HEAD")],
])("%s may be the first call after the repository was made anew with another hash", async (_name, start) => {
  const repo = Repo.withTwoCommits();
  const library = open(repo);
  library.resolve("HEAD");
  rmSync(repo.path(".git"), { recursive: true });
  repo.git("init", "-q", "--object-format=sha256");
  const head = repo.commit("new");
  const oids = [];
  for await (const item of start(library))
    oids.push(...(item.at ? Array.from({ length: item.length }, (_, row) => item.at(row).oid) : [item.oid]));
  expect(oids).toContain(head);
});

test("a linked work tree that has been removed is no repository", async () => {
  const repo = Repo.withTwoCommits();
  repo.git("worktree", "add", "-q", "../linked");
  await settle();
  const library = open(repo.at("../linked"));
  library.resolve("HEAD");
  repo.git("worktree", "remove", "../linked");
  expect(thrown(() => library.resolve("HEAD"))).toMatchObject({ code: "not-a-repository" });
});

test("a snapshot lists only the objects that it can find", async () => {
  const repo = Repo.init();
  repo.importBlobs(numbered(100));
  await settle();
  const snapshot = open(repo).snapshot();
  await snapshot.lookupMany(repo.allIds().map((oid) => oid.slice(0, 10)));
  for (const text of numbered(60, "new")) repo.pipe(text, "hash-object", "-w", "--stdin");
  const statuses = [];
  for await (const { status } of snapshot.allObjects({ info: true })) statuses.push(...status);
  expect(statuses).toEqual(new Array(100).fill(0));
});

test("a request checks only the replace refs that it uses, and sees one that is overwritten in place", async () => {
  const repo = Repo.withTwoCommits();
  const [first, head, other] = [...repo.lines("rev-parse", "HEAD~1", "HEAD"), repo.commit("three")];
  const unused = numbered(300).map((n) => `create refs/replace/${n.padStart(40, "f")} ${head}`);
  repo.pipe(asLines([...unused, `create refs/replace/${head} ${first}`]), "update-ref", "--stdin");
  await settle();
  const library = open(repo, { env: { OIDEX_WATCH: "off" } });
  const counts = () => [library.commits(other).length, library.aheadBehind(other, first).ahead];
  expect(counts()).toEqual([2, 2]);

  const spy = vi.spyOn(fs, "statSync");
  syncBuiltinESMExports();
  library.commit(other);
  const checks = spy.mock.calls.length;
  spy.mockRestore();
  syncBuiltinESMExports();
  expect(checks).toBeGreaterThan(0);
  expect(checks).toBeLessThan(30);

  const child = repo.git("commit-tree", "-p", first, "-m", "stand-in", "HEAD:");
  repo.write(`.git/refs/replace/${head}`, `${child}\n`);
  expect(counts()).toEqual([repo.lines("rev-list", other).length, 2]);
  expect(library.isAncestor(first, other)).toBe(true);
});

test("packed replace refs that have been used are not read again, and one that moves is seen", async () => {
  const repo = Repo.withTwoCommits();
  const [first, head] = repo.lines("rev-parse", "HEAD~1", "HEAD");
  const replaced = numbered(300).map((n) => n.padStart(40, "f"));
  repo.pipe(asLines(replaced.map((oid) => `create refs/replace/${oid} ${head}`)), "update-ref", "--stdin");
  repo.git("pack-refs", "--all");
  await settle();
  const library = open(repo, { env: { OIDEX_WATCH: "off" } });
  for (const oid of replaced) library.commit(oid);

  const spy = vi.spyOn(RefStore.prototype, "follow");
  expect(library.isAncestor(first, head)).toBe(true);
  expect(spy.mock.calls.length).toBeLessThan(30);
  spy.mockRestore();

  for (const [target, isPacked] of [
    [first, false],
    [head, true],
  ] as const) {
    repo.git("update-ref", `refs/replace/${replaced[0]}`, target);
    if (isPacked) repo.git("pack-refs", "--all");
    expect(library.commit(replaced[0]).subject).toBe(repo.git("log", "-1", "--format=%s", replaced[0]));
  }
});
