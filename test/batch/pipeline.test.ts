import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { type Hint, OidexError, type Repository } from "../../src/index.js";
import { open } from "../harness/library.js";
import { mixtureRepo, namesIn } from "../harness/mixture.js";
import { type Random, seeded } from "../harness/random.js";
import { asLines, IS_REFERENCE_GIT, Repo } from "../harness/sandbox.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const ROUNDS = Number(process.env.FUZZ_SCALE ?? 1);

const originals = { sha1: mixtureRepo("sha1"), sha256: mixtureRepo("sha256") };

function pack(repo: Repo, hasReverseIndex = true) {
  repo.git("-c", `pack.writeReverseIndex=${hasReverseIndex}`, "repack", "-qadfk");
  repo.git("pack-refs", "--all");
}

/** No object is in two packs, where git's choice of a copy would depend on the names before. */
function packInParts(repo: Repo, parts: number) {
  pack(repo);
  const old = [".pack", ".idx", ".rev"].flatMap((extension) => repo.packFiles(extension));
  const ids = repo.allIds();
  for (let part = 0; part < parts; part++) {
    const own = asLines(ids.filter((_, index) => index % parts === part));
    repo.pipe(own, "-c", `pack.writeReverseIndex=${part % 2 === 0}`, "pack-objects", "-q", ".git/objects/pack/pack");
  }
  for (const file of old) rmSync(file);
}

function replace(repo: Repo) {
  const pairs = ["main~3 side~1", "main:dir/sub side~4:dir/sub", "main~1:a main~9:dir/b", "v1 v2"];
  for (const pair of pairs) repo.git("replace", ...pair.split(" "));
}

interface State {
  hash?: "sha256";
  /** May return another directory to ask from. */
  prepare(repo: Repo): unknown;
}

const STATES: Record<string, State> = {
  "objects and refs as they were written": { prepare: () => {} },
  "one pack with a reverse index, and a commit-graph": {
    prepare(repo) {
      pack(repo);
      repo.git("commit-graph", "write", "--reachable");
    },
  },
  "no reverse index, and loose refs over packed ones": {
    prepare(repo) {
      pack(repo, false);
      for (const ref of ["heads/side", "tags/v2", "heads/twin"]) repo.git("update-ref", `refs/${ref}`, "main~5");
    },
  },
  "many packs, and replacements": {
    prepare(repo) {
      packInParts(repo, 9);
      replace(repo);
    },
  },
  "a multi-pack index, shallow cuts and a graft": {
    prepare(repo) {
      packInParts(repo, 3);
      repo.git("multi-pack-index", "write");
      repo.git("commit-graph", "write", "--reachable");
      repo.git("config", "advice.graftFileDeprecated", "false");
      repo.write(".git/info/grafts", `${repo.lines("rev-parse", "main~2", "side~3", "main~6").join(" ")}\n`);
      repo.write(".git/shallow", `${repo.git("rev-parse", "main~4", "side~2")}\n`);
    },
  },
  "a subfolder of a linked work tree": {
    prepare(repo) {
      pack(repo);
      repo.git("worktree", "add", "-q", "../linked", "side");
      repo.at("../linked").git("update-ref", "refs/worktree/own", "main~2");
      repo.at("../linked").git("update-ref", "refs/bisect/bad", "main~3");
      return repo.at("../linked/dir");
    },
  },
  "SHA-256, with replacements and core.disambiguate": {
    hash: "sha256",
    prepare(repo) {
      packInParts(repo, 2);
      replace(repo);
      repo.git("config", "core.disambiguate", "committish");
    },
  },
};

function copyOf(original: Repo) {
  const copy = Repo.empty();
  original.run("cp", ["-a", "./.", copy.dir]);
  return copy;
}

/** One form for what a single call returns or throws, and for a result of a bulk call. */
function plain(result) {
  if (result.status === "error") return `${result.error.code}: ${result.error.message}`;
  if (result.status === "missing") return "missing";
  if (result.status === "ambiguous") return JSON.stringify([result.prefix, result.candidates]);
  return JSON.stringify({ ...result, status: undefined, data: result.data?.toString("latin1") });
}

