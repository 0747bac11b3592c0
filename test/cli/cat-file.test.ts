import { randomBytes } from "node:crypto";
import { beforeAll, describe, expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, numbered, Repo, ROOT } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

let repo: Repo;
let ids: string[];
beforeAll(() => {
  repo = storyRepo();
  repo.git(
    "update-index",
    "--add",
    "--cacheinfo",
    `160000,${"1".repeat(40)},module`,
    "--cacheinfo",
    `100755,${repo.git("rev-parse", "@:README.md")},tab\té`,
  );
  repo.git("commit", "-qm", "odd entries");
  ids = repo.allIds();
});

test.each([
  "-t nested",
  "-s @:README.md",
  "-e @",
  `-e ${"1".repeat(40)}`,
  `-t ${"1".repeat(40)}`,
  "-e nope",
  "-p @",
  "-p @:",
  "-p nested",
  "-p @:nope",
  "tree nested",
  "commit nested",
  "tag nested",
  "blob blob-tag",
  "blob @",
  "odd @",
])("cat-file %s is git's", (args) => {
  expectSame(repo, `cat-file ${args}`);
});

test.each([
  "",
  "-t",
  "-t -s @",
  "--batch @",
  "--batch -p",
  "--batch --batch-check",
  "--buffer -t @",
  "--bat",
  "--nope",
])("cat-file %s is a usage error, as in git", (args) => {
  const list = ["cat-file", ...args.split(" ").filter(Boolean)];
  expect([repo.ask(list).status, repo.askGit(list).status]).toEqual([129, 129]);
});

