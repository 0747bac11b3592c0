import { describe, expect, test } from "vitest";
import { toText } from "../../src/text.js";
import { open, thrown } from "../harness/library.js";
import { numbered, Repo } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";
import { tangle } from "../harness/tangle.js";

const FIELDS = "%H%x01%T%x01%P%x01%an%x01%ae%x01%ad%x01%cn%x01%ce%x01%cd%x01%s%x01%b%x01%B";

function personOf(name: string, email: string, date: string) {
  const [time = "0", zone = "0"] = date.split(" ").filter(Boolean);
  return { name, email, time: Number(time), offset: Math.trunc(Number(zone) / 100) * 60 + (Number(zone) % 100) || 0 };
}

function gitLog(repo: Repo, ...args: string[]) {
  const records = toText(repo.askGit(["log", "-z", "--date=raw", `--format=${FIELDS}`, ...args]).stdout)
    .split("\0")
    .slice(0, -1);
  return records.map((record) => {
    const [oid, tree, parents, an, ae, ad, cn, ce, cd, subject, body, message] = record.split("\x01");
    return {
      oid,
      tree,
      parents: parents.split(" ").filter(Boolean),
      author: personOf(an, ae, ad),
      committer: personOf(cn, ce, cd),
      subject,
      body,
      message,
    };
  });
}

