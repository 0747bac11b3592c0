import { filesOf, type LibraryJob } from "./job.js";
import type { Program } from "./program.js";

const depthOf = (git: Program): number => Number(git.lines(["rev-list", "--first-parent", "--count", "HEAD"])[0]);
const FOLLOW = ["--literal-pathspecs", "log", "--follow", "--format=%H", "HEAD", "--"];

/** Git fails for a file whose history needs a blob that the clone lacks. */
function canFollow(git: Program, file: string): boolean {
  try {
    return git.lines([...FOLLOW, file]).length > 0;
  } catch {
    return false;
  }
}

function loggingChanges(renames: boolean, maxCount?: number): Pick<LibraryJob, "byGit" | "byLibrary"> {
  const options = [renames ? "-M" : "--no-renames", ...(maxCount ? [`-${maxCount}`] : [])];
  return {
    byGit: (git, names) =>
      git
        .lines(["log", ...options, "--no-merges", "--root", "--raw", "--no-abbrev", "--format=", ...names])
        .map((line) => {
          const [, , before, after] = line.split(" ");
          return `${before} ${after}`.replace(/\b0{40,}/, "");
        }),
    async byLibrary(repo, names) {
      const lines: string[] = [];
      for await (const { changes } of repo.log(names, { maxCount, noMerges: true, changes: true, renames }))
        for (const { before, after } of changes) lines.push(`${before?.oid ?? ""} ${after?.oid ?? ""}`);
      return lines;
    },
  };
}

/** The jobs on ranges, on files through history, and on the objects that history reaches. */
export const HISTORY_JOBS: Record<string, LibraryJob> = {
  range: {
    question: "The ids of `HEAD~3000..HEAD`",
    gainsFromCache: true,
    names: ({ git }) => (depthOf(git) > 3000 ? ["HEAD~3000..HEAD"] : []),
    byGit: (git, names) => git.lines(["rev-list", ...names]),
    byLibrary: (repo, names) => repo.commits(names),
  },
  ancestors: {
    question: "Whether HEAD has each of # commits",
    gainsFromCache: true,
    names: ({ git, pick }) => pick(git.lines(["rev-list", "--all", "-20000"]), 300),
    byGit(git, names) {
      const all = new Set(git.lines(["rev-list", "HEAD"]));
      return names.map((oid) => `${oid} ${all.has(oid)}`);
    },
    byLibrary: (repo, names) => names.map((oid) => `${oid} ${repo.isAncestor(oid, "HEAD")}`),
  },
  "lookup-ancestors": {
    question: "# names of the form `HEAD~n`",
    names: ({ git }) => Array.from({ length: Math.min(depthOf(git), 20_000) }, (_, n) => `HEAD~${n}`),
    byGit: (git, names) => git.lines(["rev-list", "--first-parent", `-${names.length}`, "HEAD"]),
    byLibrary: async (repo, names) =>
      (await repo.lookupMany(names)).map((result) => (result.status === "found" ? result.oid : "")),
  },
  "log-changes": {
    question: "All history but merges, with each commit's files",
    names: () => ["HEAD"],
    ...loggingChanges(false),
  },
  "log-renames": {
    question: "The last 2,000 commits, with their files and renames",
    names: () => ["HEAD"],
    ...loggingChanges(true, 2000),
  },
  "file-histories": {
    question: "The histories of # files, across renames",
    names: ({ git, pick }) => pick(filesOf(git), 10).filter((file) => canFollow(git, file)),
    byGit: (git, names) => names.flatMap((file) => git.lines([...FOLLOW, file])),
    byLibrary: async (repo, names) =>
      (await repo.fileHistories(names)).flatMap((result) =>
        result.status === "found" ? result.commits.map(({ oid }) => oid) : [],
      ),
  },
  reachable: {
    question: "Every object that HEAD reaches",
    names: () => ["HEAD"],
    byGit(git, names) {
      const lines = git.lines(["rev-list", "--objects", "--no-object-names", "--missing=print", ...names]);
      return [String(lines.reduce((sum, line) => sum + Number.parseInt(line.slice(-2), 16), 0))];
    },
    async byLibrary(repo, names) {
      let sum = 0;
      for await (const { ids, length } of repo.reachableObjects(names))
        for (let row = 1; row <= length; row++) sum += ids[(row * ids.length) / length - 1];
      return [String(sum)];
    },
  },
};
