import { beforeAll, expect, test } from "vitest";
import { commitBody, forge, hashObject, tagBody } from "../harness/collide.js";
import { expectSame } from "../harness/compare.js";
import { open, thrown } from "../harness/library.js";
import { asLines, Repo } from "../harness/sandbox.js";

let repo: Repo;
let old: string;
let recent: string;
let stray: string;
let blob: string;

// Three commits and a blob under c0de. `old` is on main, `recent` on side and two past the tag, `stray` on nothing.
beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.git("tag", "-am", "v1", "v1");
  const [head, tree] = repo.lines("rev-parse", "HEAD", "HEAD^{tree}");
  const commit = (subject: string, parent: string, year: number) =>
    forge(repo, "commit", "c0de", (n) =>
      commitBody(tree, `${subject}\n\n${n}`, [parent], `A <a@example.com> ${Date.UTC(year, 5) / 1000} +0000`),
    );
  old = commit("fix the cache", head, 2015);
  recent = commit("add \x1b[2Jcolour \xc2\x9b", repo.commit("between"), 2024);
  stray = commit("fix the parser", head, 2020);
  blob = forge(repo, "blob", "c0de", String);
  repo.git("update-ref", "refs/heads/main", old);
  repo.git("update-ref", "refs/heads/side", recent);
});

test.each([
  [["--reachable-from=main"], () => old],
  [["--reachable-from", "side"], () => recent],
  [["--before=2016-01-01"], () => old],
  [["--subject=parser"], () => stray],
  [["--subject=fix", "--reachable-from=main", "--reachable-from=side"], () => old],
  [["--hint=blob"], () => blob],
])("resolve %j settles an old short id", (options, expected) => {
  expect(repo.ask(["resolve", ...options, "c0de"])).toEqual({ status: 0, stdout: `${expected()}\n`, stderr: "" });
  expect(repo.ask(["resolve", ...options, "--stdin"], { input: "c0de\n".repeat(100) }).stdout).toBe(
    `${expected()}\n`.repeat(100),
  );
});

test("it never guesses: what is left is listed with type, date and subject", () => {
  const { status, stdout, stderr } = repo.ask(["resolve", "--subject=fix", "c0de", "main"]);
  expect([status, stdout]).toEqual([1, `c0de ambiguous\n${old}\n`]);
  const lines = [`  ${old} commit 2015-06-01 fix the cache`, `  ${stray} commit 2020-06-01 fix the parser`].sort();
  expect(stderr).toBe(`error: short object ID c0de is ambiguous. The candidates are:\n${asLines(lines)}`);
  expect(open(repo).lookup("c0de", { subject: "nothing like it" }).candidates).toHaveLength(4);
});

test("a subject cannot put control sequences on a terminal", () => {
  const text = repo.ask(["resolve", "c0de"]).stderr;
  expect(text).toContain("add \\x1b[2Jcolour \\x9b");
  const json = repo.ask(["resolve", "--format=json", "c0de"]).stdout;
  expect(JSON.parse(json).candidates.map(({ subject }) => subject)).toContain("add \x1b[2Jcolour \x9b");
  expect(text + json + repo.ask(["collisions"]).stdout).not.toMatch(/[\x1b\x9b]/);
});

test.each(["^{}", "^{object}", "^{blob}"])("the caller's hint holds before %s, which implies none", (suffix) => {
  expect(open(repo).resolve(`c0de${suffix}`, { hint: "blob" })).toBe(blob);
  expect(repo.git("-c", "core.disambiguate=blob", "rev-parse", `c0de${suffix}`)).toBe(blob);
});

test("a blob is found in the history's trees", () => {
  const own = Repo.withTwoCommits();
  const wanted = own.git("rev-parse", "HEAD:one.txt");
  forge(own, "blob", wanted.slice(0, 4), String);
  expect(open(own).resolve(wanted.slice(0, 4), { reachableFrom: "HEAD" })).toBe(wanted);
});

test("a describe name's tag and distance single out a commit", () => {
  expect(repo.ask(["resolve", "v1-2-gc0de"]).stdout).toBe(`${recent}\n`);
  expect(
    open(repo)
      .lookup("v1-1-gc0de", { narrow: true })
      .candidates.map(({ oid }) => oid),
  ).toEqual([old, stray].sort());
});

test("a tag and its commit that share a prefix are one answer once peeled", () => {
  const own = Repo.withTwoCommits();
  const [commit, tree] = own.lines("rev-parse", "HEAD", "HEAD^{tree}");
  const prefix = commit.slice(0, 4);
  forge(own, "tag", prefix, (n) => tagBody(commit, "commit", `v${n}`));
  expect(own.ask(["resolve", `${prefix}^{commit}`, `${prefix}^{tree}`, `${prefix}:one.txt`]).stdout).toBe(
    asLines([commit, tree, hashObject("blob", "one\n")]),
  );
  expect(own.ask(["resolve", "--hint=committish", prefix]).status).toBe(1);
  expect(open(own).lookup(`${prefix}^{commit}`).status).toBe("ambiguous");
  expect(open(own).resolve(`${prefix}^{commit}`, { narrow: true })).toBe(commit);
  expect(expectSame(own, `rev-parse --verify ${prefix}^{commit}`).status).toBe(128);
});

test("in the library it is opt-in, and a bad clue is an error", async () => {
  const library = open(repo);
  expect(library.lookup("v1-2-gc0de").status).toBe("ambiguous");
  expect(await library.lookupMany(["c0de"], { before: new Date("2016-01-01") })).toEqual([
    { status: "found", oid: old },
  ]);
  expect(thrown(() => library.lookup("c0de", { before: "whenever" }))).toMatchObject({ code: "bad-argument" });
  expect(thrown(() => library.lookup("c0de", { reachableFrom: "nope" }))).toMatchObject({
    code: "missing",
    input: "nope",
  });
});
