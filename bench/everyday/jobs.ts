import { execFileSync } from "node:child_process";
import type { Repository } from "oidex";

/** A job as a Node program has it: done by the quickest way of asking git, and through the library. */
export interface LibraryJob {
  /** `pick` takes a seeded sample. */
  names(git: Git, pick: (items: string[], count: number) => string[]): string[];
  byGit(git: Git, names: string[]): string[];
  byLibrary(repo: Repository, names: string[]): string[] | Promise<string[]>;
}

export interface Git {
  bytes(args: string[], input?: string[]): Buffer;
  lines(args: string[], input?: string[]): string[];
}

export function gitIn(program: string, gitDir: string): Git {
  const bytes = (args: string[], input: string[] = []): Buffer =>
    execFileSync(program, ["-C", gitDir, "-c", "core.quotePath=false", ...args], {
      input: input.map((line) => `${line}\n`).join(""),
      maxBuffer: 2 ** 32 - 1,
      stdio: ["pipe", "pipe", "ignore"],
      env: { ...process.env, GIT_FLUSH: "0" },
    });
  return { bytes, lines: (args, input) => bytes(args, input).toString().split("\n").slice(0, -1) };
}

const newest = (git: Git, count: number): string[] => git.lines(["rev-list", `-${count}`, "HEAD"]);
const everyId = (git: Git): string[] => git.lines(["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"]);
const refsOf = (git: Git, ...folders: string[]): string[] =>
  git.lines(["for-each-ref", "--format=%(refname)", ...folders]);