async function all<T>(items: AsyncIterable<T>) {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

describe("a commit is read as git shows it", () => {
  const repo = Repo.init();
  const tree = repo.git("mktree");
  const who = "A U Thor <a@example.com> 1700000000 -0330";
  const people = `author ${who}\ncommitter ${who}\n`;

  test.each([
    ["with a subject of several lines", `${people}\n\n  first  \nsecond\r\n \t\nbody\n`],
    ["in UTF-8", `author Zo\xc3\xab <z@example.com> 1 +0100\ncommitter ${who}\n\ncaf\xc3\xa9\n`],
    ["in Latin-1", `author Zo\xeb <z@example.com> 1 +0100\ncommitter ${who}\nencoding ISO-8859-1\n\ncaf\xe9\n`],
    ["in Shift JIS", `${people}encoding Shift_JIS\n\n\x93\xfa\x96\x7b\n`],
    ["in code page 932", `${people}encoding CP932\n\n\x82\xa0\n`],
    ["in code page 1252", `${people}encoding windows-1252\n\n\x80 5\n`],
    ["in code page 850", `author Ren\x82 <r@example.com> 1 +0100\ncommitter ${who}\nencoding CP850\n\nGr\x81\xe1e\n`],
    ["in code page 949", `${people}encoding CP949\n\n\x8c\x63\xb9\xe6 \x81\x41\xa1\x41\xc7\xd1\xc6\x52\n`],
    ["with a pair that code page 949 lacks", `${people}encoding UHC\n\n\xc7\xd1\xc6\x53\n`],
    ["in Latin-1 by another name", `${people}encoding l1\n\n\x80\xe9\n`],
    ["in an encoding with a fallback", `${people}encoding ISO-8859-1//TRANSLIT\n\ncaf\xe9\n`],
    ["of an odd length that claims UTF-16", `${people}encoding UTF-16\n\nhello!\n`],
    ["in Latin-5", `${people}encoding ISO-8859-9\n\n\x80\xf0\n`],
    ["in Latin-9", `${people}encoding latin-9\n\n\xa4\n`],
    ["with a byte that ASCII lacks", `${people}encoding US-ASCII\n\ncaf\xe9\n`],
    ["with a byte that its code page lacks", `${people}encoding CP857\n\n\x81\xd5\n`],
    ["in ISO-2022-JP", `${people}encoding ISO-2022-JP\n\n\x1b$BF|K\\\x1b(B\n`],
    ["in KOI8-U", `${people}encoding KOI8-U\n\n\xae\xc1\n`],
    ["in an encoding that is no character set", `${people}encoding hex\n\ncaf\xe9\n`],
    ["in an unknown encoding", `${people}encoding nonsense\n\ncaf\xe9\n`],
    ["with bytes that are no UTF-8", `${people}\ncaf\xe9\n`],
    [
      "with a signature and a merged tag",
      `${people}mergetag object 1\n author X <x> 1 +0000\n \n text\ngpgsig -----BEGIN\n \n abc\n\nsigned\n`,
    ],
    ["with no message", people],
    ["with a NUL", `${people}\nbefore\0after\n`],
    ["with no email", `author Nobody 1700000000 +0000\ncommitter ${who}\n\nx\n`],
    ["with no name, date or zone", `author <a@example.com>\ncommitter C <c> 12\n\nx\n`],
    ["with doubled brackets", `author A <a> <b>> 5 +0200\ncommitter C<>  7  -0000\n\nx\n`],
    ["with dates out of range", `author A <a> -5 +0100\ncommitter C <c> 99999999999999999999 +0100\n\nx\n`],
    ["with two authors", `author First <1> 1 +0000\n${people}\nx\n`],
    ["with a second committer after a signature", `${people}gpgsig x\ncommitter Last <l> 2 +0000\n\nx\n`],
    ["with a long name", `author ${"n".repeat(124)} <a> 1 +0000\ncommitter ${"n".repeat(123)} <a> 1 +0000\n\nx\n`],
    ["with dates at the edge of 32 bits", "author A <a> 4294967295 +1400\ncommitter C <c> 4294967296 -0000\n\nx"],
    ["with odd zones", "author A <a> 5 +0175\ncommitter C <c> 6 -051800\n\nx\n"],
    ["with a replacement character", `author \xef\xbf\xbd <\xff> 1 -0000\ncommitter ${who}\n\n\xef\xbf\xbd\n\n\xc3\n`],
    ["with a blank after its subject", `${people}\nsubject \n\nbody\n`],
    ["with blank lines around its body", `${people}\ncaf\xc3\xa9\n\n \r\n\t\n  indented\n\nmore\n\n`],
    ["with only blanks after its subject", `${people}\nsubject\n\n \t`],
    ["with a last line of blanks in its subject", `${people}\none\ntwo\n  `],
    ["with CRLF", `${people}\nsubject\r\n\r\nbody\r\n`],
    ["with an empty message", `${people}\n`],
    ["with nobody", "\nx\n"],
  ])("%s", async (_, rest) => {
    const oid = repo.pipe(`tree ${tree}\n${rest}`, "hash-object", "-w", "--literally", "-t", "commit", "--stdin");
    const library = open(repo);
    const [shown] = gitLog(repo, oid);
    // Where a header has no blank line after it, git may show whatever lies past the end of the commit.
    expect(library.commit(oid)).toEqual(rest === people ? { ...shown, subject: "", body: "", message: "" } : shown);
    expect(await all(library.log(oid))).toEqual([library.commit(oid)]);
    // The kernel takes packed commits apart by itself.
    repo.pipe(`${oid}\n`, "pack-objects", "-q", ".git/objects/pack/pack");
    expect(await all(open(repo).log(oid))).toEqual([library.commit(oid)]);
  });

  test("in each code page of the Windows console, byte for byte", () => {
    const pages = [437, 737, 775, 850, 852, 855, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869, 874, 1252];
    const bytes = [0x1a, 0x1c, 0x25, 0x7f, ...numbered(128).map((n) => 0x80 + Number(n))];
    const commits = pages.flatMap((page) =>
      bytes.map(
        (byte) =>
          `commit refs/heads/pages\ncommitter ${who}\nencoding ${byte % 2 ? "CP" : "cp"}${page}\n` +
          `data 3\n<${String.fromCharCode(byte)}>\n`,
      ),
    );
    repo.pipe(commits.join(""), "fast-import", "--quiet");
    const library = open(repo);
    const messages = library.commits("pages").map((oid) => library.commit(oid).message);
    expect(messages).toHaveLength(pages.length * bytes.length);
    expect(messages).toEqual(gitLog(repo, "pages").map(({ message }) => message));
  });
});

test("a log with more people than are kept, and messages of every size, is git's and shares nothing", async () => {
  const repo = Repo.init();
  const commits = numbered(5000).map((_, n) => {
    const message = `${n}\n\n${"m".repeat(n % 1000 === 7 ? n * 300 : n % 90)}`;
    const people = `author P${n % 4000} <p@example.com> ${n} +0100\ncommitter C <${n % 3}@example.com> ${n} -0930`;
    return `commit refs/heads/main\n${people}\ndata ${message.length}\n${message}\n${n === 2500 ? "checkpoint\n" : ""}`;
  });
  repo.pipe(commits.join(""), "fast-import", "--quiet");
  const expected = JSON.stringify(gitLog(repo, "main"));
  const library = open(repo);
  for (const _ of ["first", "again"]) {
    const log = await all(library.log("main"));
    expect(JSON.stringify(log) === expected).toBe(true);
    for (const { author, committer } of log) author.name = committer.email = "changed";
  }
});

test("a log is git's, through a shallow cut and a replacement", async () => {
  const repo = tangle("skewed", 3, 70, 3000);
  expect(await all(open(repo).log(["c69", "c50"]))).toEqual(gitLog(repo, "c69", "c50"));
  repo.write(".git/shallow", `${repo.git("rev-parse", "c30")}\n`);
  repo.git("replace", "c60", "c52");
  const library = open(repo);
  expect(await all(library.log("c69", { maxCount: 50 }))).toEqual(gitLog(repo, "-50", "c69"));
  expect(await all(library.log("c20..c69", { paths: ["d"] }))).toEqual(gitLog(repo, "c20..c69", "--", "d"));
  expect(library.commit("c30").parents).toEqual([]);
});

test("a log goes on from its own tips when refs move and the commit table is replaced", async () => {
  const repo = tangle("rising", 4, 70, 3000);
  const expected = repo.lines("rev-list", "c69");
  const seen: string[] = [];
  for await (const { oid } of open(repo).log("c69")) {
    if (seen.push(oid) > 1) continue;
    repo.git("branch", "-f", "c69", "c3");
    repo.git("commit-graph", "write", "--reachable");
  }
  expect(seen).toEqual(expected);
});

test("a log ends with a typed error on a bad range, an abort or a close", async () => {
  const repo = tangle("rising", 4);
  const library = open(repo);
  await expect(library.log("nope").next()).rejects.toMatchObject({ code: "missing" });
  await expect(library.log("c9", { signal: AbortSignal.abort() }).next()).rejects.toMatchObject({ code: "aborted" });
  const log = library.log("c69");
  const [first, second] = await Promise.all([log.next(), log.next()]);
  expect([first.value?.oid, second.value?.oid]).toEqual(repo.lines("rev-list", "-2", "c69"));
  library.close();
  await expect(log.next()).rejects.toMatchObject({ code: "closed" });
  expect(await log.next()).toEqual({ done: true, value: undefined });
});

test("a tag is read as it is, and a commit through it", () => {
  const repo = storyRepo();
  const library = open(repo);
  const target = repo.git("rev-parse", "v1.0");
  expect(library.tag("nested")).toEqual({
    oid: repo.git("rev-parse", "nested"),
    target,
    type: "tag",
    name: "nested",
    tagger: personOf("C", "c@example.com", repo.git("for-each-ref", "--format=%(taggerdate:raw)", "refs/tags/nested")),
    subject: "nested",
    body: "",
    message: "nested\n",
  });
  expect(library.commit("nested")).toEqual(gitLog(repo, "-1", "nested")[0]);
  const text = `object ${target}\ntype tag\ntag old\n\nold\nstyle\n\nwhy\n-----BEGIN PGP SIGNATURE-----\nabc\n-----END PGP SIGNATURE-----\n`;
  const oid = repo.pipe(text, "hash-object", "-w", "--literally", "-t", "tag", "--stdin");
  expect(library.tag(oid)).toEqual({
    oid,
    target,
    type: "tag",
    name: "old",
    subject: "old style",
    body: "why\n",
    message: "old\nstyle\n\nwhy\n",
  });
  expect(thrown(() => library.tag("light"))).toMatchObject({
    code: "missing",
    message: "light is not an annotated tag",
  });
  expect(thrown(() => library.commit("tree-tag"))).toMatchObject({ code: "missing" });
});

test("settings are what git config prints, and stay fresh", () => {
  const repo = storyRepo();
  repo.write(".git/more", '[Team "Name.X"]\n\tFlag\n\tmember = caf\u00e9\n\tmember = "b c"\n');
  const library = open(repo, { config: { "team.Name.X.member": "last" } });
  expect(library.config("remote.origin.url")).toBe(repo.git("config", "remote.origin.url"));
  expect([library.config("team.Name.X.flag"), library.configAll("no.such")]).toEqual([undefined, []]);
  repo.git("config", "include.path", "more");
  expect(library.config("TEAM.Name.X.FLAG")).toBe(repo.git("config", "TEAM.Name.X.FLAG"));
  expect(library.configAll("team.Name.X.member")).toEqual(["caf\u00e9", "b c", "last"]);
  expect(library.config("team.name.x.member")).toBeUndefined();
  expect(thrown(() => library.config("nodot"))).toMatchObject({
    code: "bad-argument",
    message: "config: key does not contain a section: nodot",
  });
});

test("readMany takes its options when it is called, and answers what an iterator gave before it failed", async () => {
  const library = open(storyRepo());
  const options = { hint: "commit" };
  function* failing() {
    for (let count = 0; count < 100; count++) yield "HEAD";
    throw new Error("no more");
  }
  const results = library.readMany(failing(), options);
  options.hint = "junk";
  let found = 0;
  const loop = async () => {
    for await (const { status } of results) found += Number(status === "found");
  };
  await expect(loop()).rejects.toThrow("no more");
  expect(found).toBe(100);
});
