import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { orchard } from "./orchard.js";

const repo = orchard(11, { count: 40 });
mkdirSync(repo.path("a/b"), { recursive: true });
const skewed = orchard(15, { isSkewed: true });
skewed.git("commit-graph", "write", "--reachable", "--changed-paths");

test.each([
  "rev-list HEAD a",
  "rev-list --parents c9..HEAD -- a/b :!*.c",
  "rev-list --full-history --parents --boundary c9..HEAD -- x.c y.c",
  "rev-list --full-history --parents --topo-order HEAD -- x.c y.c",
  "rev-list --first-parent --parents HEAD -- a/b",
  "rev-list --sparse --count HEAD -- README",
  "rev-list --ancestry-path c9..HEAD -- A",
  "--icase-pathspecs rev-list HEAD -- readme",
  "--literal-pathspecs rev-list HEAD -- README :!README *.c",
  "--glob-pathspecs rev-list HEAD -- *.c",
  "--noglob-pathspecs rev-list HEAD -- a/* :(glob)A/*",
  "-C a/b rev-list HEAD ..",
  "-C a rev-list HEAD -- b :/README",
  "ls-tree -r -t --abbrev HEAD",
  "ls-tree -l -z HEAD a/ a/b/c :/A",
  "-c core.quotePath=false ls-tree -r -d --name-only HEAD",
  "-C a/b ls-tree -t HEAD . ../../A/",
  "-C a ls-tree --full-tree --abbrev=5 HEAD:a b/",
  "-C a ls-tree --full-name --format=%(path)%x20%(objectsize:padded)%%%n HEAD",
])("%s", (line) => {
  expect(expectSame(repo, line).stdout).not.toBe("");
});

test("a commit that skewed dates bring after its parent is rewritten as git rewrites it", () => {
  expect(expectSame(skewed, "rev-list --full-history --parents c53...c56 -- é.md").stdout).not.toBe("");
});

test("paths can follow the revisions on standard input", () => {
  expect(expectSame(repo, "rev-list --stdin", { input: "HEAD\n--\na/b\nREADME\n" }).stdout).not.toBe("");
});

test.each([
  "last-modified",
  "last-modified -rt HEAD -- a/b",
  "last-modified --max-depth=1 c30..HEAD -- A",
  "last-modified -z -2",
  "-C a last-modified -r -- *.md",
  "last-modified -- a/*",
  "last-modified HEAD HEAD~1",
  "last-modified HEAD^{tree}",
  "ls-tree HEAD :!a",
  "ls-tree --format=%(size) HEAD",
  "ls-tree gone",
  "rev-list HEAD -- ../a",
  "rev-list HEAD -- :(odd)a",
  "rev-list HEAD -- :(literal,glob)a",
  "--glob-pathspecs --noglob-pathspecs rev-list HEAD -- a",
])("%s", (line) => expectPinned(repo, line));

test.each([
  "rev-list --simplify-merges HEAD -- a",
  "rev-list --no-walk HEAD -- a",
  "rev-list --parents --topo-order c9..HEAD -- a",
  "rev-list --first-parent --boundary --date-order c9..HEAD",
  "rev-list --first-parent --parents --topo-order HEAD -- a",
  "rev-list HEAD -- :(attr:text)a",
  "last-modified --first-parent",
])("%s is declined", (line) => {
  expect(repo.ask(line.split(" "))).toMatchObject({ status: 129, stderr: expect.stringContaining("unsupported") });
});
