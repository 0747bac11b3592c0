// Tells Docusaurus when each page was created and last updated, and by whom. Pages in a submodule get no answer.
// usage: in docusaurus.config.ts, import { vcs } from this file and set `future: { experimental_vcs: vcs }`
import { setImmediate } from "node:timers/promises";
import { openRepository, type Repository, type Result } from "oidex";

type ChangeInfo = { timestamp: number; author: string } | null;

let repo: Repository;

/** Docusaurus asks for one page at a time. This gathers the pages that wait, so that they share one walk of history. */
function batched<T>(askMany: (paths: string[]) => Promise<Result<T>[]>): (path: string) => Promise<T | undefined> {
  let waiting: string[] = [];
  let results: Promise<Result<T>[]> = Promise.resolve([]);
  const askNext = async (): Promise<Result<T>[]> => {
    await setImmediate();
    const paths = waiting;
    waiting = [];
    return askMany(paths);
  };
  return async (path) => {
    const index = waiting.push(path) - 1;
    if (index === 0) results = results.then(askNext, askNext);
    const result = (await results)[index];
    if (result.status === "error") throw result.error;
    return result.status === "found" ? result : undefined;
  };
}

const historyOf = batched((paths) => repo.fileHistories(paths));
const lastChangeOf = batched((paths) => repo.lastModified(paths));

function infoOf(change: { oid: string } | undefined): ChangeInfo {
  if (!change) return null;
  const { author, committer } = repo.commit(change.oid);
  return { timestamp: committer.time * 1000, author: author.name };
}

export const vcs = {
  initialize({ siteDir }: { siteDir: string }): void {
    repo ??= openRepository(siteDir);
  },
  /** The commit that added the page, under whatever name it had then. */
  async getFileCreationInfo(file: string): Promise<ChangeInfo> {
    return infoOf((await historyOf(file))?.commits.find(({ status }) => status === "A"));
  },
  async getFileLastUpdateInfo(file: string): Promise<ChangeInfo> {
    return infoOf(await lastChangeOf(file));
  },
};
