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
