import { rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { Person } from "../../src/index.js";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, IS_REFERENCE_GIT, numbered, Repo } from "../harness/sandbox.js";
import { canDropPrivileges, unprivileged, withMode } from "../harness/unprivileged.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
const SHOW = "cat-file --use-mailmap -p HEAD";

const shown = ({ name, email }: Person) => Buffer.from(`${name} <${email}>`).toString("latin1");

function withMailmap() {
  const repo = Repo.init();
  repo.commit("one", { ".mailmap": "Proper Name <proper@example.com> <a@example.com>\nTagger <c@example.com>\n" });
  repo.git("tag", "-am", "release", "v1");
  return repo;
}

test("random mailmaps give the people that git gives", () => {
  const { pick, below } = seeded(SEED);
  const names = ["Ann", "ANN", "Bo B", "Émile", "émile", ""];
  const emails = ["a@x", "A@X", "b@x", "é@x", "É@x", ""];
  const people = names.flatMap((name) => emails.map((email) => `${name} <${email}>`.trimStart()));
  const repo = Repo.init();
  const stream = people.map(
    (person) => `commit refs/heads/main\nauthor ${person} 1 +0000\ncommitter ${pick(people)} 1 +0000\ndata 0\n`,
  );
  repo.pipe(Buffer.from(stream.join("")), "fast-import", "--quiet");
  const ids = repo.lines("rev-list", "HEAD");
  const library = open(repo);
  const gap = () => pick([" ", " ", "", "\t ", "\f"]);
  const part = () => `${gap()}${pick([...names, "", "New"])}${gap()}<${pick(emails)}${pick([">", ">", ">", ">", ""])}`;
  const line = () =>
    pick(["", "", "", "", "#", " #"]) + part() + pick(["", part()]) + pick(["", "", "\r", " # x", "\0"]);
  for (let round = 0; round < 30 * SCALE; round++) {
    const text = Array.from({ length: 1 + below(25) }, line).join("\n");
    repo.write(".mailmap", text);
    const commits = ids.map((oid) => library.commit(oid, { mailmap: true }));
    expect(
      commits.map(({ author, committer }) => `${shown(author)}, ${shown(committer)}`),
      text,
    ).toEqual(repo.lines("log", "--format=%aN <%aE>, %cN <%cE>"));
    // Older versions pass over the committer after some authors.
    if (IS_REFERENCE_GIT && round % 5 === 0)
      expectSame(repo, "cat-file --use-mailmap --batch=%(objectname)", { input: asLines(ids) });
  }
});

describe("the places of the mailmap", () => {
  const repo = withMailmap();
  repo.commit("two", { "sub/map": "In Blob <a@example.com>\n", long: `${"N".repeat(1100)} <a@example.com>\n` });
  repo.write("sub/map", "In File <a@example.com>\n");
  repo.git("clone", "-q", "--bare", ".", "../bare.git");
  repo.write("../bare.git/.mailmap", "Never <a@example.com>\n");

  test.each([
    "-C sub",
    "-C .git",
    "-C sub -c mailmap.file=sub/map",
    "-c mailmap.blob=HEAD:sub/map",
    "-c mailmap.file=sub/map -c mailmap.blob=HEAD:sub/map",
    "-c mailmap.file=~/repo/sub/map",
    "-c mailmap.file=long",
    "-c mailmap.blob=HEAD:long",
    "-c mailmap.file=absent -c mailmap.blob=absent",
    "-c mailmap.file=sub -c mailmap.blob=HEAD:sub",
    `-c mailmap.blob=${"1".repeat(40)}`,
    "-C ../bare.git",
    "-C ../bare.git -c mailmap.blob=",
  ])("are git's under %s", (options) => void expectSame(repo, `${options} ${SHOW}`));

  test.each(["-c mailmap.file", "-c mailmap.file=~no-such-user/map"])("%s is refused", (options) => {
    expectPinned(repo, `${options} ${SHOW}`);
  });

  test.runIf(canDropPrivileges())("one that may not be read is reported and passed over", () => {
    withMode(repo.path(".mailmap"), 0, () => void expectSame(unprivileged(repo), SHOW));
  });
});

test("a .mailmap that is a link is not followed, but mailmap.file is", () => {
  const repo = withMailmap();
  repo.write("../elsewhere", "Secret <a@example.com>\n");
  rmSync(repo.path(".mailmap"));
  symlinkSync("../elsewhere", repo.path(".mailmap"));
  expect(expectSame(repo, SHOW).stdout).not.toContain("Secret");
  expect(expectSame(repo, `-c mailmap.file=.mailmap ${SHOW}`).stdout).toContain("Secret");
  const warnings: string[] = [];
  const library = open(repo, { onWarning: (message) => warnings.push(message) });
  for (const _ of numbered(3)) expect(library.commit("HEAD", { mailmap: true }).author.name).toBe("A");
  expect(warnings).toEqual(["unable to open mailmap at .mailmap: Too many levels of symbolic links"]);
});

