import { unpackMultiple } from "msgpackr";
import { beforeAll, describe, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { lengthForRisk } from "../../src/abbrev/census.js";
import { HELP } from "../../src/cli/help.js";
import { forger } from "../harness/collide.js";
import { asLines, CLI, numbered, Repo } from "../harness/sandbox.js";

let repo: Repo;
let ids: string[];
beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.importBlobs(numbered(4000));
  forger(repo)("commit", repo.git("rev-parse", "HEAD").slice(0, 4));
  ids = repo.allIds();
});

describe("lists as people save them give the result of a clean list", () => {
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const FORMS = {
    "a byte-order mark": (text: string) => Buffer.from(`\ufeff${text}`),
    "UTF-16 from PowerShell": (text: string) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    "big-endian UTF-16": (text: string) => utf16(`\ufeff${text}`).swap16(),
    "UTF-16 with no mark": utf16,
    "mixed endings": (text: string) => Buffer.from(`\n${text.replaceAll("\n", "\r")}`),
    "CR alone": (text: string) => Buffer.from(text.replaceAll("\n", "\r")),
    "blank lines, spaces and no last newline": (text: string) =>
      Buffer.from(`\n${text.replaceAll("\n", " \t\u00a0\r\n\n  ").trimEnd()}`),
  };

  test.each(Object.entries(FORMS))("%s", (_, save) => {
    const list = asLines([...ids.map((oid) => oid.slice(0, 12)), "HEAD~1", "nopé"]);
    for (const command of ["resolve", "abbrev"]) {
      const clean = repo.ask([command, "--stdin"], { input: Buffer.from(list) });
      expect(clean.stdout.split("\n")).toHaveLength(ids.length + 3);
      expect(repo.ask([command, "--stdin"], { input: save(list) })).toEqual(clean);
    }
  });

  test("and a single line is answered at once", async () => {
    using server = repo.serve(["resolve", "--stdin"]);
    for (const oid of ids.slice(0, 2)) expect(await server.ask(` ${oid.slice(0, 9)}\r`)).toBe(oid);
  });
});

test.each(["resolve", "abbrev", "points-at"])(
  "%s gives one record for each input in JSON and MessagePack, errors included",
  (command) => {
    const head = repo.git("rev-parse", "HEAD");
    const names = ["HEAD", "nope", head.slice(0, 4), ":/(a)\\1", ...ids.slice(0, 100)];
    const ask = (format: string) => repo.ask([command, "--stdin", `--format=${format}`], { input: asLines(names) });
    const { stdout, status, stderr } = ask("json");
    const records = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect([status, stderr, records.map(({ input }) => input)]).toEqual([1, "", names]);
    expect(records.slice(0, 5)).toMatchObject([
      { status: "found", oid: head },
      { status: "missing" },
      { status: "ambiguous" },
      { status: "error", error: { code: "unsupported" } },
      { oid: ids[0] },
    ]);
    expect(unpackMultiple(Buffer.from(ask("msgpack").stdout, "latin1"))).toEqual(records);
  },
);

test("a name that is not UTF-8 is kept in both formats", () => {
  const ask = (format: string) => repo.ask(["resolve", "--stdin", `--format=${format}`], { input: "caf\xe9\n" }).stdout;
  expect(JSON.parse(ask("json")).input).toBe("caf\udce9");
  expect(unpackMultiple(Buffer.from(ask("msgpack"), "latin1"))[0].input).toEqual(Buffer.from("caf\xe9", "latin1"));
});

test("points-at says whose each ref is when there are several objects", () => {
  expect(repo.ask(["points-at", "HEAD", "HEAD~1"]).stdout).toBe(`${repo.git("rev-parse", "HEAD")} refs/heads/main\n`);
});

