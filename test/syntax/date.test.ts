import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { parseAbsolute } from "../../src/syntax/date/absolute.js";
import { formatRfc2822, formatShortDate } from "../../src/syntax/date/format.js";
import { parseDate } from "../../src/syntax/date/parse.js";
import { formalDate, jumbledDate, picker, spokenDate } from "../fixtures/dates.js";

const GIT = process.env.REF_GIT ?? "git";
const ENV = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
const RULES = ["CET-1CEST,M3.5.0,M10.5.0/3", "<+1030>-10:30<+11>-11,J280/2:30,95/-1", "JST-9"];
const ZONES = [...RULES, "UTC", "America/New_York", "Europe/Berlin", "Asia/Kolkata", "Australia/Lord_Howe"];

const repo = mkdtempSync(join(tmpdir(), "oidex-date-"));
afterAll(() => rmSync(repo, { recursive: true, force: true }));
afterEach(() => vi.unstubAllEnvs());

function git(args: string[], env: Record<string, string> = {}): string[] {
  return execFileSync(GIT, args, { cwd: repo, env: { ...ENV, ...env }, encoding: "utf8" })
    .trim()
    .split("\n");
}

function commitAt(date: string): void {
  git(["-c", "user.name=a", "-c", "user.email=a@b", "commit", "-q", "--allow-empty", "-m", "x"], {
    GIT_COMMITTER_DATE: date,
  });
}

git(["init", "-q", "-b", "main"]);
commitAt("@1 +0000");

const unix = (iso: string): number => Date.parse(`${iso}Z`) / 1000;

function expectSameAsGit(texts: string[], zone: string, now: number): void {
  vi.stubEnv("TZ", zone);
  const since = (batch: string[]): number[] =>
    git(["rev-parse", ...batch.map((text) => `--since=${text}`)], { TZ: zone, GIT_TEST_DATE_NOW: String(now) }).map(
      (line) => Number(line.replace("--max-age=", "")),
    );
  const theirs = since(texts);
  // glibc settles a repeated hour by the date that it read last, so a difference is confirmed in a new process.
  const differences = texts
    .map((text, i) => ({ text, ours: parseDate(text, now).seconds, theirs: theirs[i] }))
    .filter(({ text, ours, theirs }) => ours !== theirs && ours !== since([text])[0]);
  expect(differences).toEqual([]);
}

test.each(ZONES)("formal and spoken dates are read as git reads them in %s", (zone) => {
  const pick = picker(zone.length);
  for (const now of ["2021-08-15T08:20:30", "2024-01-31T23:59:59", "2023-11-05T06:30:00"]) {
    const texts = Array.from({ length: 600 }, () => pick(formalDate, spokenDate)(pick));
    expectSameAsGit(texts.filter(isSameInEveryGit).filter(ignoresRealClock), zone, unix(now));
  }
});

test.each(ZONES)("jumbled pieces of dates are read as git reads them in %s", (zone) => {
  const pick = picker(100 + zone.length);
  const texts = Array.from({ length: 1500 }, () => jumbledDate(pick));
  expectSameAsGit(texts.filter(isSameInEveryGit).filter(ignoresRealClock), zone, unix("2021-01-15T19:20:30"));
});

/** Every tenth day of an early year and of a late one, from the first day to the last. */
const CLOCKS = [1971, 2098].flatMap((year) =>
  Array.from({ length: 38 }, (_, step) => Date.UTC(year, 0, Math.min(365, 1 + 10 * step)) / 1000),
);

/**
 * Git asks the real clock, not GIT_TEST_DATE_NOW, whether a date that follows a time is in the future. So such texts
 * are left out, and pinned below.
 */
function ignoresRealClock(text: string): boolean {
  return new Set(CLOCKS.map((clock) => parseAbsolute(text, clock))).size === 1;
}

/** Leaves out what git reads differently in 2.39 and 2.56. Those answers are pinned below. */
function isSameInEveryGit(text: string): boolean {
  const overflows = text.match(/\d+/g)?.some((digits) => Number(digits) >= 2 ** 31);
  return !overflows && !/today|noon|tea|midnight|.yesterday|T(?!\d{6}(?!\d))(?!\d\d:[0-5]\d:\d\d(?!\d))\d/.test(text);
}

test("an hour that the clocks skip or repeat is settled as git settles it", () => {
  for (const text of ["2021-03-14 02:30", "2021-11-07 01:30", "2021-03-28 02:30", "2021-10-31 02:30"]) {
    for (const zone of ["America/New_York", "Europe/Berlin"])
      expectSameAsGit([text], zone, unix("2022-01-01T00:00:00"));
  }
});

