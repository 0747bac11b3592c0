import { createHash } from "node:crypto";
import { rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { open, thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { IS_REFERENCE_GIT, numbered, Repo } from "../harness/sandbox.js";
import { followed, followedByGit, lineOf, logged, loggedChanges } from "./moving.js";

const SEEDS = numbered(Number(process.env.OIDEX_SEEDS ?? 3)).map(Number);
const PATTERNS = ["*", "*.a", "*.b", "f?.[ab]", "/f1*", "x/*", "x/**", "**/y/*.a", "y/", '"f\\062.a"', "*.A"];
const STATES = ["diff", "-diff", "!diff", "binary", "-binary", "diff=yes", "diff=no", "diff=other", "mine", "text"];

/** In each commit, all files move and are edited. They are of a few families, whose members differ so little that scores nearly tie. */
function families(seed: number) {
  const random = seeded(seed);
  const repo = Repo.init();
  const draw = (count: number, ending: string) =>
    Array.from({ length: count }, () => {
      const long = random.below(8) === 0 ? "\xff\xff\xff\xff".repeat(13 + random.below(22)) : "";
      return `${long}${random.hex(1 + random.below(9))}${random.pick([ending, ending, ending, "\r\r\n", "\r"])}`;
    });
  const stocks = [
    draw(30, "\n"),
    draw(40, "\r\n"),
    ["\0", ...draw(40, "\r\n")],
    [...draw(900, "\r\n"), "\0"],
    [...draw(20, "\n"), "often\n".repeat(7000)],
  ];
  const edited = (lines: string[]) => {
    const count = Math.ceil(lines.length * random.pick([0, 0.01, 0.01, 0.03, 0.2, 0.45]));
    return lines.toSpliced(random.below(lines.length), count, ...draw(count, "\r\n"));
  };
  let files = [...numbered(18).map(() => random.pick(stocks)), draw(60_000, "\r\n")];
  let stream = "";
  let paths: string[] = [];
  for (let n = 0; n < 5; n++) {
    files = random.shuffled(files.map(edited));
    paths = files.map(
      (_, index) => `${random.pick(["", "x/", "x/y/", `${n}/`])}f${index + 7 * n}.${random.pick(["a", "b"])}`,
    );
    stream += `commit refs/heads/main\ncommitter C <c@example.com> ${n} +0000\ndata 0\ndeleteall\n`;
    for (const [index, lines] of files.entries()) {
      const text = lines.join("");
      stream += `M 644 inline ${paths[index]}\ndata ${text.length}\n${text}\n`;
    }
  }
  repo.pipe(Buffer.from(stream, "latin1"), "fast-import", "--quiet");
  const rules = () =>
    numbered(random.below(4)).map(() => `${random.pick(PATTERNS)} ${random.pick(STATES)} ${random.pick(STATES)}\n`);
  for (const file of [".gitattributes", "x/.gitattributes", "x/y/.gitattributes", ".git/info/attributes", "own"])
    repo.write(file, `${rules().join("")}${file.startsWith("x/") ? "" : `[attr]mine ${random.pick(STATES)}\n`}`);
  const settings = {
    "diff.yes.binary": true,
    "diff.no.binary": false,
    "core.attributesFile": "own",
    "core.ignoreCase": seed % 2 === 1,
  };
  for (const [key, value] of Object.entries(settings)) repo.git("config", key, String(value));
  return { repo, paths };
}

// An older git leaves out a last piece that has no line feed, so the answers of the reference are pinned.
test.each(SEEDS)("scores are git's for large files, CRLF, attributes and near ties, with seed %i", async (seed) => {
  const { repo, paths } = families(seed);
  const library = open(repo);
  const logs = [];
  for (const renames of [50, 5]) logs.push(await logged(library, ["main"], { changes: true, renames }));
  const histories = (await library.fileHistories(paths.slice(0, 6))).map(followed);
  if (IS_REFERENCE_GIT) {
    expect(logs).toEqual(["-M50%", "-M5%"].map((flag) => loggedChanges(repo, flag, "main")));
    expect(histories).toEqual(paths.slice(0, 6).map((path) => followedByGit(repo, "main", path)));
  }
  if (seed < 3)
    expect(
      createHash("sha1")
        .update(JSON.stringify([logs, histories]))
        .digest("hex"),
    ).toMatchSnapshot();
  expect(logs[0].flat().filter((line) => line.startsWith("R0")).length).toBeGreaterThan(20);
});

test("files of megabytes, whose pieces share buckets, have git's score", () => {
  const repo = Repo.init();
  const lines = (from: number) => Array.from({ length: 300_000 }, (_, n) => `${1e6 + from + n}\r\n`).join("");
  repo.commit("old", { large: lines(0) });
  repo.git("rm", "-q", "large");
  repo.commit("new", { larger: lines(100_000) });
  expect(open(repo).changes("HEAD~1", "HEAD", { renames: true }).map(lineOf)).toEqual(
    repo.lines("diff-tree", "-r", "-M", "--name-status", "HEAD~1", "HEAD"),
  );
});

test("jobs that take turns while they cut large files get the scores that each gets alone", async () => {
  const repos = [0, 1].map((seed) => families(seed).repo);
  for (const [index, repo] of repos.entries()) {
    const text = (from: number) => Array.from({ length: 600_000 }, (_, n) => `${from + (n % 50_000)}\n`).join("");
    const commit = (name: string, data: string) =>
      `commit refs/heads/large\ncommitter C <c@example.com> 1 +0000\ndata 0\ndeleteall\nM 644 inline ${name}\ndata ${data.length}\n${data}\n`;
    repo.pipe(commit("old", text(1e6)) + commit("new", text(1e6 + 9000 * (index + 1))), "fast-import", "--quiet");
  }
  const ask = (repo: Repo) => logged(open(repo), ["large", "main"], { changes: true, renames: true });
  const alone = [await ask(repos[0]), await ask(repos[1])];
  expect(await Promise.all([...repos, ...repos].map(ask))).toEqual([...alone, ...alone]);
});

const [AS_TEXT, AS_BINARY] = [91, 99];

/** The last commit moves a file with CRLF line ends, and `.gitattributes` marks it as binary. */
function withMarkedFile(ending = "\r\n") {
  const repo = Repo.init();
  const text = numbered(100, "add r1, ").join(ending) + ending;
  repo.commit("old", { ".gitattributes": "*.src binary\n", "d/a.src": text });
  repo.git("mv", "d/a.src", "d/é.src");
  repo.commit("new", { "d/é.src": `${text}x\n` });
  return repo;
}

async function scores(repo: Repo, options: Parameters<typeof open>[1] = {}) {
  const library = open(repo, options);
  const [[, line]] = await logged(library, ["HEAD^!"], { changes: true, renames: true });
  const [change] = library.changes("HEAD~1", "HEAD", { renames: true }).map(lineOf);
  return [line, change].map((text) => Number(text.slice(1, 4)));
}

test.each([
  ["\ufeff*.src binary\r\n", AS_BINARY],
  ["  *.src\t-diff  ", AS_BINARY],
  ["# *.src binary", AS_TEXT],
  ["*.src binary diff", AS_TEXT],
  ["*.src binary=x", AS_TEXT],
  ["*.src binary\n*.src -binary", AS_TEXT],
  ["*.src -diff bad,name", AS_TEXT],
  [`*.src -diff ${"x".repeat(2048)}`, AS_TEXT],
  ["*.src m\n[attr]m n\n[attr]n m -diff", AS_BINARY],
  ["d/ binary\n!x binary", AS_TEXT],
  ['"d/\\303\\251.src"binary', AS_BINARY],
  ["a.src binary\né.src binary", AS_BINARY],
])("a .gitattributes is read as git reads it: case %#", async (text, score) => {
  const repo = withMarkedFile();
  repo.write(".gitattributes", text.startsWith('"') ? `a.src binary\n${text}` : text);
  expect(await scores(repo)).toEqual([score, score]);
  expect(loggedChanges(repo, "-M", "-1")[0][1]).toMatch(`R0${score}`);
});

test("attributes come from the work tree, for changes also from the index, or from a tree that is named", async () => {
  const repo = withMarkedFile();
  expect(await scores(repo.at("d"))).toEqual([AS_BINARY, AS_BINARY]);
  rmSync(repo.path(".gitattributes"));
  expect(await scores(repo)).toEqual([AS_TEXT, AS_BINARY]);
  repo.write("elsewhere", "*.src binary\n");
  symlinkSync("elsewhere", repo.path(".gitattributes"));
  expect((await scores(repo))[0]).toBe(AS_TEXT);
  repo.git("clone", "-q", "--bare", ".", "../bare.git");
  const bare = repo.at("../bare.git");
  expect(await scores(bare)).toEqual([AS_TEXT, AS_TEXT]);
  expect(await scores(bare, { config: { "attr.tree": "HEAD" } })).toEqual([AS_BINARY, AS_BINARY]);
  expect(await scores(bare, { config: { "attr.tree": "none" } })).toEqual([AS_TEXT, AS_TEXT]);
  expect(await scores(bare.at(".", { GIT_ATTR_SOURCE: "HEAD" }))).toEqual([AS_BINARY, AS_BINARY]);
});

test("attributes are not read for a file without a CRLF", () => {
  const ask = (repo: Repo) => () =>
    open(repo.at(".", { GIT_ATTR_SOURCE: "none" })).changes("HEAD~1", "HEAD", { renames: true });
  expect(ask(withMarkedFile("\n"))()).toMatchObject([{ status: "R" }]);
  expect(thrown(ask(withMarkedFile()))).toMatchObject({ code: "bad-config" });
});
