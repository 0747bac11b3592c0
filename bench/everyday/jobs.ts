import { type EsGit, historyOf, orEmpty } from "../drivers/es-git.js";
import { HISTORY_JOBS } from "./history-jobs.js";
import { filesOf, type LibraryJob, newest, refsOf } from "./job.js";

type Ways = Omit<LibraryJob, "question" | "names">;

/** A line that says why a name was not found has a space in it. */
const ifFound = (line: string): string => (line.includes(" ") ? "" : line);

function driven(job: string): LibraryJob["byLibgit2"] {
  return (driver, names) => driver.lines([job], names);
}

function batchCheck(atom: string): LibraryJob["byGit"] {
  return (git, names) => git.lines(["cat-file", "--buffer", `--batch-check=%(${atom})`], names).map(ifFound);
}

const TO_IDS: Ways = {
  byGit: batchCheck("objectname"),
  byLibrary: async (repo, names) =>
    (await repo.lookupMany(names)).map((result) => (result.status === "found" ? result.oid : "")),
  byLibgit2: (driver, names) => driver.lines(["expand"], names).map(ifFound),
  byEsGit: (repo, names) => names.map((name) => orEmpty(() => repo.revparseSingle(name))),
};

const TO_SIZES: Ways = {
  byGit: batchCheck("objectsize"),
  byLibrary: async (repo, names) =>
    (await repo.infoMany(names)).map((result) => (result.status === "found" ? String(result.size) : "")),
  byLibgit2: (driver, names) => driver.lines(["info"], names).map((line) => / (\d+)$/.exec(line)?.[1] ?? ""),
};

/** Each side looks at an object's length and its last byte. */
const glanceAt = (data: Uint8Array): string => (data.length > 0 ? `${data.length} ${data[data.length - 1]}` : "");

/** For the output of `cat-file --batch`, where each object follows a line that ends in its size. */
function glancesAt(bytes: Buffer, names: string[]): string[] {
  let at = 0;
  return names.map(() => {
    const start = bytes.indexOf(10, at) + 1;
    const head = bytes.toString("latin1", at, start);
    const size = Number(head.slice(head.lastIndexOf(" ") + 1));
    at = Number.isNaN(size) ? start : start + size + 1;
    return size > 0 ? `${size} ${bytes[at - 2]}` : "";
  });
}

const TO_CONTENTS: Ways = {
  byGit: (git, names) => glancesAt(git.bytes(["cat-file", "--buffer", "--batch=%(objectsize)"], names), names),
  async byLibrary(repo, names) {
    const seen: string[] = [];
    for await (const result of repo.readMany(names)) seen.push(result.status === "found" ? glanceAt(result.data) : "");
    return seen;
  },
  byLibgit2: (driver, names) => glancesAt(driver.bytes(["contents"], names), names),
};

/** es-git gives the size and the bytes of blobs alone. */
const blobOf = (repo: EsGit, name: string): { content(): Uint8Array; size(): bigint } =>
  repo.getObject(repo.revparseSingle(name)).peelToBlob();

