import { beforeAll, expect, test } from "vitest";
import { forger } from "../harness/collide.js";
import { layOut, layoutFor } from "../harness/layouts.js";
import { type Random, seeded } from "../harness/random.js";
import { asLines, IS_REFERENCE_GIT, type Repo, type RunOptions } from "../harness/sandbox.js";
import { storyRepo } from "../harness/story.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SCALE = Number(process.env.FUZZ_SCALE ?? 1);

const REFS = [
  "HEAD",
  "@",
  "main",
  "topic",
  "with@sign",
  "twin",
  "light",
  "v1.0",
  "nested",
  "tree-tag",
  "blob-tag",
  "origin",
  "origin/topic",
  "heads/main",
  "FETCH_HEAD",
  "nope",
  "",
];
const MARKS = [
  "@{0}",
  "@{1}",
  "@{2}",
  "@{u}",
  "@{PUSH}",
  "@{-1}",
  "@{-2}",
  "@{-0}",
  "@{2023-11-14 23:00}",
  "@{yesterday}",
  "@{1700002000}",
  "@{junk}",
  "@{}",
];
const STEPS = [
  "^",
  "^",
  "~",
  "~",
  "^2",
  "^0",
  "~2",
  "~0",
  "~01",
  "^3",
  "~99999999999",
  "^{}",
  "^{commit}",
  "^{tree}",
  "^{blob}",
  "^{tag}",
  "^{object}",
  "^{x}",
  "^{/work}",
  "^{/!-m}",
  "^{/(}",
  "^{/a:b}",
];
const PATHS = [
  "",
  "README.md",
  "src",
  "src/",
  "src/lib/util.c",
  "src//lib",
  "/src",
  "./main.c",
  "../README.md",
  "./",
  "link",
  "dirlink/util.c",
  "README.md/",
  "@{u}",
  "nope",
  "with space.txt",
];
const WHOLE = [
  ":/merge",
  ":/!!b",
  ":/!-e",
  ":/",
  ":",
  ":README.md",
  ":0:src/main.c",
  ":1:README.md",
  ":4:x",
  ":./main.c",
];

let repo: Repo;
let ids: string[];
beforeAll(() => {
  repo = storyRepo();
  const make = forger(repo, "README.md");
  const [head, tree] = repo.lines("rev-parse", "HEAD", "HEAD^{tree}");
  ids = [
    head,
    tree,
    make("blob", head.slice(0, 4)),
    make("tag of a commit", tree.slice(0, 4)),
    ...repo.lines("rev-list", "HEAD"),
    "1".repeat(40),
  ];
  layOut(repo, layoutFor(SEED + 1));
});

/** Older versions of git name another object in one message, so with them that id is left out. */
function compare(where: Repo, args: string | string[], options?: RunOptions) {
  const list = typeof args === "string" ? args.split(" ") : args;
  const [ours, theirs] = [where.ask(list, options), where.askGit(list, options)].map((answer) =>
    IS_REFERENCE_GIT ? answer : { ...answer, stderr: answer.stderr.replace(/object \w+ is a/g, "object is a") },
  );
  expect(ours, list.join(" ")).toEqual(theirs);
  return ours;
}

function revision(random: Random): string {
  if (random.below(15) === 0) return random.pick(WHOLE);
  const id = () => random.pick(ids).slice(0, random.pick([3, 4, 4, 7, 40]));
  let text = [
    () => random.pick(REFS),
    () => random.pick(REFS),
    id,
    () => random.pick([id().toUpperCase(), `v1.0-2-g${id()}`]),
  ][random.below(4)]();
  while (random.below(5) === 0) text += random.pick(MARKS);
  while (random.below(2) === 0) text += random.pick(STEPS);
  if (random.below(4) === 0) text += `:${random.pick(PATHS)}`;
  // Older versions of git read stray braces and malformed describe names in other ways.
  if (!IS_REFERENCE_GIT || random.below(8) > 0) return text;
  const at = random.below(text.length + 1);
  return text.slice(0, at) + random.pick([..."@{}^~:./-g1 ", ""]) + text.slice(at + random.below(2));
}

test("generated revisions, valid and invalid, get git's answers in a batch", () => {
  const random = seeded(SEED);
  const where = repo.at("src");
  let found = 0;
  let names = Array.from({ length: 2500 * SCALE }, () => revision(random));
  // Marks that fail end a batch. Most are left to the next test, and the batch goes on after the others.
  names = names.filter((name) => !/@\{(u|push|\d|y|junk)/i.test(name) || /^(main|HEAD|@)?@\{[^{}]*\}[^@]*$/.test(name));
  while (names.length > 0) {
    const { stdout } = compare(where, "cat-file --batch-check", { input: asLines(names.slice(0, 500)) });
    const answered = stdout.split("\n").length - 1;
    found += stdout.match(/^[0-9a-f]{40} \w+ \d+$/gm)?.length ?? 0;
    names = names.slice(answered === 500 ? 500 : answered + 1);
  }
  expect(found).toBeGreaterThan(400);
});

test("generated ranges and revisions get git's answers and diagnoses from rev-parse", () => {
  const random = seeded(SEED + 1);
  const statuses = new Set<number | null>();
  for (let round = 0; round < 120 * SCALE; round++) {
    const end = () => (random.below(2) ? random.pick(REFS) : revision(random));
    const forms = [
      () => revision(random),
      () => `^${end()}`,
      () => `${end()}..${end()}`,
      () => `${end()}...${end()}`,
      () => end() + random.pick(["^@", "^!", "^-", "^-2", "^-0"]),
    ];
    const options = random.pick([
      [],
      [],
      ["--symbolic"],
      ["--symbolic-full-name"],
      ["--abbrev-ref"],
      ["--short"],
      ["--not"],
      ...(IS_REFERENCE_GIT ? [["-q", "--verify"]] : []),
    ]);
    const text = random.pick(forms)();
    // They also take anything at all before `-g<id>` for a tag's name.
    if (IS_REFERENCE_GIT || !/(\.\.|\^).*-g/.test(text))
      statuses.add(compare(repo.at("src"), ["rev-parse", ...options, text]).status);
  }
  expect([...statuses]).toEqual(expect.arrayContaining([0, 128]));
});