const filesOf = (git: Git): string[] =>
  git.lines(["ls-tree", "-r", "HEAD"]).flatMap((line) => /^\d+ blob \w+\t([^"].*)/.exec(line)?.[1] ?? []);

function batchCheck(atom: string): LibraryJob["byGit"] {
  return (git, names) =>
    git
      .lines(["cat-file", "--buffer", `--batch-check=%(${atom})`], names)
      .map((line) => (line.includes(" ") ? "" : line));
}

const TO_IDS: Omit<LibraryJob, "names"> = {
  byGit: batchCheck("objectname"),
  byLibrary: async (repo, names) =>
    (await repo.lookupMany(names)).map((result) => (result.status === "found" ? result.oid : "")),
};

const TO_SIZES: Omit<LibraryJob, "names"> = {
  byGit: batchCheck("objectsize"),
  byLibrary: async (repo, names) =>
    (await repo.infoMany(names)).map((result) => (result.status === "found" ? String(result.size) : "")),
};

/** Each side looks at an object's length and its last byte. */
const TO_CONTENTS: Omit<LibraryJob, "names"> = {
  byGit(git, names) {
    const bytes = git.bytes(["cat-file", "--buffer", "--batch=%(objectsize)"], names);
    let at = 0;
    return names.map(() => {
      const start = bytes.indexOf(10, at) + 1;
      const size = Number(bytes.toString("latin1", at, start));
      at = Number.isNaN(size) ? start : start + size + 1;
      return size > 0 ? `${size} ${bytes[at - 2]}` : "";
    });
  },
  async byLibrary(repo, names) {
    const seen: string[] = [];
    for await (const result of repo.readMany(names))
      seen.push(result.status === "found" && result.size > 0 ? `${result.size} ${result.data[result.size - 1]}` : "");
    return seen;
  },
};

export const LIBRARY_JOBS: Record<string, LibraryJob> = {
  "lookup-short": { names: (git, pick) => pick(everyId(git), 200_000).map((oid) => oid.slice(0, 12)), ...TO_IDS },
  "lookup-steps": {
    names: (git, pick) =>
      pick(newest(git, 60_000), 60_000).map((oid, index) => oid.slice(0, 12) + ["^", "^{tree}", "~2"][index % 3]),
    ...TO_IDS,
  },
  "lookup-refs": {
    names: (git) => refsOf(git).flatMap((name) => [name.slice("refs/".length), `${name}^{}`]),
    ...TO_IDS,
  },
  "info-ids": { names: (git, pick) => pick(everyId(git), 200_000), ...TO_SIZES },
  "info-paths": {
    names(git, pick) {
      const files = pick(filesOf(git), 100);
      return pick(
        newest(git, 500).flatMap((oid) => files.map((file) => `${oid}:${file}`)),
        50_000,
      );
    },
    ...TO_SIZES,
  },
  "read-tree": { names: (git) => filesOf(git).map((file) => `HEAD:${file}`), ...TO_CONTENTS },
  "read-commits": { names: (git) => newest(git, 200_000), ...TO_CONTENTS },
  "five-questions": {
    names: () => ["HEAD", "HEAD~1", "HEAD^{tree}", "HEAD~2", "HEAD~3"],
    byGit: (git, names) => names.flatMap((name) => git.lines(["rev-parse", "--short", name])),
    byLibrary: (repo, names) => names.map((name) => repo.abbreviate(name)),
  },
  commits: {
    names: () => ["HEAD"],
    byGit: (git, names) => git.lines(["rev-list", ...names]),
    byLibrary: (repo, names) => repo.commits(names),
  },
  "ahead-behind": {
    names: (git, pick) => pick(refsOf(git, "refs/heads", "refs/pull", "refs/remotes"), 1000).sort(),
    byGit: (git, names) => git.lines(["for-each-ref", "--stdin", "--format=%(ahead-behind:HEAD)"], names),
    byLibrary: async (repo, names) =>
      (await repo.aheadBehindMany(names, "HEAD")).map((result) =>
        result.status === "found" ? `${result.ahead} ${result.behind}` : "",
      ),
  },
  "tags-merged": {
    names: (git, pick) => pick(newest(git, 5000), 10),
    byGit: (git, names) =>
      names.flatMap((name) => git.lines(["for-each-ref", "--format=%(refname)", `--merged=${name}`, "refs/tags"])),
    byLibrary: (repo, names) =>
      names.flatMap((mergedInto) => repo.refs({ prefix: "refs/tags/", mergedInto }).map(({ name }) => name)),
  },
  describe: {
    names: (git, pick) => pick(newest(git, 20_000), 2000),
    byGit: (git, names) => git.lines(["describe", "--tags", "--always", ...names]),
    byLibrary: async (repo, names) =>
      (await repo.describeMany(names, { tags: true, always: true })).map((result) =>
        result.status === "found" ? result.text : "",
      ),
  },
  log: {
    names: () => ["HEAD"],
    byGit: (git, names) => git.lines(["log", "--format=%H %ct %s", ...names]),
    async byLibrary(repo, names) {
      const lines: string[] = [];
      for await (const { oid, committer, subject } of repo.log(names))
        lines.push(`${oid} ${committer.time} ${subject}`);
      // Git's side loses the bytes that are no UTF-8.
      return lines.map((line) => line.replace(/[\udc80-\udcff]/gu, "\ufffd"));
    },
  },
  changes: {
    names: (git) => git.lines(["rev-list", "--min-parents=1", "--no-merges", "-10000", "HEAD"]),
    byGit: (git, names) =>
      git
        .lines(["diff-tree", "--stdin", "-r", "--no-commit-id", "--format=", "--raw", "--no-abbrev"], names)
        .map((line) => line.split(/[ \t]/)[3]),
    byLibrary: (repo, names) =>
      names.flatMap((oid) => repo.changes(`${oid}^`, oid).map(({ after }) => after?.oid ?? "0".repeat(oid.length))),
  },
  "folder-commits": {
    names: (git, pick) =>
      pick([...new Set(filesOf(git).flatMap((file) => /^[^/]+\/[^/]+(?=\/)/.exec(file) ?? []))], 40),
    byGit: (git, names) => names.flatMap((folder) => git.lines(["rev-list", "HEAD~1000..HEAD", "--", folder])),
    byLibrary: (repo, names) => names.flatMap((folder) => repo.commits("HEAD~1000..HEAD", { paths: [folder] })),
  },
  "last-modified": {
    names: filesOf,
    byGit(git, names) {
      const found = new Map(
        git.lines(["last-modified", "-r", "HEAD"]).map((line) => line.split("\t").reverse() as [string, string]),
      );
      return names.map((name) => found.get(name) ?? "");
    },
    byLibrary: async (repo, names) =>
      (await repo.lastModified(names)).map((result) => (result.status === "found" ? result.oid : "")),
  },
};