export const LIBRARY_JOBS: Record<string, LibraryJob> = {
  "first-answer": {
    question: "Load, open, and HEAD's subject",
    isBrief: true,
    names: () => ["HEAD"],
    byGit: (git, names) => git.lines(["log", "-1", "--format=%s", ...names]),
    byLibrary: (repo, names) => names.map((name) => repo.commit(name).subject),
    byLibgit2: driven("subject"),
    byEsGit: (repo, names) => names.map((name) => repo.getCommit(repo.revparseSingle(name)).summary() ?? ""),
  },
  "five-questions": {
    question: "Five abbreviations, one at a time",
    isBrief: true,
    names: () => ["HEAD", "HEAD~1", "HEAD^{tree}", "HEAD~2", "HEAD~3"],
    byGit: (git, names) => names.flatMap((name) => git.lines(["rev-parse", "--short", name])),
    byLibrary: (repo, names) => names.map((name) => repo.abbreviate(name)),
    byLibgit2: (driver, names) => names.flatMap((name) => driver.lines(["abbreviate"], [name])),
  },
  "info-ids": {
    question: "Sizes of # objects",
    gainsFromCache: true,
    names: ({ ids, count }) => ids(count),
    ...TO_SIZES,
  },
  "info-paths": {
    question: "Sizes of # paths in 500 commits",
    names({ git, pick }) {
      const files = pick(filesOf(git), 100);
      const names = newest(git, 500).flatMap((oid) => files.map((file) => `${oid}:${file}`));
      return pick(names, names.length);
    },
    ...TO_SIZES,
    byEsGit: (repo, names) => names.map((name) => orEmpty(() => String(blobOf(repo, name).size()))),
  },
  "read-tree": {
    question: "Contents of all # files",
    names: ({ git }) => filesOf(git).map((file) => `HEAD:${file}`),
    ...TO_CONTENTS,
    byEsGit: (repo, names) => names.map((name) => orEmpty(() => glanceAt(blobOf(repo, name).content()))),
  },
  "read-commits": { question: "Bytes of # commits", names: ({ git, count }) => newest(git, count), ...TO_CONTENTS },
  commits: {
    question: "The ids of all history",
    gainsFromCache: true,
    names: () => ["HEAD"],
    byGit: (git, names) => git.lines(["rev-list", ...names]),
    byLibrary: (repo, names) => repo.commits(names),
    byLibgit2: driven("commits"),
    byEsGit: (repo, [name]) => historyOf(repo, name),
  },
  log: {
    question: "All history, parsed",
    names: () => ["HEAD"],
    byGit: (git, names) => git.lines(["log", "--format=%H %ct %s", ...names]),
    // A byte that is no UTF-8 is lost on both sides by the time that the answers are written.
    async byLibrary(repo, names) {
      const lines: string[] = [];
      for await (const { oid, committer, subject } of repo.log(names))
        lines.push(`${oid} ${committer.time} ${subject}`);
      return lines;
    },
    byLibgit2: driven("log"),
    byEsGit: (repo, [name]) =>
      historyOf(repo, name).map((oid) => {
        const commit = repo.getCommit(oid);
        return `${oid} ${commit.time().getTime() / 1000} ${commit.summary() ?? ""}`;
      }),
  },
  "ahead-behind": {
    question: "Ahead and behind for # branches",
    gainsFromCache: true,
    names: ({ git, pick }) => pick(refsOf(git, "refs/heads", "refs/pull", "refs/remotes"), 300).sort(),
    byGit: (git, names) => git.lines(["for-each-ref", "--stdin", "--format=%(ahead-behind:HEAD)"], names),
    byLibrary: async (repo, names) =>
      (await repo.aheadBehindMany(names, "HEAD")).map((result) =>
        result.status === "found" ? `${result.ahead} ${result.behind}` : "",
      ),
    byLibgit2: driven("ahead-behind"),
  },
  "tags-merged": {
    question: "The tags beneath # commits",
    gainsFromCache: true,
    names: ({ git, pick }) => pick(newest(git, 5000), 3),
    byGit: (git, names) =>
      names.flatMap((name) => git.lines(["for-each-ref", "--format=%(refname)", `--merged=${name}`, "refs/tags"])),
    byLibrary: (repo, names) =>
      names.flatMap((mergedInto) => repo.refs({ prefix: "refs/tags/", mergedInto }).map(({ name }) => name)),
    byLibgit2: driven("tags-merged"),
    byEsGit(repo, names) {
      const tags = repo.tagNames().map((tag) => [`refs/tags/${tag}`, repo.revparseSingle(`refs/tags/${tag}^{}`)]);
      return names.flatMap((name) => {
        const beneath = new Set(historyOf(repo, name));
        return tags.flatMap(([tag, oid]) => (beneath.has(oid) ? tag : []));
      });
    },
  },
  describe: {
    question: "`describe` for # commits",
    gainsFromCache: true,
    names: ({ git, pick }) => pick(newest(git, 20_000), 2000),
    byGit: (git, names) => git.lines(["describe", "--tags", "--always", ...names]),
    byLibrary: async (repo, names) =>
      (await repo.describeMany(names, { tags: true, always: true })).map((result) =>
        result.status === "found" ? result.text : "",
      ),
    byLibgit2: driven("describe"),
    byEsGit: (repo, names, abbreviatedSize) =>
      names.map((oid) =>
        repo.getObject(oid).describe({ describeTags: true, showCommitOidAsFallback: true }).format({ abbreviatedSize }),
      ),
  },
  changes: {
    question: "The changed files of # commits",
    names: ({ git }) => git.lines(["rev-list", "--min-parents=1", "--no-merges", "-5000", "HEAD"]),
    byGit: (git, names) =>
      git
        .lines(["diff-tree", "--stdin", "-r", "--no-commit-id", "--format=", "--raw", "--no-abbrev"], names)
        .map((line) => line.split(/[ \t]/)[3]),
    byLibrary: (repo, names) =>
      names.flatMap((oid) => repo.changes(`${oid}^`, oid).map(({ after }) => after?.oid ?? "0".repeat(oid.length))),
    byLibgit2: driven("changes"),
    byEsGit: (repo, names) =>
      names.flatMap((oid) => {
        const [before, after] = [repo.revparseSingle(`${oid}^`), oid].map((id) => repo.getCommit(id).tree());
        const deltas = repo.diffTreeToTree(before, after, { includeTypechange: true }).deltas();
        return Array.from(deltas, (delta) => delta.newFile().id());
      }),
  },
  "folder-commits": {
    question: "The commits of # folders in `HEAD~1000..HEAD`",
    names({ git, pick }) {
      if (git.lines(["rev-list", "--first-parent", "--skip=1000", "-1", "HEAD"]).length === 0) return [];
      return pick([...new Set(filesOf(git).flatMap((file) => /^[^/]+\/[^/]+(?=\/)/.exec(file) ?? []))], 20);
    },
    byGit: (git, names) => names.flatMap((folder) => git.lines(["rev-list", "HEAD~1000..HEAD", "--", folder])),
    byLibrary: (repo, names) => names.flatMap((folder) => repo.commits("HEAD~1000..HEAD", { paths: [folder] })),
  },
  "last-modified": {
    question: "The last commit of all # files",
    names: ({ git }) => filesOf(git),
    byGit(git, names) {
      const found = new Map(
        git.lines(["last-modified", "-r", "HEAD"]).map((line) => line.split("\t").reverse() as [string, string]),
      );
      return names.map((name) => found.get(name) ?? "");
    },
    byLibrary: async (repo, names) =>
      (await repo.lastModified(names)).map((result) => (result.status === "found" ? result.oid : "")),
    // This is its one call for many files. It also finds the commit that added each.
    bySimpleGit(repo, names) {
      const found = repo.getFilesLatestModified(names);
      return names.map((name) => found[name]?.commitId ?? "");
    },
  },
  ...HISTORY_JOBS,
  "all-objects": {
    question: "The size of every stored object",
    gainsFromCache: true,
    names: () => ["HEAD"],
    byGit(git) {
      const sizes = git.lines(["cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectsize)"]);
      return [String(sizes.reduce((sum, size) => sum + Number(size), 0))];
    },
    async byLibrary(repo) {
      let sum = 0;
      for await (const { sizes } of repo.allObjects({ info: true })) for (const size of sizes) sum += size;
      return [String(sum)];
    },
  },
  "lookup-refs": {
    question: "# ref names, half with `^{}`",
    names: ({ git }) => refsOf(git).flatMap((name) => [name.slice("refs/".length), `${name}^{}`]),
    ...TO_IDS,
  },
  "lookup-steps": {
    question: "# short ids with `^`, `~2` or `^{tree}`",
    names: ({ git, pick, count }) =>
      pick(newest(git, count), count >> 2).map((oid, index) => oid.slice(0, 12) + ["^", "^{tree}", "~2"][index % 3]),
    ...TO_IDS,
  },
  "lookup-short": {
    question: "# short ids to full ids",
    names: ({ ids, count }) => ids(count).map((oid) => oid.slice(0, 12)),
    ...TO_IDS,
  },
};
