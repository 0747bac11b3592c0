import { expect, test } from "vitest";
import { craftPack } from "../harness/craft-pack.js";
import { asLines, IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";

/** A date as written, and as shown for a commit and for a tag. */
const SHOWN = [
  ["86400 +0000", "1970-01-02", "1970-01-02"],
  ["86400 -0100", "1970-01-01", "1970-01-02"],
  ["\t86400\t+9999", "1970-01-06", "1970-01-02"],
  ["", "", "1970-01-01"],
  ["x +0000", "", "1970-01-01"],
  ["86400", "", "1970-01-02"],
  ["+86400 +0000", "", "1970-01-02"],
  ["-0 +0000", "", "1970-01-01"],
  ["-18446744073709465216 +0000", "", "1970-01-02"],
  ["86400 +99999999999", "1970-01-02", "1970-01-02"],
  ["253402300800 +0000", "10000-01-01", "10000-01-01"],
  ["9007199254740993 +0000", "285428751-11-12", "285428751-11-12"],
  ["67767976233532799 +0000", "2147483647-12-31", "2147483647-12-31"],
  ["67767976233532800 +0000", "-2147483648-01-01", "-2147483648-01-01"],
  ["67768036191676800 +0000", "1970-01-01", "1970-01-01"],
  ["9223372036854775807 +0000", "1970-01-01", "1970-01-01"],
];
const FATAL_IN_A_TAG = [
  ["-5 +0000", ""],
  ["9223372036854775808 +0000", "1970-01-01"],
  ["99999999999999999999999 +0000", "1970-01-01"],
];

/** Puts a blob beside each object, under one prefix, and returns the dates in the hints. */
function datesShown(type: "commit" | "tag", dates: string[], isLikeGit = true) {
  const repo = Repo.init();
  const other = "1".repeat(40);
  const body = (date: string) =>
    type === "commit"
      ? `tree ${other}\nauthor A <a> ${date}\ncommitter C <c> 1 +0000\n\nsubject\n`
      : `object ${other}\ntype commit\ntag name\ntagger T <t> ${date}\n\nsubject\n`;
  const prefixes = dates.map((_, index) => `ab${10 + index}`);
  const entries = prefixes.flatMap((prefix, index) => [
    { oid: prefix.padEnd(40, "0"), type, data: Buffer.from(body(dates[index])) },
    { oid: prefix.padEnd(40, "f"), type: "blob" as const, data: Buffer.alloc(0) },
  ]);
  craftPack(repo.path(".git/objects/pack"), "dates", entries);
  const request = [["cat-file", "--batch-check"], { input: asLines(prefixes) }] as [string[], object];
  const answer = repo.ask(...request);
  if (IS_REFERENCE_GIT && isLikeGit) {
    // The ids are made up, which git notices.
    const { stderr, ...rest } = repo.askGit(...request);
    expect(answer).toEqual({ ...rest, stderr: stderr.replace(/^error: hash mismatch .*\n/gm, "") });
  }
  expect(answer.stdout).toBe(asLines(prefixes.map((prefix) => `${prefix} ambiguous`)));
  return [...answer.stderr.matchAll(/ (?:commit|tag) (\S*) - /g)].map(([, date]) => date);
}

test("the hints of an ambiguous id show a commit's odd date as git does", () => {
  const rows = [...SHOWN, ...FATAL_IN_A_TAG];
  const dates = rows.map(([date]) => date);
  expect(datesShown("commit", dates)).toEqual(rows.map((row) => row[1]));
});

test("and a tag's", () => {
  const dates = SHOWN.map(([date]) => date);
  expect(datesShown("tag", dates)).toEqual(SHOWN.map((row) => row[2]));
});

test("a date on which git dies does not end the batch", () => {
  const dates = FATAL_IN_A_TAG.map(([date]) => date);
  expect(datesShown("tag", dates, false)).toEqual(dates.map(() => "1970-01-01"));
  expect(datesShown("commit", ["5 -0100", "9223372036854775807 +0100"], false)).toEqual(["1969-12-31", "1970-01-01"]);
});
