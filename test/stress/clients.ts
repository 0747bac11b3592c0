import { OidexError, type Repository } from "../../src/index.js";
import type { Queries } from "../../src/library/types.js";
import { hashObject } from "../harness/collide.js";
import type { Random } from "../harness/random.js";
import type { Fact } from "./writer.js";

// What the soak's clients do. Each asks only about what the writer had reported when it began.

export interface World {
  library: Repository;
  facts: Fact[];
  /** By round. Each is the only child of the one before, and the branch round/<n>. */
  commits: string[];
  check(kind: string, isRight: boolean, what: () => string): void;
}

type Question = Fact & { name: string };

function fileOf(round: number, file: number): Fact {
  const text = `${"line\n".repeat(200)}own ${round} ${file}\n`;
  return { oid: hashObject("blob", text), type: "blob", size: text.length };
}

/** Ids, prefixes, refs, steps and paths, in proportions that change from list to list. */
function questionsOf({ facts, commits }: Pick<World, "facts" | "commits">, random: Random, count: number): Question[] {
  const share = random.pick([0, 1, 5, 10]);
  return Array.from({ length: count }, () => {
    if (random.below(10) >= share) {
      const fact = random.pick(facts);
      return { ...fact, name: random.below(2) ? fact.oid : fact.oid.slice(0, 14) };
    }
    const from = random.below(commits.length);
    const back = random.pick([0, random.below(from + 1)]);
    const start = random.pick([`round/${from}`, `refs/heads/round/${from}`, commits[from], commits[from].slice(0, 14)]);
    const name = start + (back > 0 ? `~${back}` : random.pick(["", "^0", "^{commit}"]));
    if (random.below(2)) return { name, oid: commits[from - back], type: "commit", size: -1 };
    const file = random.below(30);
    return { ...fileOf(from - back, file), name: `${name}:own/${file}` };
  });
}

const namesOf = (questions: Question[]) => questions.map(({ name }) => name);
const sizeOf = (random: Random) => random.pick([3, 64, 64, 300, 300, 4000]);

function checkResult({ check }: World, kind: string, question: Question, result) {
  const { oid, type, size } = question;
  const isRight =
    result?.status === "found" &&
    result.oid === oid &&
    (result.type === undefined || (result.type === type && (size < 0 || result.size === size))) &&
    (result.abbreviation === undefined || (result.abbreviation.length >= 7 && oid.startsWith(result.abbreviation))) &&
    (result.data === undefined || hashObject(type, result.data) === oid);
  check(
    kind,
    isRight,
    () => `${question.name} gave ${result?.error ?? JSON.stringify({ ...result, data: undefined })}`,
  );
}

async function askMany(world: World, random: Random, of: Queries, questions: Question[], signal?: AbortSignal) {
  const call = random.pick(["lookupMany", "infoMany", "abbreviateMany"] as const);
  const results = await of[call](namesOf(questions), { signal });
  for (const [index, question] of questions.entries()) checkResult(world, call, question, results[index]);
}

async function readMany(world: World, of: Queries, questions: Question[], signal?: AbortSignal) {
  let next = 0;
  for await (const result of of.readMany(namesOf(questions), { signal }))
    checkResult(world, "readMany", questions[next++], result);
  world.check("readMany", next === questions.length, () => `${next} results of ${questions.length}`);
}

const inBulk = (world: World, random: Random) =>
  askMany(world, random, world.library, questionsOf(world, random, sizeOf(random)));

const contents = (world: World, random: Random) =>
  readMany(world, world.library, questionsOf(world, random, Math.min(500, sizeOf(random))));

function singly(world: World, random: Random) {
  const { library, facts } = world;
  const newest = facts.slice(-5).map((fact) => ({ ...fact, name: fact.oid.slice(0, 14) }));
  for (const question of [...newest, ...questionsOf(world, random, 15)]) {
    const answer = library[random.pick(["read", "info", "lookup"] as const)](question.name);
    checkResult(world, "single", question, { status: "found", ...answer });
  }
}

