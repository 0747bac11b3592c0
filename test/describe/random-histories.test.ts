import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import type { DescribeOptions } from "../../src/index.js";
import { threadsFor } from "../harness/layouts.js";
import { open } from "../harness/library.js";
import { type Random, seeded } from "../harness/random.js";
import { asLines, IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";
import type { Dates } from "../harness/tangle.js";
import { taggedTangle } from "./tagged.js";

// Older gits stop a search elsewhere and rank tags otherwise. So the answers are held against git 2.56 where it is at
// hand, and always against a digest that such a run saved.

const CASES = (["rising", "equal", "skewed", "odd"] as Dates[]).flatMap((dates, kind) =>
  [1, 2].map((round) => [dates, round * 4 + kind] as const),
);
const GLOBS = ["@scope/a@*", "*1.1*", "v*", "[rv]*", "*/?@1.[0-5]", "origin/*", "c*"];

function digest(answers: unknown) {
  return createHash("sha1").update(JSON.stringify(answers)).digest("hex");
}

function randomOptions(random: Random): DescribeOptions {
  const sometimes = <T>(odds: number, value: T) => (random.below(odds) === 0 ? value : undefined);
  const abbrev = sometimes(4, random.pick([0, 4, 12]));
  return {
    tags: sometimes(2, true),
    all: sometimes(5, true),
    match: sometimes(3, [random.pick(GLOBS), random.pick(GLOBS)].slice(random.below(2))),
    exclude: sometimes(5, [random.pick(GLOBS)]),
    firstParent: sometimes(5, true),
    long: abbrev === 0 ? undefined : sometimes(4, true),
    abbrev,
    candidates: sometimes(2, random.pick([1, 2, 3, 50])),
    always: true,
  };
}

function flagsOf(options: DescribeOptions) {
  return Object.entries(options).flatMap(([key, given]) => {
    const flag = `--${key.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
    return [given ?? []].flat().map((value) => (value === true ? flag : `${flag}=${value}`));
  });
}

test.each(CASES)("descriptions are git's and lead back to their commits: %s dates, seed %i", async (dates, seed) => {
  const { repo, ids, random } = taggedTangle(dates, seed);
  const library = open(repo, { threads: threadsFor(seed) });
  const answers = [];
  for (let round = 0; round < 25; round++) {
    const options = randomOptions(random);
    const names = random.shuffled(ids);
    const results = await library.describeMany(names, options);
    const texts = results.map((result) => result.text);
    answers.push(texts);
    if (IS_REFERENCE_GIT)
      expect(texts, flagsOf(options).join(" ")).toEqual(repo.lines("describe", ...flagsOf(options), ...names));
    expect({ status: "found", ...open(repo).describe(names[50], options) }).toEqual(results[50]);
    // With no digits, a description is only a tag.
    if (options.abbrev === 0) continue;
    const back = await library.lookupMany(texts.map((text) => `${text}^{commit}`));
    expect(back.map((result) => result.oid)).toEqual(names);
  }
  expect(digest(answers)).toMatchSnapshot();
});

test.each(CASES)(
  "with contains, each commit is named as if it were asked alone: %s dates, seed %i",
  async (dates, seed) => {
    const { repo, ids, random } = taggedTangle(dates, seed);
    const library = open(repo);
    const answers = [];
    for (let round = 0; round < 3; round++) {
      const options = { ...randomOptions(random), contains: true, all: round === 0 || undefined };
      const names = random.shuffled(ids);
      const texts = (await library.describeMany(names, options)).map((result) => result.text);
      answers.push(texts);
      if (IS_REFERENCE_GIT)
        expect(texts.slice(-12)).toEqual(
          names.slice(-12).map((name) => repo.git("describe", ...flagsOf(options), name)),
        );
      expect(texts.map((text) => library.resolve(`${text}^{commit}`))).toEqual(names);
    }
    expect(digest(answers)).toMatchSnapshot();
  },
);

test.each(CASES)("name-rev prints what git prints: %s dates, seed %i", (dates, seed) => {
  const { repo, ids, random } = taggedTangle(dates, seed);
  const everything = repo.allIds();
  const filters = () =>
    random
      .shuffled(["--tags", "--name-only", `--refs=${random.pick(GLOBS)}`, `--exclude=${random.pick(GLOBS)}`])
      .slice(random.below(5));
  const input = asLines(everything);
  const answers = [["--all"], ["--annotate-stdin"], random.shuffled(ids).slice(0, 4), everything].map((operands) => {
    const args = ["name-rev", ...filters(), ...operands];
    const ours = repo.ask(args, { input });
    if (IS_REFERENCE_GIT) expect(ours, args.slice(0, 6).join(" ")).toEqual(repo.askGit(args, { input }));
    return ours;
  });
  expect(digest(answers)).toMatchSnapshot();
});

test.each([0, 400])("long searches that end alike agree with git, with a skew of %i seconds", async (skew) => {
  const random = seeded(skew + 1);
  const repo = Repo.init();
  const stream: string[] = [];
  let count = 0;
  const commit = (...parents: number[]) => {
    const date = 1700000000 + (count >> 2) * 10 + (random.below(60) === 0 ? random.pick([skew, -skew]) : 0);
    const links = parents.map((parent, index) => `${index ? "merge" : "from"} :${parent}\n`).join("");
    stream.push(
      `commit refs/heads/main\nmark :${++count}\ncommitter C <c@example.com> ${date} +0000\ndata 0\n${links}`,
    );
    if (random.below(40) === 0) stream.push(`reset refs/tags/t${count}\nfrom :${count}\n`);
    return count;
  };
  // Topics branch from anywhere in the past, so a search goes a long way beneath its tag.
  for (let tip = commit(); count < 2500; )
    tip = random.below(3) ? commit(tip) : commit(tip, commit(commit(count - random.below(Math.min(count, 900)))));
  repo.pipe(stream.join("\n"), "fast-import", "--quiet");
  const names = random.shuffled(repo.lines("rev-list", "main")).slice(0, 1000);
  const library = open(repo);
  const answers = [];
  for (const candidates of [1, 3, 10]) {
    const options = { tags: true, always: true, candidates };
    const texts = (await library.describeMany(names, options)).map((result) => result.text);
    if (IS_REFERENCE_GIT) expect(texts).toEqual(repo.lines("describe", ...flagsOf(options), ...names));
    answers.push(texts);
  }
  expect(digest(answers)).toMatchSnapshot();
});
