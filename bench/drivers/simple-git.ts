import { createRequire } from "node:module";

/** The part of @napi-rs/simple-git that the benchmark uses. Like es-git, it is installed on demand. */
export interface SimpleGit {
  getFilesLatestModified(paths: string[]): Record<string, { commitId: string } | null>;
}

export function openSimpleGit(folder: string, gitDir: string): SimpleGit {
  return new (createRequire(import.meta.url)(folder).Repository)(gitDir);
}
