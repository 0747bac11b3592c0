import { createRequire } from "node:module";

/** The part of es-git that the benchmark uses. The package is installed on demand, so its own types are not at hand. */
export interface EsGit {
  revparseSingle(name: string): string;
  revwalk(): { push(oid: string): { next(): string | null } };
  getCommit(oid: string): { summary(): string | null; time(): Date; tree(): object };
  getObject(oid: string): {
    peelToBlob(): { content(): Uint8Array; size(): bigint };
    describe(options: { describeTags: true; showCommitOidAsFallback: true }): {
      format(options: { abbreviatedSize: number }): string;
    };
  };
  diffTreeToTree(
    before: object,
    after: object,
    options: { includeTypechange: true },
  ): { deltas(): Iterable<{ newFile(): { id(): string } }> };
  tagNames(): string[];
}

export function openEsGit(folder: string, gitDir: string): Promise<EsGit> {
  return createRequire(import.meta.url)(folder).openRepository(gitDir);
}

export function historyOf(repo: EsGit, name: string): string[] {
  const walk = repo.revwalk().push(repo.revparseSingle(name));
  const oids: string[] = [];
  for (let oid = walk.next(); oid; oid = walk.next()) oids.push(oid);
  return oids;
}

/** es-git throws for a name that it cannot find. */
export function orEmpty(answer: () => string): string {
  try {
    return answer();
  } catch {
    return "";
  }
}