describe("collisions", () => {
  const lengthsOf = (sorted: string[]) => {
    const shared = (a = "", b = "") => [...a].findIndex((digit, index) => digit !== b[index]);
    return sorted.map((oid, index) =>
      Math.max(4, shared(oid, sorted[index - 1]) + 1, shared(oid, sorted[index + 1]) + 1),
    );
  };

  test("the histogram and the worst groups equal a naive count", () => {
    const commits = repo
      .lines("cat-file", "--batch-all-objects", "--batch-check")
      .flatMap((line) => (line.includes("commit") ? line.slice(0, 40) : []));
    const [all, typed] = [lengthsOf(ids), lengthsOf(commits)];
    const survey = JSON.parse(repo.ask(["collisions", "--format=json", "--length=4", "--top=2"]).stdout);
    const count = (lengths: number[], length: number) => lengths.filter((other) => other === length).length;
    const longest = Math.max(...all);
    expect(survey.histogram).toEqual(
      numbered(longest - 3).map((_, n) => ({
        length: n + 4,
        objects: count(all, n + 4),
        commits: count(typed, n + 4),
      })),
    );
    expect(survey.ambiguous).toEqual({ length: 4, objects: ids.length - count(all, 4), commits: 2 });
    expect(survey.worst).toHaveLength(2);
    expect(survey.worst[0].prefix).toHaveLength(longest - 1);
    expect(survey.worst[0].objects.map(({ oid }) => oid)).toEqual(
      ids.filter((oid) => oid.startsWith(survey.worst[0].prefix)),
    );
    expect([longest - 1, longest].map((length) => repo.ask(["collisions", `--check=${length}`]).status)).toEqual([
      1, 0,
    ]);
  });

  test("the recommended length is the least that keeps the risk", () => {
    const chance = (objects: number, length: number) => 1 - Math.exp((-objects * (objects - 1)) / 2 / 16 ** length);
    for (const [objects, risk] of [
      [1e4, 0.5],
      [1.7e6, 0.01],
      [1e8, 1e-6],
    ]) {
      const length = lengthForRisk(objects, risk);
      expect([chance(objects, length) <= risk, chance(objects, length - 1) <= risk]).toEqual([true, false]);
    }
  });

  test("an empty repository has a report too", () => {
    expect(Repo.init().ask(["collisions"])).toMatchObject({ status: 0, stdout: expect.stringContaining("0 objects") });
  });
});

describe("for people", () => {
  test.each(Object.keys(HELP))("%s has help with examples, anywhere", (command) => {
    expect(Repo.empty().ask([command, "--help"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^usage: .*Examples:\n {2}/s),
    });
  });

  test("the version is the package's, and a mistyped command gets a suggestion", () => {
    expect(repo.ask(["--version"]).stdout).toBe(`oidex version ${manifest.version}\n`);
    expect(repo.ask(["reslove"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Did you mean 'resolve'?"),
    });
    expect(repo.ask(["commit-everything"]).stderr).not.toContain("Did you mean");
  });

  test.each([
    "abbrev",
    "abbrev --min=x HEAD",
    "abbrev --among=tag HEAD",
    "resolve --format=xml HEAD",
    "collisions --risk=2",
    "cache fill",
    "--threads=0 abbrev HEAD",
  ])("%s is a usage error that names the cause", (args) => {
    expect(repo.ask(args.split(" "))).toMatchObject({
      status: 129,
      stdout: "",
      stderr: expect.stringMatching(/^error: .+\nusage: /),
    });
  });

  test.skipIf(process.platform !== "linux")(
    "colour and progress appear only on a terminal, and NO_COLOR is honoured",
    () => {
      const onTerminal = (env = {}) =>
        repo.run("script", ["-qec", `'${process.execPath}' '${CLI}' collisions`, "/dev/null"], { env }).stdout;
      const piped = repo.ask(["collisions"]);
      expect(piped.stdout + piped.stderr).not.toMatch(/[\x1b\r]/);
      expect(onTerminal()).toMatch(/Reading objects: 100%.*\x1b\[32m/s);
      expect(onTerminal({ NO_COLOR: "1" })).not.toMatch(/\x1b\[\d+m/);
    },
  );
});
