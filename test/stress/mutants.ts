import { readFileSync, writeSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { OidexError, openRepository, type Result } from "../../src/index.js";
import { limitWindows } from "../../src/kernel/host/files.js";
import { type Random, seeded } from "../harness/random.js";
import { removeScratch } from "../harness/sandbox.js";
import { refusalOfGit } from "./questions.js";
import { allTargets, type Target } from "./targets.js";

// One batch of mutants for mutate.ts. It names each on stdout before it runs it, so the last line names a culprit.
// `npx tsx test/stress/mutants.ts <seed> <count> <webassembly|javascript> <mutant>` stops at one mutant, and leaves
// its damaged repository to be looked at.

const MAX_RESIDENT_BYTES = 2 ** 30;
const MAX_MILLISECONDS = 5000;

/** The rows of each of a target's questions. One that ended in an error has none. */
type Answers = Map<string, Result<object>>[];

function mutate(original: Buffer, random: Random) {
  let bytes = Buffer.from(original);
  for (let changes = random.pick([1, 1, 2, 4]); changes > 0 && bytes.length > 0; changes--) {
    // Headers and footers are small, and hold most of what can mislead a reader.
    const near = random.below(Math.min(bytes.length, 96));
    const at = random.pick([near, bytes.length - 1 - near, random.below(bytes.length), random.below(bytes.length)]);
    const span = Math.min(bytes.length - at, random.pick([1, 2, 4, 8, 20]));
    const kind = random.below(8);
    if (kind < 2) bytes[at] ^= 1 << random.below(8);
    else if (kind === 2) bytes[at] = random.pick([0, 1, 10, 32, 47, 127, 128, 255, random.below(256)]);
    else if (kind === 3) bytes.fill(random.pick([0, 255, 128]), at, at + span);
    else if (kind === 4) bytes.copy(bytes, random.below(bytes.length), at, at + span);
    else if (kind === 5) bytes = bytes.subarray(0, at);
    else
      bytes = Buffer.concat([
        bytes.subarray(0, at + (kind === 6 ? span : 0)),
        bytes.subarray(at + (kind === 6 ? 0 : span)),
      ]);
  }
  return bytes;
}

async function askAll({ repo, ask, isOnlyForSpeed }: Target, mapping: string) {
  let isRefused = false;
  const attempt = async <T>(call: () => T) => {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof OidexError) || isOnlyForSpeed) throw error;
      isRefused ||= error.code !== "missing";
      return undefined;
    }
  };
  const env = { ...repo.env, OIDEX_MMAP: mapping };
  const library = await attempt(() => openRepository(repo.dir, { threads: 1, env, onWarning: () => {} }));
  const answers: Answers = [];
  for (const { rows } of ask) answers.push((library && (await attempt(() => rows(library)))) ?? new Map());
  library?.close();
  isRefused ||= answers.some((rows) => [...rows.values()].some(({ status }) => status === "error"));
  return { answers, isRefused };
}

/** Describes each answer that is no error, is not the undamaged one, and is refused by git. Git starts only for those that differ. */
function wrongAnswers({ repo, ask, isUnknownToGit, isOnlyForSpeed }: Target, answers: Answers, undamaged: Answers) {
  if (isUnknownToGit || isOnlyForSpeed) return [];
  return ask.flatMap((question, index) => {
    const changed = [...answers[index]].filter(
      ([key, row]) => row.status === "found" && !isDeepStrictEqual(row, undamaged[index]?.get(key)),
    );
    const refusal =
      changed.length > 0 &&
      refusalOfGit(
        repo,
        question,
        changed.map(([key]) => key),
      );
    if (!refusal) return [];
    const named = changed.filter(([key]) => refusal.includes(`${key.split(" ")[0]} missing`));
    return `git ${question.git.join(" ")}\n  oidex: ${JSON.stringify(named.length > 0 ? named : changed).slice(0, 300)}\n  git: ${refusal.slice(0, 500)}`;
  });
}

/** Git must accept whatever is answered here, or its refusals would say nothing about the damage. */
async function undamagedAnswers(target: Target) {
  const { answers } = await askAll(target, "off");
  const [mismatch] = wrongAnswers(target, answers, []);
  if (mismatch) throw new Error(`git refuses a question about an undamaged ${target.format}: ${mismatch}`);
  return answers;
}

const [seed, count] = process.argv.slice(2).map(Number);
if (process.argv[4] === "javascript") await import("../kernel/as-javascript.js");
const chosen = process.argv[5] === undefined ? undefined : Number(process.argv[5]);
const random = seeded(seed);
const targets = allTargets();
const undamaged: Answers[] = [];
for (const target of targets) undamaged.push(await undamagedAnswers(target));
const counts: Record<string, number> = { refused: 0, wrong: 0 };

for (let mutant = 0; mutant < count; mutant++) {
  const target = targets[mutant % targets.length];
  const { format, repo, file, damage = mutate, unwrap = (bytes) => bytes, wrap = (bytes) => bytes } = target;
  writeSync(1, `${mutant} ${format}\n`);
  const original = readFileSync(repo.path(file));
  repo.alter(file, () => wrap(damage(unwrap(original), random)));
  // With no room for windows, even these small files are read a page at a time.
  limitWindows(random.pick([0, undefined]));
  const mapping = random.pick(["on", "off"]);
  if (mutant === chosen) {
    writeSync(1, `${repo.path(file)}\n`);
    process.exit();
  }
  if (chosen !== undefined) {
    repo.alter(file, () => original);
    continue;
  }
  const started = performance.now();
  const { answers, isRefused } = await askAll(target, mapping);
  if (performance.now() - started > MAX_MILLISECONDS) throw new Error("the mutant took too long");
  if (process.memoryUsage.rss() > MAX_RESIDENT_BYTES) throw new Error("the mutant took too much memory");
  const wrong = wrongAnswers(target, answers, undamaged[mutant % targets.length]);
  if (wrong.length > 0) writeSync(2, `seed ${seed}, mutant ${mutant}, ${format}: ${wrong[0]}\n`);
  repo.alter(file, () => original);
  counts[format] = (counts[format] ?? 0) + 1;
  counts.refused += isRefused ? 1 : 0;
  counts.wrong += wrong.length > 0 ? 1 : 0;
}
removeScratch();
writeSync(1, `${JSON.stringify(counts)}\n`);
