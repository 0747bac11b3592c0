import { asLines, type Repo } from "../harness/sandbox.js";

// Each call of the library, with the way to ask git the same about a `project`. Both answers become text.

export interface Question {
  call: string;
  /** A list of arguments for each time that the call is made. */
  askings: unknown[][];
  /** Puts one answer as git would. */
  text(answer): string | string[];
  /** Git's answer to one asking. */
  git(repo: Repo, ...args): string | string[];
}

const linesOf = (texts: (string | string[])[]) => texts.flat().join("\n").split("\n").filter(Boolean);
export const ourLines = (question: Question, answers: unknown[]) => linesOf(answers.map(question.text));
export const gitsLines = (question: Question, repo: Repo) =>
  linesOf(question.askings.map((args) => question.git(repo, ...args)));

function ask(call: string, askings: unknown[][], text: Question["text"], git: Question["git"]): Question {
  return { call, askings, text, git };
}

const each = (values: unknown[], ...rest: unknown[]) => values.map((value) => [value, ...rest]);
const rows = (text: Question["text"]) => (answers) => answers.flatMap(text);
const itself = (answer) => answer;
const running =
  (command: string) =>
  (repo: Repo, ...args: unknown[]) =>
    repo.git(...command.split(" "), ...args.flat().filter((arg) => typeof arg === "string"));
const batch = (mode: string) => (repo: Repo, names) => repo.pipe(asLines([names].flat()), "cat-file", mode);

const oidOf = ({ oid }) => oid;
const infoOf = ({ oid, type, size }) => `${oid} ${type} ${size}`;
const contentOf = (object) => [infoOf(object), object.data];
const countsOf = ({ ahead, behind }) => `${ahead}\t${behind}`;
const countsByGit = (repo: Repo, name: string, base: string) =>
  repo.git("rev-list", "--left-right", "--count", `${name}...${base}`);

function changeOf({ status, similarity, from, path, before, after }) {
  const mode = (side) => (side?.mode ?? 0).toString(8).padStart(6, "0");
  const oid = (side) => side?.oid ?? "0".repeat((before ?? after).oid.length);
  const what = status === "R" ? `R${String(similarity).padStart(3, "0")}\t${from}` : status;
  return `:${mode(before)} ${mode(after)} ${oid(before)} ${oid(after)} ${what}\t${path}`;
}

const COMMIT = "--format=%H|%T|%P|%an|%ae|%at|%cn|%ct|%s%n%B";
const CHANGES = `log ${COMMIT} --raw --no-abbrev --root`;
function commitOf({ oid, tree, parents, author, committer, subject, message, changes = [] }) {
  const people = [author.name, author.email, author.time, committer.name, committer.time];
  return [[oid, tree, parents.join(" "), ...people, subject].join("|"), message, ...changes.map(changeOf)];
}

/** The jobs that read the whole history of `tip`. */
export function longQuestions(repo: Repo, tip: string): Record<string, Question> {
  const files = repo.lines("ls-tree", "-r", "--name-only", tip);
  const some = files.filter((_, index) => index % 12 === 0);
  return {
    "log with changes and renames": ask(
      "log",
      [[tip, { changes: true, renames: true }]],
      rows(commitOf),
      running(`${CHANGES} --diff-merges=first-parent -M`),
    ),
    fileHistories: ask(
      "fileHistories",
      [[some, { at: tip }]],
      rows(({ commits }) =>
        commits.flatMap(({ oid, status, from, path }) => [oid, `${status}\t${from ? `${from}\t` : ""}${path}`]),
      ),
      (repo) =>
        some.map((path) =>
          repo.git("log", "--follow", "--name-status", "--format=%H", tip, "--", path).replace(/^([RC])\d+/gm, "$1"),
        ),
    ),
    lastModified: ask("lastModified", [[[...some, "docs"], { at: tip }]], rows(oidOf), (repo, paths) =>
      paths.map((path) => repo.git("rev-list", "-1", tip, "--", path)),
    ),
    reachableObjects: ask(
      "reachableObjects",
      [[tip, { info: true }]],
      rows((row) => `${infoOf(row)} ${row.path ?? ""}`),
      (repo) => {
        const listed = repo.git("rev-list", "--objects", "--in-commit-order", "--reverse", "--topo-order", tip);
        return repo.pipe(listed, "cat-file", "--batch-check=%(objectname) %(objecttype) %(objectsize) %(rest)");
      },
    ),
  };
}

