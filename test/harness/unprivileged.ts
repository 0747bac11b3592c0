import { spawnSync } from "node:child_process";
import { chmodSync, statSync } from "node:fs";
import { type Answer, Repo, type RunOptions } from "./sandbox.js";

const IS_ROOT = process.geteuid?.() === 0;
/** Root keeps its id, and so still reaches the programs under test, but must heed file modes as their owner. */
const DROP = ["--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"];

/** Whether `unprivileged` works here. */
export function canDropPrivileges() {
  return !IS_ROOT || spawnSync("setpriv", [...DROP, "true"]).status === 0;
}

class Unprivileged extends Repo {
  override run(program: string, args: string[], options?: RunOptions): Answer {
    return super.run("setpriv", [...DROP, program, ...args], options);
  }
}

/** The same repository, for programs that file modes can stop. */
export function unprivileged(repo: Repo) {
  return IS_ROOT ? new Unprivileged(repo.dir, repo.env) : repo;
}

/** Runs `body` while a file has another mode. */
export function withMode(path: string, mode: number, body: () => void) {
  const before = statSync(path).mode;
  chmodSync(path, mode);
  try {
    body();
  } finally {
    chmodSync(path, before);
  }
}