function attempt(call: () => object) {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof OidexError)) throw error;
    const isAnswer = error.code === "missing" || error.code === "ambiguous";
    return isAnswer ? { ...error, status: error.code } : { status: "error", error };
  }
}

async function collect<T>(results: AsyncIterable<T>) {
  const list: T[] = [];
  for await (const result of results) list.push(result);
  return list;
}

function callsOf(random: Random) {
  const hint = () => random.pick<Hint | undefined>([undefined, "commit", "committish", "tree", "treeish", "blob"]);
  const looking = () => ({ hint: hint(), narrow: random.below(4) === 0 });
  const exact = (result) => (result.status === "error" ? plain(result) : result);
  return [
    { call: "lookup", options: {}, form: exact },
    { call: "lookup", options: looking(), form: exact },
    { call: "info", options: looking(), form: plain },
    { call: "read", options: looking(), form: plain },
    {
      call: "abbreviate",
      options: { among: hint(), minLength: random.pick([undefined, 4]), avoidRefs: random.below(2) === 0 },
      form: (result) => (typeof result === "string" ? result : (result.abbreviation ?? plain(result))),
    },
  ];
}

async function expectBulkToEqualSingle(repo: Repo, names: string[], random: Random) {
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  for (const { call, options, form } of callsOf(random)) {
    const settings = {
      threads: random.pick([1, 1, 2]),
      env: { OIDEX_MMAP: random.pick(["on", "off"]) },
      ...(random.below(3) > 0 && { onWarning }),
    };
    const [alone, together]: Repository[] = [open(repo, settings), open(repo, settings)];
    const expected = names.map((name) => form(attempt(() => alone[call](name, options))));
    const expectedWarnings = warnings.splice(0);
    // The second call meets what the first has left in the commit table and the caches of refs and trees.
    for (const turn of ["first", "second"]) {
      const asked = together[`${call}Many`](names, options);
      const results = (call === "read" ? await collect(asked) : await asked).map(form);
      const label = `${turn} ${call}Many with ${JSON.stringify([options, settings])}`;
      expect(results).toHaveLength(names.length);
      for (const [index, name] of names.entries())
        if (results[index] !== expected[index]) expect(results[index], `${name}: ${label}`).toEqual(expected[index]);
      expect(warnings.splice(0), label).toEqual(expectedWarnings);
    }
  }
}

const ATOMS = ["objectname", "objecttype", "objectsize", "objectsize:disk", "deltabase", "rest"];
const FILTERS = ["blob:none", "blob:limit=300", "object:type=tree", "object:type=commit"];

function commandsOf(names: string[], random: Random) {
  const atoms = IS_REFERENCE_GIT ? [...ATOMS, "objectmode"] : ATOMS;
  const formatOf = (chosen: string[]) => chosen.map((atom) => `%(${atom})`).join(random.pick([" ", "|", ""]));
  const some = () => formatOf(random.shuffled(atoms).slice(0, 1 + random.below(3)));
  const filter = () => (IS_REFERENCE_GIT ? [`--filter=${random.pick(FILTERS)}`] : []);
  const withRest = names.map((name) => name + random.pick(["", " rest", "\t two  words ", " "]));
  const verbs = names.map((name) => `${random.pick(["info", "info", "contents"])} ${name}`);
  const flushed = verbs.flatMap((line) => (random.below(150) === 0 ? [line, "flush"] : [line]));
  return [
    { args: [`--batch-check=${formatOf(atoms)}`], lines: withRest },
    { args: [`--batch-check=${some()}`, ...filter()], lines: names },
    { args: [`--batch=${some()}`, ...random.pick([[], filter(), ["--follow-symlinks"]])], lines: names },
    random.pick([
      { args: [`--batch-command=${formatOf(atoms.filter((atom) => atom !== "rest"))}`], lines: verbs },
      { args: ["--batch-command", "--buffer", ...filter()], lines: flushed },
    ]),
  ];
}