/** Names that reach into every part of the history. */
function namesIn(repo: Repo) {
  const commits = repo.lines("rev-list", "main").slice(0, -3);
  const short = commits.map((oid) => oid.slice(0, 9));
  const spread = <T>(items: T[], count: number) =>
    Array.from({ length: count }, (_, index) => items[Math.floor((index * (items.length - 1)) / (count - 1))]);
  return {
    commits,
    few: spread(short, 5),
    pages: short.map((name, index) => `${name}:docs/page${index % 12}.md`),
    mixed: short.flatMap((name, index) => [name, name + ["~1", "^{tree}", ":packages/p1", "^{commit}"][index % 4]]),
    topics: spread(repo.lines("for-each-ref", "--format=%(refname)", "refs/heads/topic"), 5),
    spread,
  };
}

export function objectQuestions(repo: Repo): Record<string, Question> {
  const { commits, few, pages, mixed, topics, spread } = namesIn(repo);
  const [fewPages, many] = [spread(pages, 5), spread(commits, 60)];
  const pairs = topics.map((topic) => [topic, "main~200"]);
  const specs = ["packages/p2", "*.md", ":!docs/page3.md"];
  const withSpecs =
    (command: string) =>
    (repo: Repo, ...args) =>
      running(command)(repo, ...args, "--", specs);
  const shortOf = (repo: Repo, names: string[]) =>
    repo.pipe(asLines(names), "log", "--stdin", "--no-walk=unsorted", "--abbrev=4", "--format=%h");
  return {
    ...longQuestions(repo, "main"),
    resolve: ask("resolve", each(["main~400^{tree}", "main^{/^Start}", "v5^{}"]), itself, running("rev-parse")),
    lookup: ask("lookup", each(fewPages), oidOf, running("rev-parse")),
    candidates: ask(
      "candidates",
      each(few.map((name) => name.slice(0, 4))),
      (found) => found.map(oidOf).sort(),
      (repo, prefix) => repo.lines("rev-parse", `--disambiguate=${prefix}`).sort(),
    ),
    abbreviate: ask("abbreviate", each(few, { minLength: 4 }), itself, running("rev-parse --short=4")),
    info: ask("info", each([...few, "v5"]), infoOf, batch("--batch-check")),
    read: ask("read", each(fewPages), contentOf, batch("--batch")),
    stream: ask("stream", each(fewPages), (parts) => parts.join(""), running("cat-file blob")),
    commit: ask(
      "commit",
      each(few, { mailmap: true }),
      commitOf,
      running(`log -1 ${COMMIT.replace(/%([ac])([ne])/g, (_, who, what) => `%${who}${what.toUpperCase()}`)}`),
    ),
    tag: ask(
      "tag",
      each(["refs/tags/v0", "refs/tags/v50"]),
      ({ oid, target, tagger, message }) => `${oid} ${target} ${tagger.name} ${message}`,
      running("for-each-ref --format=%(objectname)%20%(object)%20%(taggername)%20%(contents)"),
    ),
    note: ask("note", each(["main", "main^{/^Start}"]), itself, running("notes show")),
    lookupMany: ask("lookupMany", [[mixed]], rows(oidOf), batch("--batch-check=%(objectname)")),
    infoMany: ask("infoMany", [[pages]], rows(infoOf), batch("--batch-check")),
    abbreviateMany: ask(
      "abbreviateMany",
      [[commits, { minLength: 4 }]],
      rows((row) => row.abbreviation),
      shortOf,
    ),
    readMany: ask("readMany", [[[...pages, ...commits]]], rows(contentOf), batch("--batch")),
    lookupTable: ask(
      "lookupTable",
      [[commits, { disk: true }]],
      rows((row) => `${row.oid} ${row.diskSize}`),
      batch("--batch-check=%(objectname) %(objectsize:disk)"),
    ),
    allObjects: ask(
      "allObjects",
      [[{ info: true }]],
      (found) => found.map(infoOf).sort(),
      running("cat-file --batch-all-objects --batch-check"),
    ),
    commits: ask("commits", [["main"], ["v10..main"]], itself, running("rev-list")),
    "commits in order": ask(
      "commits",
      [[[], { all: true, order: "topo" }]],
      itself,
      running("rev-list --all --topo-order"),
    ),
    "commits with pathspecs": ask("commits", [["main", { paths: specs }]], itself, withSpecs("rev-list")),
    count: ask("count", [[[], { all: true }]], String, running("rev-list --all --count")),
    log: ask("log", [["main"]], rows(commitOf), running(`log ${COMMIT}`)),
    "log of an old range": ask(
      "log",
      [["v5..v40", { reverse: true }]],
      rows(commitOf),
      running(`log --reverse ${COMMIT}`),
    ),
    "log with pathspecs and changes": ask(
      "log",
      [["main", { paths: specs, changes: true, noMerges: true }]],
      rows(commitOf),
      withSpecs(`${CHANGES} --no-merges --no-renames`),
    ),
    mergeBase: ask("mergeBase", pairs, itself, running("merge-base")),
    forkPoint: ask("forkPoint", [["origin/main", "topic/9"]], itself, running("merge-base --fork-point")),
    isAncestor: ask(
      "isAncestor",
      few.map((name) => [name, "v25"]),
      String,
      (repo, ...names) => String(repo.askGit(["merge-base", "--is-ancestor", ...names]).status === 0),
    ),
    aheadBehind: ask("aheadBehind", pairs, countsOf, countsByGit),
    aheadBehindMany: ask("aheadBehindMany", [[topics, "v25"]], rows(countsOf), (repo, names, base) =>
      names.map((name) => countsByGit(repo, name, base)),
    ),
    refs: ask(
      "refs",
      [[{ contains: "v15", sort: "-date", dates: true }]],
      rows(({ name, oid, time }) => `${name},${oid},${time}`),
      running("for-each-ref --contains=v15 --sort=-creatordate --format=%(refname),%(objectname),%(creatordate:unix)"),
    ),
    describe: ask("describe", each(topics.slice(1)), (found) => found.text, running("describe")),
    describeMany: ask(
      "describeMany",
      [[many, { always: true }]],
      rows((found) => found.text),
      running("describe --always"),
    ),
    "describeMany with contains": ask(
      "describeMany",
      [[many.slice(10), { contains: true }]],
      rows((found) => found.text),
      running("describe --contains"),
    ),
    tree: ask(
      "tree",
      each(few, { recursive: true }),
      rows(({ mode, type, oid, path }) => `${mode.toString(8)} ${type} ${oid}\t${path}`),
      running("ls-tree -r"),
    ),
    "changes with renames": ask(
      "changes",
      [
        ["v5", "v10", { renames: true }],
        ["v45", "main", { renames: true }],
      ],
      rows(changeOf),
      running("diff-tree -r -M"),
    ),
    "changes with pathspecs": ask(
      "changes",
      [["v0", "main", { paths: specs }]],
      rows(changeOf),
      withSpecs("diff-tree -r"),
    ),
  };
}

/** These read no object, so how objects are stored cannot matter to them. */
export const OTHER_QUESTIONS: Record<string, Question> = {
  config: ask("config", [["mailmap.blob"]], itself, running("config")),
  configAll: ask("configAll", [["remote.origin.fetch"]], itself, running("config --get-all")),
  currentBranch: ask("currentBranch", [[]], itself, running("symbolic-ref HEAD")),
  upstream: ask("upstream", [[]], itself, running("rev-parse --symbolic-full-name @{upstream}")),
  pushRef: ask("pushRef", [[]], itself, running("rev-parse --symbolic-full-name @{push}")),
  isShallow: ask("isShallow", [[]], String, running("rev-parse --is-shallow-repository")),
  gitPath: ask("gitPath", [["hooks"]], itself, running("rev-parse --path-format=absolute --git-path")),
};