describe("batches", () => {
  const mixed = () =>
    asLines([...ids, ...ids.map((oid) => oid.slice(0, 7)), "HEAD", "nope", "", "@:src/main.c", "0000000"]);

  test.each([
    "--batch",
    "--batch-check",
    "--batch-check=",
    "--batch=%(objectsize)%(objecttype)",
    "--batch-check=100%% %x <%(objectname)|%(objectname)>",
    "--batch-check=%(deltabase) %(objectsize:disk)",
  ])("%s is git's", (option) => {
    expectSame(repo, ["cat-file", option, "--buffer"], { input: mixed() });
  });

  test("%(rest) splits a line at its first blank", () => {
    const input = asLines(
      ids.flatMap((oid) => [`${oid} a  b`, `${oid.slice(0, 8)}\t \tc\r`, oid, `nope ${oid}`, " lead"]),
    );
    expectSame(repo, ["cat-file", "--batch-check=%(objecttype) [%(rest)]"], { input });
    expectSame(repo, "cat-file --batch-check", { input });
  });

  test("<id>:<path> gets the evaluator's answers on its fast path", () => {
    const paths = [
      "README.md",
      "src",
      "src/",
      "src/lib/util.c",
      "src/main.c/",
      "src//lib",
      "",
      "./README.md",
      "nope",
      "@{u}",
      "with space.txt",
      "package.json",
      "src/lib/util",
    ];
    const input = asLines(
      seeded(1)
        .shuffled(ids.flatMap((oid) => paths.map((path) => `${oid}:${path}`)))
        .concat(ids.flatMap((oid) => paths.map((path) => `${oid.toUpperCase()}:${path}`))),
    );
    expectSame(repo, "cat-file --batch-check", { input });
  });

  test("paths are found in trees whose names sort around a slash, and in unsorted ones only where git finds them", () => {
    const [blob, tree] = repo.lines("rev-parse", "@:README.md", "@:src");
    const random = seeded(6);
    const ends = ["a", "a-b", "a.c", "a0", "ab", "a b", "b", "b-", "\xe9", "0"];
    const names = ["", "two", "longer", "a long start"].flatMap((start) => ends.map((end) => start + end));
    const lines = numbered(40).flatMap((round) => {
      const entries = names.filter(() => random.below(3) > 0).map((name) => ({ name, isTree: random.below(2) === 0 }));
      const key = ({ name, isTree }: (typeof entries)[0]) => name + (isTree ? "/" : "");
      const ordered = Number(round) % 2 ? random.shuffled(entries) : entries.sort((x, y) => (key(x) < key(y) ? -1 : 1));
      const body = ordered.map(
        ({ name, isTree }) =>
          `${isTree ? "40000" : "100664"} ${name}\0${Buffer.from(isTree ? tree : blob, "hex").toString("latin1")}`,
      );
      const oid = repo.pipe(body.join(""), "hash-object", "--literally", "-w", "-t", "tree", "--stdin");
      return names.map((name) => `${oid}:${name}`);
    });
    expectSame(repo, "cat-file --batch-check", { input: asLines(lines) });
  });

  test("--follow-symlinks gives each kind of reply", () => {
    const paths = [
      "link",
      "src/up",
      "dirlink",
      "dirlink/util.c",
      "dirlink/../main.c",
      "out",
      "out/more",
      "absolute",
      "broken",
      "loop",
      "link/x",
      "README.md/x",
      "nope",
      "src/../README.md",
      "src/../../x",
      "",
    ];
    const { stdout } = expectSame(repo, "cat-file --batch --follow-symlinks", {
      input: asLines(paths.map((path) => `HEAD:${path}`)),
    });
    for (const word of ["symlink", "dangling", "loop", "notdir"])
      expect(stdout).toMatch(new RegExp(`^${word} \\d+$`, "m"));
  });

  test("--batch-all-objects lists each object once, in either order", () => {
    const own = Repo.withTwoCommits();
    own.git("repack", "-qa");
    own.commit("three");
    own.git("repack", "-qd");
    own.commit("four");
    expectSame(own, "cat-file --batch-all-objects --batch");
    const sorted = (text: string) => text.split("\n").sort();
    const unordered = ["cat-file", "--batch-all-objects", "--batch-check", "--unordered"];
    expect(sorted(own.ask(unordered).stdout)).toEqual(sorted(own.askGit(unordered).stdout));
  });

  test("-z takes NUL-ended input", () => {
    expectSame(repo, "cat-file --batch -z", { input: mixed().replaceAll("\n", "\0") });
  });

  test.each([
    "--batch-check -Z",
    "--batch-check=%(objectmode),%(objecttype)",
    "--batch-check --filter=blob:none",
    "--batch-check --filter=blob:limit=7",
    "--batch --filter=object:type=blob",
    "--batch-check --filter=tree:1",
    "--batch-check=%(nope)",
  ])("%s is git 2.56's", (args) => {
    const input = asLines([
      "@:README.md",
      "@:src/main.c",
      "@:link",
      "@:src",
      "@:",
      "@:module",
      ":link",
      "v1.0",
      "nope",
    ]);
    expectPinned(repo, `cat-file ${args}`, { input: args.includes("-Z") ? input.replaceAll("\n", "\0") : input });
  });

  test("--batch-command runs short and long runs of commands in order", () => {
    const input = `info HEAD\ncontents v1.0\n${asLines(ids.map((oid) => `info ${oid}`)).repeat(8)}${asLines(ids.map((oid) => `contents ${oid}`)).repeat(8)}info nope\n`;
    expectSame(repo, "cat-file --batch-command", { input });
    expectSame(repo, "cat-file --batch-command --buffer", { input: `${input}flush\ninfo @\n` });
    for (const bad of ["", " info", "info", "flush", "flush x", "nope"])
      expectSame(repo, "cat-file --batch-command", { input: `info @\n${bad}\n` });
    expectSame(repo, "cat-file --batch-command --buffer", { input: "info @\nflush\ninfo v1.0\nnope\n" });
  });

  test.each([
    ["--batch-check", ""],
    ["--batch-command", "info "],
  ])("%s replies to one line at once", async (mode, command) => {
    using server = repo.serve(["--threads=2", "cat-file", mode]);
    for (const name of ["HEAD", ids[0].slice(0, 6), "nope"])
      expect(await server.ask(command + name)).toBe(repo.pipe(name, "cat-file", "--batch-check"));
  });

  test.each([
    ["--batch-check=%(objectname) [%(rest)]", ""],
    ["--batch", ""],
    ["--batch-command", "contents "],
  ])("%s goes on as git does when a dialogue turns to an odd line, or to several at once", async (mode, verb) => {
    for (const odd of ["HEAD\r", "HEAD and more", `HEAD\n${verb}nope`]) {
      const turns = ["HEAD~1", odd, "HEAD"].map((name) => verb + name);
      const answersTo = (lines: string[]) => repo.askGit(["cat-file", mode], { input: asLines(lines) }).stdout;
      using server = repo.serve(["cat-file", mode]);
      let heard = "";
      server.child.stdout.on("data", (bytes: Buffer) => {
        heard += bytes.toString("latin1");
      });
      for (const turn of turns) await server.ask(turn, answersTo([turn]).split("\n").length - 1);
      expect(heard).toBe(answersTo(turns));
    }
  });

  test("an input of many chunks comes back in order", () => {
    const random = seeded(8);
    const input = asLines(numbered(150_000).map(() => random.pick(ids).slice(0, 8 + random.below(33))));
    const answers = new Map(ids.map((oid) => [oid.slice(0, 8), oid]));
    const expected = input.replace(/^(.{8}).*$/gm, (_, start) => answers.get(start) ?? "");
    for (const threads of [1, 3])
      expect(
        repo.ask([`--threads=${threads}`, "cat-file", "--batch-check=%(objectname)"], { input }).stdout === expected,
      ).toBe(true);
  });
});