function expectCommandToEqualGit(repo: Repo, names: string[], random: Random) {
  for (const { args, lines } of commandsOf(names, random)) {
    const input = Buffer.from(asLines(lines));
    const theirs = repo.askGit(["cat-file", ...args], { input });
    const ours = repo.ask([`--threads=${random.pick([1, 1, 2])}`, "cat-file", ...args], { input });
    expect(theirs.status, theirs.stderr.slice(-200)).toBe(0);
    // Older versions of git word a submodule's entry, and some of the messages, differently.
    for (const stream of IS_REFERENCE_GIT ? (["stdout", "stderr"] as const) : (["stdout"] as const))
      expect(ours[stream].split("\n"), `${stream} of ${args.join(" ")}`).toEqual(theirs[stream].split("\n"));
    expect(ours.status).toBe(0);
  }
}

describe.each(Object.keys(STATES))("with %s", (state) => {
  const { hash = "sha1", prepare } = STATES[state];
  const copy = copyOf(originals[hash]);
  const repo = (prepare(copy) as Repo | undefined) ?? copy;
  const seed = SEED * 100 + Object.keys(STATES).indexOf(state);
  const mixture = namesIn(repo);

  test("bulk calls give what single calls give, and warn as they do", async () => {
    const random = seeded(seed);
    for (let round = 0; round < ROUNDS; round++)
      await expectBulkToEqualSingle(repo, mixture(random, round === 0 ? 300 : 2500, "any"), random);
  });

  test("cat-file answers as git does", () => {
    const random = seeded(seed + 50);
    for (let round = 0; round < ROUNDS; round++)
      expectCommandToEqualGit(repo, mixture(random, round === 0 ? 500 : 5000, "never fatal"), random);
  });
});

test.each(["no commit-graph", "a commit-graph"])(
  "with lost and damaged objects, broken refs and %s, bulk calls give what single calls give",
  async (state) => {
    const repo = copyOf(originals.sha1);
    const mixture = namesIn(repo);
    if (state === "a commit-graph") repo.git("commit-graph", "write", "--reachable");
    const lost = repo.lines("rev-parse", "main~3", "side~2:", "main~1:dir/sub", "main:a", "v1");
    // A bulk call takes a commit's tree from the commit-graph, and so does not notice that the commit is damaged.
    const commit = state === "a commit-graph" ? [] : ["side~4"];
    const damaged = repo.lines("rev-parse", ...commit, "main~5:dir", "main~6:a");
    const unpacked = new Set([...lost, ...damaged]);
    const rest = repo.allIds().filter((oid, index) => index % 4 > 0 && !unpacked.has(oid));
    repo.pipe(asLines(rest), "pack-objects", "-q", ".git/objects/pack/pack");
    repo.git("prune-packed");
    for (const oid of lost) rmSync(repo.loosePath(oid));
    for (const oid of damaged) repo.alter(repo.loosePath(oid), (bytes) => bytes.subarray(0, -12));
    repo.write(".git/refs/tags/light", "no id\n");
    repo.write(".git/refs/tags/side", "no id\n");
    repo.write(".git/refs/heads/cafe", `${"1".repeat(40)}\n`);
    const random = seeded(SEED);
    for (let round = 0; round < ROUNDS; round++)
      await expectBulkToEqualSingle(repo, mixture(random, round === 0 ? 400 : 2500, "any"), random);
  },
);

test("a reverse index that is damaged changes no size on disk, in a small job or a large one", () => {
  const repo = copyOf(originals.sha1);
  pack(repo);
  const ids = repo.allIds();
  const args = ["cat-file", "--batch-check=%(objectsize:disk) %(deltabase)"];
  const inputs = [ids, ids.slice(0, 5)].map(asLines);
  const expected = inputs.map((input) => repo.askGit(args, { input }));
  const [file] = repo.packFiles(".rev");
  const damages = [
    (bytes: Buffer) =>
      void bytes
        .subarray(12, 12 + ids.length * 4)
        .reverse()
        .swap32(),
    (bytes: Buffer) => void bytes.fill(255, 40, 200),
    (bytes: Buffer) => bytes.subarray(0, 100),
  ];
  for (const damage of damages) {
    repo.alter(file, damage);
    expect(inputs.map((input) => repo.ask(args, { input }))).toEqual(expected);
  }
});