test.each(["on", "off"])("with watching %s, each call sees the mailmap as it is, and a snapshot keeps it", (mode) => {
  const repo = withMailmap();
  const library = open(repo, { env: { OIDEX_WATCH: mode } });
  const snapshot = library.snapshot();
  const authorIn = (queries: typeof snapshot) => queries.commit("HEAD", { mailmap: true }).author.name;
  expect(authorIn(snapshot)).toBe("Proper Name");
  const steps = [
    () => repo.write(".mailmap", "Second <a@example.com>\n"),
    () => rmSync(repo.path(".mailmap")),
    () => repo.git("config", "mailmap.blob", "HEAD:.mailmap"),
    () => repo.commit("two", { ".mailmap": "Third <a@example.com>\n" }),
    () => repo.git("config", "mailmap.file", "../map"),
    () => repo.write("../map", "Fourth <a@example.com>\n"),
  ];
  for (const step of steps) {
    step();
    expect(authorIn(library)).toBe(repo.git("log", "-1", "--format=%aN"));
  }
  expect(authorIn(snapshot)).toBe("Proper Name");
});

test("commit and tag map people only when asked, and can still be handed to map", () => {
  const warnings: string[] = [];
  const library = open(withMailmap(), { onWarning: (message) => warnings.push(message) });
  expect(library.tag("v1", { mailmap: true }).tagger).toEqual({ ...library.tag("v1").tagger, name: "Tagger" });
  expect(["v1"].map(library.tag, library)[0].tagger?.name).toBe("C");
  expect(["HEAD"].map(library.commit, library)[0].author.name).toBe("A");
  expect(warnings).toEqual([]);
});

describe("cat-file", () => {
  const repo = withMailmap();
  const tree = repo.git("rev-parse", "HEAD:");
  const header = `tree ${tree}\nauthor  A  <a@example.com>> 1 +0000\ncommitter <c@example.com>\n`;
  const odd = [
    `${header}\nauthor A <a@example.com>\n\n\nauthor A <a@example.com>\n`,
    `${header}x\0\nauthor A <a@example.com>\n`,
    `${header}\n${"long ".repeat(2 ** 20)}`,
  ].map((text) => repo.pipe(text, "hash-object", "-tcommit", "-w", "--literally", "--stdin"));
  const names = ["HEAD", "v1", "HEAD:", "HEAD:.mailmap", "absent", odd[0], odd[1]];

  test.each(["-p v1", "tag v1", "commit v1", "-t v1", "-p HEAD:.mailmap", "--no-use-mailmap -p HEAD"])(
    "--mailmap %s",
    (args) => void expectSame(repo, `cat-file --mailmap ${args}`),
  );

  test("sizes are those of the rewritten text", () => {
    expectPinned(repo, "cat-file --use-mailmap -s v1");
    for (const mode of ["--batch", "--batch-check"])
      expectPinned(repo, `cat-file --use-mailmap ${mode}`, { input: asLines(names) });
    expectPinned(repo, "cat-file --use-mailmap --batch-check --batch-all-objects");
  });

  test.each(["--batch", "--batch-check"])("%s gives many names the answers that it gives each alone", (mode) => {
    repo.git("repack", "-adkq");
    const ask = (list: string[]) => repo.ask(["cat-file", "--use-mailmap", mode], { input: asLines(list) }).stdout;
    const many = [...numbered(300).flatMap(() => names), odd[2]];
    expect(ask(many) === ask(names).repeat(300) + ask([odd[2]])).toBe(true);
    if (IS_REFERENCE_GIT) expectSame(repo, `cat-file --use-mailmap ${mode}`, { input: asLines(many) });
  });

  test.each(["--no-buffer", "--buffer"])("the command mailmap takes its turn under %s", (mode) => {
    const flush = mode === "--buffer" ? "flush\n" : "";
    const input = `info v1\nmailmap yes\ncontents v1\n${flush}info v1\nmailmap 0\nmailmap off\ninfo v1\nmailmap x\ninfo v1\n`;
    expectPinned(repo, `cat-file --batch-command ${mode}`, { input });
  });

  test("a dialogue sees the mailmap change", async () => {
    const own = withMailmap();
    using batch = own.serve(["cat-file", "--use-mailmap", "--batch-check=%(objectsize)"]);
    const before = Number(await batch.ask("v1"));
    own.write(".mailmap", "Tagger++ <c@example.com>\n");
    expect(Number(await batch.ask("v1"))).toBe(before + 2);
  });
});

test.each(["blob:none", "tree:0"])("a mailmap that a clone with %s lacks is an error until it is fetched", (filter) => {
  const origin = Repo.init();
  origin.commit("map", { ".mailmap": "Pat Doe <pat@example.com> <a@example.com>\n" });
  origin.git("config", "uploadpack.allowFilter", "true");
  origin.git("clone", "-q", "--bare", `--filter=${filter}`, `file://${origin.dir}`, "../clone");
  const clone = origin.at("../clone");
  const library = open(clone);
  expect(() => library.commit("HEAD", { mailmap: true })).toThrow(
    expect.objectContaining({ code: "missing", message: expect.stringContaining("the mailmap HEAD:.mailmap") }),
  );
  expect(library.commit("HEAD").author.name).toBe("A");
  expect(clone.git("log", "--format=%aN")).toBe("Pat Doe");
  expect(library.commit("HEAD", { mailmap: true }).author.name).toBe("Pat Doe");
});

test("a mailmap that is a pipe is declined", () => {
  const repo = Repo.withTwoCommits();
  repo.run("mkfifo", ["../people"]);
  const library = open(repo, { config: { "mailmap.file": repo.path("../people") } });
  expect(() => library.commit("HEAD", { mailmap: true })).toThrow("people, which is a pipe");
});
