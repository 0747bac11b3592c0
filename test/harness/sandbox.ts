import { spawn, spawnSync } from "node:child_process";
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = resolve(dirname(fileURLToPath(import.meta.url)), "../..");
export const CLI = join(ROOT, "dist/cli.cjs");
export const GIT = process.env.REF_GIT || "git";

const [major, minor] = spawnSync(GIT, ["version"], { encoding: "utf8" }).stdout.match(/\d+/g)?.map(Number) ?? [];
/** Whether the git at hand is the reference version or later, so that pinned answers can be checked against it. */
export const IS_REFERENCE_GIT = major * 1000 + minor >= 2056;

let scratch: string | undefined;

export function newDirectory() {
  scratch ??= realpathSync(mkdtempSync(join(tmpdir(), "oidex-test-")));
  return mkdtempSync(join(scratch, "d"));
}

export function removeScratch() {
  if (scratch) rmSync(scratch, { recursive: true, force: true });
  scratch = undefined;
}

/** Output is latin1, a character for each byte. */
export interface Answer {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  input?: string | Buffer;
  env?: Record<string, string | undefined>;
  /** For oidex alone. */
  threads?: number;
}

const FIRST_DATE = 1_700_000_000;

/** A directory and an environment in which git and oidex see nothing of the machine's own settings. */
export class Repo {
  time = FIRST_DATE;

  constructor(
    readonly dir: string,
    readonly env: Record<string, string | undefined>,
  ) {}

  static empty() {
    const home = newDirectory();
    writeFileSync(
      join(home, ".gitconfig"),
      '[gc]\nauto = 0\n[maintenance]\nauto = false\n[protocol "file"]\nallow = always\n',
    );
    mkdirSync(join(home, "repo"));
    return new Repo(join(home, "repo"), {
      PATH: process.env.PATH,
      GIT_EXEC_PATH: process.env.GIT_EXEC_PATH,
      OIDEX_TEST_OVERWRITE: process.env.OIDEX_TEST_OVERWRITE,
      OIDEX_TEST_WAIT: process.env.OIDEX_TEST_WAIT,
      HOME: home,
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_CEILING_DIRECTORIES: dirname(home),
      GIT_AUTHOR_NAME: "A",
      GIT_AUTHOR_EMAIL: "a@example.com",
      GIT_COMMITTER_NAME: "C",
      GIT_COMMITTER_EMAIL: "c@example.com",
      TZ: "UTC",
      LC_ALL: "C",
    });
  }

  static init(...options: string[]) {
    const repo = Repo.empty();
    repo.git("init", "-q", "-b", "main", "--template=", ...options);
    return repo;
  }

  static withTwoCommits(...options: string[]) {
    const repo = Repo.init(...options);
    repo.commit("one");
    repo.commit("two");
    return repo;
  }

  get home() {
    return this.env.HOME as string;
  }

  at(path: string, env: Record<string, string | undefined> = {}) {
    return Object.assign(new Repo(resolve(this.dir, path), { ...this.env, ...env }), { time: this.time });
  }

  path(path: string) {
    return resolve(this.dir, path);
  }

  write(path: string, content: string | Buffer) {
    mkdirSync(dirname(this.path(path)), { recursive: true });
    writeFileSync(this.path(path), content);
  }

  /** Replaces a file, which may be read-only or mapped, with what `change` makes of its bytes. */
  alter(path: string, change: (bytes: Buffer) => Buffer | undefined) {
    const bytes = readFileSync(this.path(path));
    rmSync(this.path(path));
    writeFileSync(this.path(path), change(bytes) ?? bytes);
    chmodSync(this.path(path), 0o644);
  }

  packFiles(extension: string, folder = ".git/objects/pack") {
    return readdirSync(this.path(folder))
      .filter((name) => name.endsWith(extension))
      .map((name) => this.path(`${folder}/${name}`));
  }

  loosePath(oid: string) {
    return this.path(`.git/objects/${oid.slice(0, 2)}/${oid.slice(2)}`);
  }

  run(program: string, args: string[], { input = "", env }: RunOptions = {}): Answer {
    const date = `${this.time} +0000`;
    const { status, stdout, stderr, error } = spawnSync(program, args, {
      cwd: this.dir,
      env: { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date, ...this.env, ...env },
      input: typeof input === "string" ? Buffer.from(input, "latin1") : input,
      encoding: "latin1",
      maxBuffer: 2 ** 29,
      timeout: 150_000,
    });
    if (error && (error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
    return { status, stdout, stderr };
  }

  askGit(args: string[], options?: RunOptions) {
    return this.run(GIT, args, options);
  }

  ask(args: string[], options?: RunOptions) {
    const own = options?.threads ? [`--threads=${options.threads}`] : [];
    return this.run(process.execPath, [CLI, ...own, ...args], options);
  }

  /** Runs git, which must succeed, and returns its output without the last newline. */
  git(...args: string[]) {
    return this.pipe("", ...args);
  }

  pipe(input: string | Buffer, ...args: string[]) {
    const { status, stdout, stderr } = this.askGit(args, { input });
    if (status !== 0) throw new Error(`git ${args.join(" ")}: ${stderr}`);
    return stdout.replace(/\n$/, "");
  }

  lines(...args: string[]) {
    return this.git(...args)
      .split("\n")
      .filter(Boolean);
  }

  commit(name: string, files: Record<string, string> = { [`${name}.txt`]: `${name}\n` }) {
    this.time += 1000;
    for (const [path, content] of Object.entries(files)) this.write(path, content);
    this.git("add", "-A");
    this.git("commit", "-q", "--allow-empty", "-m", name);
    return this.git("rev-parse", "HEAD");
  }

  /** Adds a pack of blobs. */
  importBlobs(contents: string[]) {
    const stream = contents.map((content) => `blob\ndata ${content.length}\n${content}\n`).join("");
    this.pipe(stream, "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
  }

  allIds() {
    return this.lines("cat-file", "--batch-all-objects", "--batch-check=%(objectname)");
  }

  /** Starts oidex for a dialogue. */
  serve(args: string[]) {
    const child = spawn(process.execPath, [CLI, ...args], {
      cwd: this.dir,
      env: this.env,
      stdio: ["pipe", "pipe", "ignore"],
    });
    const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    return {
      child,
      /** Returns the last of the replies that it waits for. */
      async ask(line: string, count = 1) {
        child.stdin.write(`${line}\n`);
        for (let skipped = 1; skipped < count; skipped++) await replies.next();
        return (await replies.next()).value;
      },
      [Symbol.dispose]: () => void child.kill(),
    };
  }
}

export function asLines(names: string[]) {
  return names.map((name) => `${name}\n`).join("");
}

export function numbered(count: number, label = "") {
  return Array.from({ length: count }, (_, index) => `${label}${index}`);
}
