import type { Snapshot } from "oidex";
import type { EsGit } from "../drivers/es-git.js";

/** One small question, asked again and again in a warm process. Each time it is about another commit. */
export interface CallJob {
  question: string;
  nameOf(oid: string): string;
  gitArguments: string[];
  byLibrary(repo: Snapshot, name: string): string;
  byEsGit?(repo: EsGit, name: string): string;
}

export const CALL_JOBS: Record<string, CallJob> = {
  "one-resolve": {
    question: "`resolve` of a short id",
    nameOf: (oid) => oid.slice(0, 12),
    gitArguments: ["rev-parse"],
    byLibrary: (repo, name) => repo.resolve(name),
    byEsGit: (repo, name) => repo.revparseSingle(name),
  },
  "one-abbreviate": {
    question: "`abbreviate` of a full id",
    nameOf: (oid) => oid,
    gitArguments: ["rev-parse", "--short"],
    byLibrary: (repo, name) => repo.abbreviate(name),
  },
  "one-commit": {
    question: "`commit`, for its date",
    nameOf: (oid) => oid,
    gitArguments: ["log", "-1", "--format=%ct"],
    byLibrary: (repo, name) => String(repo.commit(name).committer.time),
    byEsGit: (repo, name) => String(repo.getCommit(name).time().getTime() / 1000),
  },
};