describe("contents", () => {
  let own: Repo;
  let names: string[];
  beforeAll(() => {
    own = Repo.withTwoCommits();
    const text = randomBytes(3 * 2 ** 20);
    own.write("packed", randomBytes(5 * 2 ** 20));
    for (const n of [1, 2])
      own.commit(`big ${n}`, {
        medium: `${text.toString("hex", 0, 2 ** 20)}${n}`,
        delta: `${text.toString("hex")}${n}`,
        empty: "",
      });
    own.git("repack", "-qad");
    own.write("loose", randomBytes(5 * 2 ** 20));
    own.commit("loose");
    names = [
      "@:packed",
      "@:empty",
      "@:delta",
      "@~2:delta",
      "nope",
      "@:loose",
      ...numbered(70).map((n) => `@~${Number(n) % 3}:medium`),
      "@",
    ];
  });

  test.each([1, 2])("large objects and several windows come out as git's do, on %i threads", (threads) => {
    const input = asLines(names);
    expect(
      own.ask([`--threads=${threads}`, "cat-file", "--batch"], { input }).stdout ===
        own.askGit(["cat-file", "--batch"], { input }).stdout,
    ).toBe(true);
  });

  test("read, stream and readMany agree with git", async () => {
    const library = open(own, { threads: 2 });
    const fromGit = (name: string) => Buffer.from(own.askGit(["cat-file", "-p", name]).stdout, "latin1");
    for (const name of ["@:packed", "@:delta", "@~2:delta", "@:loose", "@:empty", "@"]) {
      const stream = library.stream(name);
      expect(Buffer.concat(await stream.toArray()).equals(fromGit(name))).toBe(true);
      expect(library.read(name).data.equals(fromGit(name))).toBe(true);
      expect({ oid: stream.oid, type: stream.type, size: stream.size }).toEqual(library.info(name));
    }
    const seen = [];
    for await (const result of library.readMany(names))
      seen.push(result.status === "found" ? result.data.equals(library.read(names[seen.length]).data) : result.status);
    expect(seen).toEqual(names.map((name) => (name === "nope" ? "missing" : true)));
  });

  test("abandoning one object does not disturb the next", async () => {
    const library = open(own, { threads: 2 });
    const expected = library.read("@:medium").data;
    for await (const piece of library.stream("@:packed")) if (piece.length > 0) break;
    const many = library.readMany(names.slice(6));
    const first = (await many.next()).value;
    library.stream("@:loose");
    expect(Buffer.concat(await library.stream("@:medium").toArray()).equals(expected)).toBe(true);
    await many.return();
    expect(first?.status === "found" && first.data.equals(expected)).toBe(true);
  });

  test("a large object that is no delta streams in constant memory", () => {
    const oid = own.pipe(Buffer.alloc(300 * 2 ** 20), "-c", "core.compression=1", "hash-object", "-w", "--stdin");
    const program = `
      const repo = require(${JSON.stringify(ROOT)}).openRepository(".");
      let size = 0, peak = 0;
      repo.stream("${oid}").on("data", (piece) => { size += piece.length; peak = Math.max(peak, process.memoryUsage().arrayBuffers); })
        .on("end", () => console.log(size / 2 ** 20, peak < 2 ** 27));`;
    expect(own.run(process.execPath, ["-e", program]).stdout).toBe("300 true\n");
  });
});
