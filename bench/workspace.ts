import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = resolve(fileURLToPath(import.meta.url), "../..");
export const GIT: string = process.env.REF_GIT || "git";

/** A scratch folder for inputs and caches, and an environment that is the same for every contender. */
export class Workspace {
  readonly scratch: string = mkdtempSync(join(tmpdir(), "oidex-bench-"));
  /** `NODE_EXTRA_CA_CERTS`, for one, would add 40 ms to each start of Node. */
  readonly env: Record<string, string | undefined> = {
    PATH: process.env.PATH,
    // A git that is run from its build folder finds its scripts by this.
    GIT_EXEC_PATH: process.env.GIT_EXEC_PATH,
    HOME: this.scratch,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_NO_LAZY_FETCH: "1",
    LC_ALL: "C",
  };
  readonly gitDir: string;
  private files = 0;
  private state = 1;

  constructor(repository: string) {
    this.gitDir = execFileSync(GIT, ["-C", repository, "rev-parse", "--absolute-git-dir"], { encoding: "utf8" }).trim();
  }

  git(args: string[], input: string | Buffer = ""): Buffer {
    return execFileSync(GIT, ["-C", this.gitDir, ...args], { env: this.env, input, maxBuffer: 2 ** 32 - 1 });
  }

  gitLines(args: string[], input?: string): string[] {
    return this.git(args, input).toString("latin1").split("\n").slice(0, -1);
  }

  newPath(): string {
    return join(this.scratch, String(this.files++));
  }

  writeLines(lines: string[]): string {
    const path = this.newPath();
    writeFileSync(path, lines.map((line) => `${line}\n`).join(""), "latin1");
    return path;
  }

  firstLines(path: string, count: number): string {
    return this.writeLines(readFileSync(path, "latin1").split("\n", count).filter(Boolean));
  }

  /** Seeded (xorshift32), so every run asks the same questions. */
  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % limit;
  }

  /** Up to `count` different numbers below `total`, in shuffled order. */
  sample(total: number, count: number): number[] {
    const order = Uint32Array.from({ length: total }, (_, index) => index);
    for (let index = 0; index < Math.min(count, total); index++) {
      const other = index + this.below(total - index);
      [order[index], order[other]] = [order[other], order[index]];
    }
    return [...order.subarray(0, count)];
  }

  /** Undefined where there is no C compiler or no libgit2. */
  buildLibgit2(): string | undefined {
    const program = this.newPath();
    return spawnSync("cc", ["-O2", join(ROOT, "bench/drivers/libgit2.c"), "-lgit2", "-o", program]).status === 0
      ? program
      : undefined;
  }

  remove(): void {
    rmSync(this.scratch, { recursive: true, force: true });
  }
}
