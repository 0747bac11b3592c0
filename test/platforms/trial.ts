import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, copyFileSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { seeded } from "../harness/random.js";
import { type Answer, asLines, newDirectory, Repo, ROOT, type RunOptions } from "../harness/sandbox.js";
import { npmInstall } from "./tools.js";

const FIXTURES = process.env.PLATFORM_FIXTURES;
export const TARBALL = `${FIXTURES}/oidex.tgz`;
const NAMES = ["HEAD", "HEAD~3^{tree}", "HEAD^{/[a-z].*[a-z]}"];

/** A command that runs a JavaScript file. */
export type Runtime = string[];

/** A project that has installed the packed package, and has the program in it. */
export function newProject(...options: string[]) {
  const folder = newDirectory();
  npmInstall(folder, ...options, TARBALL);
  copyFileSync(`${ROOT}/test/platforms/program.mjs`, `${folder}/program.mjs`);
  return folder;
}

/** The large repository, with a cache of its own. */
export function largeRepo(env: RunOptions["env"] = {}) {
  const cache = newDirectory();
  return Repo.empty().at(`${FIXTURES}/repo.git`, { OIDEX_CACHE: cache, OIDEX_MMAP: "on", ...env });
}

/** Like `Repo.run`, but through files, since Node for Windows cannot use the pipes of Unix. */
export function runOn(repo: Repo, [program, ...args]: string[], { input = "", env }: RunOptions = {}): Answer {
  const folder = newDirectory();
  writeFileSync(`${folder}/0`, input, "latin1");
  const stdio = [0, 1, 2].map((fd) => openSync(`${folder}/${fd}`, fd === 0 ? "r" : "w"));
  const options = { cwd: repo.dir, env: { ...repo.env, ...env }, stdio, timeout: 300_000 };
  const { status, error } = spawnSync(program, args, options);
  for (const fd of stdio) closeSync(fd);
  if (error) throw error;
  return { status, stdout: readFileSync(`${folder}/1`, "latin1"), stderr: readFileSync(`${folder}/2`, "latin1") };
}

function sum(text: string) {
  return createHash("sha1").update(text, "latin1").digest("hex");
}

function expectedOfProgram(repo: Repo, ids: string[]) {
  const sumOf = (input: string[], ...args: string[]) => sum(`${repo.pipe(asLines(input), ...args)}\n`);
  return {
    resolved: repo.lines("rev-parse", ...NAMES),
    infos: sumOf(ids, "cat-file", "--batch-check"),
    contents: sumOf(ids, "cat-file", "--batch"),
    commits: sumOf([], "rev-list", "HEAD"),
    tree: sumOf([], "ls-tree", "-r", "--object-only", "HEAD"),
  };
}

/** Runs `program.mjs`, or a bundle of it, without the cache and then with it. Its checksums need WebAssembly. */
export function expectProgramToWork(command: string[], isMapped: boolean, repo = largeRepo(), hasWebAssembly = true) {
  const ids = repo.allIds();
  const list = `${newDirectory()}/list.json`;
  writeFileSync(list, JSON.stringify({ ids, names: NAMES }));
  const stdout = `${JSON.stringify({ ...expectedOfProgram(repo, ids), isMapped })}\n`;
  for (let run = 0; run < 2; run++) {
    expect(runOn(repo, [...command, repo.dir, list])).toEqual({ status: 0, stdout, stderr: "" });
    if (hasWebAssembly) expect(readdirSync(repo.env.OIDEX_CACHE as string)).not.toEqual([]);
  }
}

/** Holds the installed command to git, and sees that the workers and the cache really serve. */
export function expectCommandToWork(runtime: Runtime, project: string, repo = largeRepo()) {
  const oidex = [...runtime, `${project}/node_modules/oidex/dist/cli.cjs`, "--threads=2"];
  // In order, the first chunk would have nothing for a worker, which might then start too late to serve.
  const input = asLines(seeded(1).shuffled(repo.allIds().map((id) => id.slice(0, 10))));
  const expected = sum(repo.askGit(["cat-file", "--batch"], { input }).stdout);
  for (const isCached of [false, true]) {
    const { status, stdout, stderr } = runOn(repo, [...oidex, "cat-file", "--batch"], {
      input,
      env: { OIDEX_TRACE: "1" },
    });
    expect({ status, stdout: sum(stdout) }, stderr).toEqual({ status: 0, stdout: expected });
    expect(stderr).toMatch(/"rowsByThread":\[\d+,[1-9]/);
    expect(stderr.includes('"cellsFilled":0')).toBe(isCached);
  }
  for (const args of [
    ["rev-list", "--parents", "--abbrev-commit", "--since=2001-02-03", "--all"],
    ["rev-parse", "--verify", "HEAD:absent"],
  ])
    expect(runOn(repo, [...oidex, ...args])).toEqual(repo.askGit(args));
}
