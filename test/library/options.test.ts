import { expect, test } from "vitest";
import { open, thrown } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const repo = Repo.withTwoCommits();

test.each([
  [(it) => it.commits("HEAD", { path: "one.txt" }), "commits: there is no option 'path': the nearest is 'paths'"],
  [(it) => it.snapshot().count("HEAD", { max: 1 }), "count: there is no option 'max': the nearest is 'maxCount'"],
  [(it) => it.log("HEAD", { author: "nobody" }).next(), "log: there is no option 'author'"],
  [(it) => it.commit("HEAD", { mailMap: true }), "commit: there is no option 'mailMap': the nearest is 'mailmap'"],
  [(it) => it.mergeBase("HEAD", "HEAD", { all: true }), "mergeBase: there is no option 'all': this call takes none"],
  [(it) => it.mergeBase("HEAD", "HEAD", "HEAD~1"), "mergeBase: options must be an object, not a string"],
  [
    (it) => it.allObjects({ abbreviate: { length: 12 } }).next(),
    "allObjects: abbreviate has no option 'length': the nearest is 'minLength'",
  ],
  [(it) => it.refs("refs/tags/"), "refs: options must be an object, not a string"],
  [(it) => it.changes("HEAD~1", "HEAD", ["docs"]), "changes: options must be an object, not a list"],
  [(it) => it.tree("HEAD", { recursive: "no" }), "tree: recursive must be true or false, not a string"],
  [(it) => it.commits("HEAD", { reverse: 1 }), "commits: reverse must be true or false, not a number"],
  [
    (it) => it.lookupMany(["HEAD"], { signal: new AbortController() }),
    "lookupMany: signal must be an AbortSignal, such as the signal of an AbortController",
  ],
  [(it) => it.log("HEAD", { renames: true }).next(), "log: renames needs changes, among which it finds them"],
  [() => open(repo, { thread: 1 }), "openRepository: there is no option 'thread': the nearest is 'threads'"],
  [
    () => open(repo, { config: new Map([["core.abbrev", 12]]) }),
    "openRepository: config must be an object, not a list",
  ],
])("a mistake is refused, %#", async (call, message) => {
  await expect(async () => call(open(repo))).rejects.toMatchObject({ code: "bad-argument", message });
});

test("a key with no value, null for a flag or a signal, and the index from map are harmless", async () => {
  const library = open(repo, { config: { "core.abbrev": undefined } });
  const commits = library.commits(["HEAD"], { merges: null, other: undefined });
  expect(commits).toEqual(repo.lines("rev-list", "HEAD"));
  expect(commits.map(library.abbreviate, library)).toEqual(repo.lines("rev-list", "--abbrev-commit", "HEAD"));
  expect(commits.map(library.commit, library).map(({ oid }) => oid)).toEqual(commits);
  expect(["core.bare"].map(library.config, library)).toEqual(["false"]);
  expect(await library.lookupMany(new Set([Buffer.from(commits[0])]), { signal: null })).toEqual([
    { status: "found", oid: commits[0] },
  ]);
});

test.each([
  ["is empty", "refs/heads/topic", ""],
  ["holds zeros", "refs/heads/topic", `${"0".repeat(40)}\n`],
  ["has a name that no ref may have", "refs/heads/to..pic", `${repo.git("rev-parse", "HEAD")}\n`],
])("a ref that %s stops a walk from all refs, as in git", async (_, name, content) => {
  const own = Repo.withTwoCommits();
  own.write(`.git/${name}`, content);
  expect(own.askGit(["rev-list", "--all"]).status).toBe(128);
  const library = open(own);
  const error = { code: "corrupt", path: own.path(`.git/${name}`) };
  expect(thrown(() => library.commits([], { all: true }))).toMatchObject(error);
  await expect(library.reachableObjects([], { all: true }).next()).rejects.toMatchObject(error);
  expect(library.refs().map((ref) => ref.name)).toEqual(own.lines("for-each-ref", "--format=%(refname)"));
});

test("a snapshot knows where its repository is", () => {
  const own = Repo.withTwoCommits();
  own.git("worktree", "add", "-q", "../linked");
  own.write("../linked/docs/page.md", "");
  const inside = own.at("../linked/docs");
  const { gitDir, commonDir, workTree, prefix, objectFormat } = open(inside).snapshot();
  const asked = "--git-dir --git-common-dir --show-toplevel --show-prefix --show-object-format --git-path hooks";
  expect([gitDir, commonDir, workTree, prefix, objectFormat, open(inside).snapshot().gitPath("hooks")]).toEqual(
    inside.lines("rev-parse", "--path-format=absolute", ...asked.split(" ")),
  );
});

test("an error for a bad argument names the call and the argument", async () => {
  const library = open(repo);
  const messageOf = async (call) => {
    try {
      await call();
    } catch (error) {
      return error.code === "bad-argument" && error.message;
    }
  };
  const calls = [
    () => library.mergeBase("HEAD"),
    () => library.commits(["HEAD", 7]),
    () => library.log("HEAD", { maxCount: -1 }).next(),
    () => library.infoMany("HEAD"),
    () => library.lookupTable([], { abbreviate: { among: "tag" } }),
    async () => Promise.reject((await library.lookupMany(["HEAD", null]))[1].error),
  ];
  expect(await Promise.all(calls.map(messageOf))).toEqual([
    "mergeBase: b must be a string or bytes, not undefined",
    "commits: range[1] must be a string or bytes, not a number",
    "log: maxCount must be a whole number of at least 0, not -1",
    "infoMany: names must be a list of names, not a string",
    "lookupTable: abbreviate.among must be one of commit, committish, tree, treeish, blob, not 'tag'",
    "lookupMany: names[1] must be a string or bytes, not null",
  ]);
});

test("a path that a call returned can be passed back from a subfolder after :/", async () => {
  const own = Repo.withTwoCommits();
  const oid = own.commit("page", { "docs/page.md": "text" });
  const library = open(own.at("docs"));
  const [{ path }] = library.tree("HEAD", { recursive: true, paths: "." });
  expect(await library.lastModified([`:/${path}`, ":/"])).toEqual(new Array(2).fill({ status: "found", oid }));
});

test("a set of revisions, and a date that is none, are refused", () => {
  const library = open(repo);
  expect(() => library.commits(new Set(["HEAD"]))).toThrow("commits: range must be an array");
  expect(() => library.commits("HEAD", { since: { getTime: 1 } })).toThrow("commits: since must be");
});