test("a time before 1970 wraps around, and a long span overflows", () => {
  expectSameAsGit(
    ["60 years ago", "36500 days ago", "4294967297 seconds", "never"],
    "UTC",
    unix("2021-08-15T08:20:30"),
  );
});

// Git 2.56's answers on the morning of Sunday 15 August 2021. Older versions differ on some of them.
test.each([
  ["4102444800", "2036-05-07T14:57:18"],
  ["today", "2021-08-15T00:00:00"],
  ["today 3pm", "2021-08-15T15:00:00"],
  ["10:00 today", "2021-08-15T10:00:00"],
  ["today noon", "2021-08-15T12:00:00"],
  ["yesterday today", "2021-08-15T00:00:00"],
  ["jan 5 today", "2021-01-15T00:00:00"],
  ["noon", "2021-08-14T12:00:00"],
  ["tea", "2021-08-14T17:00:00"],
  ["midnight", "2021-08-15T00:00:00"],
  ["friday noon", "2021-08-14T12:00:00"],
  ["last friday noon", "2021-08-13T12:00:00"],
  ["noon last friday", "2021-08-13T12:00:00"],
  ["yesterday noon", "2021-08-14T12:00:00"],
  ["noon yesterday", "2021-08-14T12:00:00"],
  ["yesterday tea", "2021-08-14T17:00:00"],
  ["midnight yesterday", "2021-08-14T00:00:00"],
  ["2 days ago noon", "2021-08-13T12:00:00"],
  ["noon 1 month ago", "2021-07-14T12:00:00"],
  ["jan 5 noon", "2021-01-05T12:00:00"],
  ["jan noon", "2021-01-14T12:00:00"],
  ["jan 5 yesterday", "2021-01-14T08:20:30"],
  ["now noon", "2021-08-15T12:00:00"],
  ["2005-04-07T10", "2005-04-07T10:00:00"],
  ["20050407T1011", "2005-04-07T10:11:00"],
  ["20050407T101112.5+0200", "2005-04-07T08:11:12"],
  ["2005-04-07T22:13:13.019Z", "2005-04-07T22:13:13"],
  ["1970-01-01 00:00:00 +0100", "1970-01-01T00:00:00"],
  ["2099-12-31 23:59:59 -0100", "2099-12-31T23:59:59"],
])("%s is %s", (text, expected) => {
  vi.stubEnv("TZ", "UTC");
  expect(parseDate(text, unix("2021-08-15T08:20:30"))).toEqual({ seconds: unix(expected), understood: true });
});

// Git's answers under `faketime`.
test.each([
  ["10:00 12/01/2027", "2027-01-02", "2027-01-12T10:00:00"],
  ["10:00 12/01/2027", "2027-11-21", "2027-12-01T10:00:00"],
  ["10:00 12/01/2027", "2027-11-20", "2027-01-12T10:00:00"],
  ["1985 10:00 3/1", "2028-02-29", "1985-03-01T10:00:00"],
  ["1985 10:00 12/1", "2028-02-29", "1985-01-12T10:00:00"],
  ["1985 10:00 12/1", "2027-12-31", "1985-12-01T10:00:00"],
  ["10:00 01/05/2028", "2027-12-31", "2028-01-05T10:00:00"],
])("%s, read on %s, is %s", (text, today, expected) => {
  vi.stubEnv("TZ", "UTC");
  expect(parseDate(text, unix(`${today}T12:00:00`)).seconds).toBe(unix(expected));
});

test("a text is a date only if git accepts it in a revision name", () => {
  for (const text of [
    "garbage",
    "friday",
    "days ago",
    "ja",
    "jan",
    "last",
    "x1",
    "noonish",
    "PM",
    "utc",
    "eleven",
    ".",
  ]) {
    const { status } = spawnSync(GIT, ["rev-parse", "--verify", `main@{${text}}`], { cwd: repo, env: ENV });
    expect(parseDate(text, 1e9).understood, text).toBe(status === 0);
  }
});

test.each([
  [1112911993, "-0700"],
  [951782400, "+0000"],
  [1704067199, "+0545"],
  [86400, "-0030"],
  [253402300800, "+1400"],
])("%i %s is printed as git prints it", (seconds, zone) => {
  commitAt(`@${seconds} ${zone}`);
  const ours = [formatRfc2822(seconds, Number(zone)), formatShortDate(seconds, Number(zone))];
  expect(ours).toEqual(git(["log", "-1", "--format=%cD%n%cs"]));
});
