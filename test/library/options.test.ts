import { expect, test } from "vitest";
import { open } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const repo = Repo.withTwoCommits();

function listening(options = {}) {
  const warnings: string[] = [];
  return { warnings, library: open(repo, { ...options, onWarning: (message) => warnings.push(message) }) };
}

test("an unknown option changes no answer, and is reported once for each call and key", () => {
  const { library, warnings } = listening();
  for (const asked of [library, library, library.snapshot()])
    expect(asked.commits("HEAD", { path: "one.txt", max: 1 })).toEqual(repo.lines("rev-list", "HEAD"));
  library.tree("HEAD", { path: "one.txt" });
  expect(warnings).toEqual([
    "commits has no option 'path': the nearest that it has is 'paths'",
    "commits has no option 'max': the nearest that it has is 'maxCount'",
    "tree has no option 'path': the nearest that it has is 'paths'",
  ]);
});

test("opening, bulk calls, generators and calls that take no options report too", async () => {
  const { library, warnings } = listening({ thread: 1 });
  await library.snapshot().lookupMany(["HEAD"], { hints: "commit" });
  await library.log("HEAD", { revers: true }).next();
  library.mergeBase("HEAD", "HEAD", { all: true });
  library.gitPath("HEAD", { relative: true });
  expect(warnings).toEqual([
    "openRepository has no option 'thread': the nearest that it has is 'threads'",
    "lookupMany has no option 'hints': the nearest that it has is 'hint'",
    "log has no option 'revers': the nearest that it has is 'reverse'",
    "mergeBase has no option 'all': it takes no options",
    "gitPath has no option 'relative': it takes no options",
  ]);
});

test("the options of a table's abbreviations are checked too", async () => {
  const { library, warnings } = listening();
  for (const abbreviate of [true, { minLength: 12 }, { minLenght: 12 }])
    await library.lookupTable(["HEAD"], { abbreviate });
  await library.allObjects({ abbreviate: { length: 12 } }).next();
  expect(warnings).toEqual([
    "lookupTable.abbreviate has no option 'minLenght': the nearest that it has is 'minLength'",
    "allObjects.abbreviate has no option 'length': the nearest that it has is 'minLength'",
  ]);
});

test("known options, lists, bytes and keys with no value are not reported", async () => {
  const { library, warnings } = listening({ threads: 1 });
  library.commits(["HEAD"], { paths: ["one.txt"], noMerges: true, other: undefined });
  await library.infoMany(new Set([Buffer.from("HEAD")]), { signal: new AbortController().signal });
  expect(["HEAD"].map(library.commit, library)).toHaveLength(1);
  expect(warnings).toEqual([]);
});

test("options are not looked through where nobody listens", () => {
  const options = new Proxy({}, { ownKeys: () => expect.unreachable() });
  expect(open(repo).resolve("HEAD", options)).toBe(repo.git("rev-parse", "HEAD"));
});

test("options that are no object are ignored and reported, and no far option is suggested", () => {
  const { library, warnings } = listening();
  expect(library.changes("HEAD~1", "HEAD", ["docs"])).toHaveLength(1);
  expect(library.refs("refs/tags/")).toHaveLength(1);
  expect(["HEAD", "HEAD~1"].map(library.abbreviate.bind(library))).toHaveLength(2);
  library.commits("HEAD", { author: "nobody" });
  expect(warnings).toEqual([
    "changes takes its options as an object, and ignores a list",
    "refs takes its options as an object, and ignores a string",
    "abbreviate takes its options as an object, and ignores a number",
    "commits has no option 'author'",
  ]);
});

test("every flag counts as JavaScript counts it, and one that is no boolean is reported", () => {
  const { library, warnings } = listening();
  expect(library.commits("HEAD", { reverse: 1, firstParent: "yes", merges: null })).toEqual(
    repo.lines("rev-list", "--reverse", "HEAD"),
  );
  expect(warnings).toEqual([
    "commits: firstParent should be true or false, not a string",
    "commits: reverse should be true or false, not a number",
  ]);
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

test("a controller in the place of its signal, and a Map of settings, are reported", async () => {
  const { library, warnings } = listening({ config: new Map([["core.abbrev", 12]]) });
  for (const signal of [null, new AbortController()]) await library.lookupMany(["HEAD"], { signal });
  expect(warnings).toEqual([
    "openRepository: config should be an object, not a list",
    "lookupMany: signal is no AbortSignal, and is ignored",
  ]);
  expect(() => library.commits(new Set(["HEAD"]))).toThrow("commits: range must be an array");
  expect(() => library.commits("HEAD", { since: { getTime: 1 } })).toThrow("commits: since must be");
});