async function history({ library, commits, check }: World, random: Random) {
  const rounds = commits.length;
  const [a, b] = [random.below(rounds), random.below(rounds)];
  const same = (what: string, actual: unknown, expected: unknown) =>
    check("history", JSON.stringify(actual) === JSON.stringify(expected), () => `${what} ${a} ${b}`);
  const difference = (tip: number) => ({ ahead: Math.max(0, tip - b), behind: Math.max(0, b - tip) });
  same("main is fresh", library.isAncestor(commits[rounds - 1], "main"), true);
  same("isAncestor", library.isAncestor(commits[a], `round/${b}`), a <= b);
  same("mergeBase", library.mergeBase(`round/${a}`, commits[b]), commits[Math.min(a, b)]);
  same("commits", library.commits(`round/${a}..round/${b}`), commits.slice(a + 1, b + 1).reverse());
  same("aheadBehind", library.aheadBehind(`round/${a}`, `round/${b}`), difference(a));
  const merged = library.refs({ prefix: "refs/heads/round/", mergedInto: commits[a] });
  same("mergedInto", merged.map(({ oid }) => oid).sort(), commits.slice(0, a + 1).sort());
  const tips = Array.from({ length: random.pick([5, 100]) }, () => random.below(rounds));
  const results = await library.aheadBehindMany(
    tips.map((tip) => `round/${tip}`),
    commits[b],
  );
  for (const [index, tip] of tips.entries())
    same("aheadBehindMany", results[index], { status: "found", ...difference(tip) });
}

/** Runs `stop` some turns into a job, which must then give right answers or end with `code`. */
async function interrupt(world: World, random: Random, job: Promise<void>, stop: () => void, code: string) {
  const ended = job.catch((error) =>
    world.check(code, error instanceof OidexError && error.code === code, () => String(error.stack)),
  );
  for (let turns = random.below(4); turns > 0; turns--) await new Promise(setImmediate);
  stop();
  await ended;
}

function aborted(world: World, random: Random) {
  const controller = new AbortController();
  const questions = questionsOf(world, random, sizeOf(random));
  const job = random.below(2)
    ? askMany(world, random, world.library, questions, controller.signal)
    : readMany(world, world.library, questions, controller.signal);
  return interrupt(world, random, job, () => controller.abort(), "aborted");
}

/** Calls from inside a loop, and from inside the iterator that feeds it. */
async function nested(world: World, random: Random) {
  const questions = questionsOf(world, random, 100);
  const names = function* () {
    for (const [index, { name }] of questions.entries()) yield index % 10 ? name : world.library.resolve(name);
  };
  let next = 0;
  for await (const result of world.library.readMany(names())) {
    checkResult(world, "nested", questions[next++], result);
    if (next % 40 === 1) await random.pick([inBulk, contents, history])(world, random);
  }
}

/** Takes one result, and then leaves the loop or just drops it. */
async function abandoned(world: World, random: Random) {
  const questions = questionsOf(world, random, sizeOf(random));
  const loop = world.library.readMany(namesOf(questions));
  checkResult(world, "abandoned", questions[0], (await loop.next()).value);
  if (random.below(2)) await loop.return();
}

/** A snapshot is used across repacks, and closed under its last job. */
async function snapshot(world: World, random: Random) {
  const known = { facts: world.facts.slice(), commits: world.commits.slice() };
  const frozen = world.library.snapshot();
  await askMany(world, random, frozen, questionsOf(known, random, sizeOf(random)));
  await readMany(world, frozen, questionsOf(known, random, 100));
  const job = askMany(world, random, frozen, questionsOf(known, random, sizeOf(random)));
  await interrupt(world, random, job, () => frozen.close(), "closed");
}

export const ACTIONS = [inBulk, inBulk, inBulk, contents, singly, history, aborted, nested, abandoned, snapshot];
