import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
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
    // Into a pipe or a device, git would otherwise flush after every commit.
    GIT_FLUSH: "0",
    LC_ALL: "C",
  };
  readonly gitDir: string;
  private files = 0;
  private state = 1;
  private everyId: Buffer | undefined;

  constructor(repository: string) {
    this.gitDir = execFileSync(GIT, ["-C", repository, "rev-parse", "--absolute-git-dir"], { encoding: "utf8" }).trim();
  }

  git(args: string[], input: string | Buffer = ""): Buffer {
    const options = { env: this.env, input, maxBuffer: 2 ** 32 - 1, stdio: "pipe" } as const;
    return execFileSync(GIT, ["-C", this.gitDir, ...args], options);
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

  get objectCount(): number {
    return this.listing.length / (this.listing.indexOf("\n") + 1);
  }

  /** The length of git's abbreviations, which grows with the repository. */
  get digits(): number {
    const [head] = this.gitLines(["rev-parse", "HEAD"]);
    return this.gitLines(["rev-parse", "--short", "0".repeat(head.length)])[0].length;
  }

  idAt(row: number): string {
    const width = this.listing.indexOf("\n") + 1;
    return this.listing.toString("latin1", row * width, (row + 1) * width - 1);
  }

  /** The ids of up to `count` different objects, in shuffled order. */
  someIds(count: number): string[] {
    return this.sample(this.objectCount, count).map((row) => this.idAt(row));
  }

  pick(items: string[], count: number): string[] {
    return this.sample(items.length, count).map((index) => items[index]);
  }

  /** Makes what is drawn next independent of the jobs that came before. */
  reseed(): void {
    this.state = 1;
  }

  /** Seeded (xorshift32), so every run asks the same questions. */
  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % limit;
  }

  /** Up to `count` different numbers below `total`, in shuffled order. */
  private sample(total: number, count: number): number[] {
    const order = Uint32Array.from({ length: total }, (_, index) => index);
    for (let index = 0; index < Math.min(count, total); index++) {
      const other = index + this.below(total - index);
      [order[index], order[other]] = [order[other], order[index]];
    }
    return [...order.subarray(0, count)];
  }

  private get listing(): Buffer {
    this.everyId ??= this.git(["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"]);
    return this.everyId;
  }

  remove(): void {
    rmSync(this.scratch, { recursive: true, force: true });
  }
}
