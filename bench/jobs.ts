import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GIT, ROOT, type Workspace } from "./workspace.js";

export interface Contender {
  name: string;
  command: string[];
  env?: Record<string, string>;
  /** For those that would take hours: how many of the names it gets. Its time is then compared for each name. */
  most?: number;
  /** Runs, untimed, before each run. */
  prepare?: () => void;
  /** Another library may fail or disagree, which is reported. For oidex that ends the benchmark. */
  isRival?: boolean;
  /** Prints nothing to compare: it only shows what starting costs. */
  isFloor?: boolean;
}

/** The first contender is git, against which the others are checked and measured. */
export interface Job {
  names: string[];
  contenders: Contender[];
}

const SLOW_NAMES = 300;
const EXPAND = ["cat-file", "--buffer", "--batch-check=%(objectname)"];
const INFO = ["cat-file", "--buffer", "--batch-check"];
const CONTENTS = ["cat-file", "--buffer", "--batch"];

/** The jobs that are timed as whole processes, and the ids that they ask about. */
export function processJobs(space: Workspace, count: number): { ids: string[]; jobs: Record<string, () => Job> } {
  const listing = space.git(["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"]);
  const width = listing.indexOf("\n") + 1;
  const total = listing.length / width;
  const idAt = (row: number): string => listing.toString("latin1", row * width, (row + 1) * width - 1);
  const ids = space.sample(total, count).map(idAt);
  const short = ids.map((oid) => oid.slice(0, 10));
  const libgit2 = space.buildLibgit2();

  const git = (args: string[]): Contender => ({ name: "git", command: [GIT, "-C", space.gitDir, ...args] });
  const oidex = (name: string, args: string[], cache = "off"): Contender => ({
    name,
    command: [process.execPath, join(ROOT, "dist/cli.cjs"), "-C", space.gitDir, ...args],
    env: { OIDEX_CACHE: cache },
  });
  const byThreads = (args: string[]): Contender[] => [
    oidex("oidex", args),
    oidex("oidex, 1 thread", ["--threads=1", ...args]),
    oidex("oidex, 2 threads", ["--threads=2", ...args]),
  ];
  const byCache = (args: string[]): Contender[] => {
    const [empty, built] = [space.newPath(), space.newPath()];
    const { command, env } = oidex("", ["cache", "build"], built);
    execFileSync(command[0], command.slice(1), { env: { ...space.env, ...env } });
    const prepare = (): void => rmSync(empty, { recursive: true, force: true });
    return [{ ...oidex("oidex, first run", args, empty), prepare }, oidex("oidex, cached", args, built)];
  };
  const native = (mode: string): Contender[] =>
    libgit2 ? [{ name: "libgit2", command: [libgit2, space.gitDir, mode], isRival: true }] : [];
  const javascript = (mode: string): Contender[] =>
    ["isomorphic-git", GIT].map((tool) => ({
      name: tool === GIT ? "git, started for each name" : tool,
      command: [
        process.execPath,
        "--import",
        "tsx",
        join(ROOT, "bench/drivers/javascript.ts"),
        space.gitDir,
        tool,
        mode,
      ],
      most: SLOW_NAMES,
      isRival: true,
    }));

  /** Git has no bulk abbreviation. Its quickest route is `ls-tree` over a tree, kept elsewhere, that lists every id. */
  const gitAbbrev = (): Contender => {
    const holder = space.newPath();
    space.git(["init", "-q", "--bare", "--template=", `--object-format=${width > 41 ? "sha256" : "sha1"}`, holder]);
    writeFileSync(
      `${holder}/objects/info/alternates`,
      space.git(["rev-parse", "--path-format=absolute", "--git-path", "objects"]),
    );
    const body = Buffer.concat(
      ids.flatMap((oid, index) => [Buffer.from(`100644 ${index}\0`), Buffer.from(oid, "hex")]),
    );
    const [tree] = space
      .git(
        ["-C", holder, "-c", "core.compression=0", "hash-object", "--literally", "-t", "tree", "-w", "--stdin"],
        body,
      )
      .toString()
      .split("\n");
    return git(["-C", holder, "ls-tree", "--abbrev", "--object-only", tree]);
  };

  /** Prefixes of commits that other objects share, but no other commit. */
  const colliding = (): string[] => {
    const length = Math.max(4, Math.round(Math.log2(total) / 4));
    const counts = new Uint8Array(16 ** length);
    const slotOf = (oid: string): number => Number.parseInt(oid.slice(0, length), 16);
    for (let row = 0; row < total; row++) counts[slotOf(idAt(row))]++;
    const prefixes = space
      .gitLines(["rev-list", "--all", `--max-count=${count}`])
      .filter((oid) => counts[slotOf(oid)] > 1)
      .map((oid) => oid.slice(0, length));
    const chosen = space.sample(prefixes.length, count / 10).map((index) => prefixes[index]);
    const [program, ...args] = oidex("", ["-c", "core.disambiguate=commit", ...EXPAND]).command;
    const answers = execFileSync(program, args, {
      input: chosen.join("\n"),
      encoding: "latin1",
      maxBuffer: 2 ** 30,
      stdio: ["pipe", "pipe", "ignore"],
      env: space.env,
    }).split("\n");
    return chosen.filter((_, index) => !answers[index].endsWith("ambiguous"));
  };

  const paths = (): string[] => {
    const files = space.gitLines(["ls-tree", "-r", "--name-only", "HEAD"]).filter((path) => !path.startsWith('"'));
    const chosen = space.sample(files.length, 100).map((index) => files[index]);
    return space.gitLines(["rev-list", "-500", "HEAD"]).flatMap((commit) => chosen.map((path) => `${commit}:${path}`));
  };
  const hinted = ["-c", "core.disambiguate=commit", ...EXPAND];
  const misses = (): string[] => ids.slice(0, count / 10).map((oid) => [...oid.slice(0, 14)].reverse().join(""));
  const pair = (names: string[], args: string[]): Job => ({ names, contenders: [git(args), oidex("oidex", args)] });
  const once = (args: string[]): Job => ({
    names: [""],
    contenders: [
      git(args),
      oidex("oidex", args),
      { name: "node, empty program", command: [process.execPath, space.writeLines([])], isFloor: true },
    ],
  });

  const jobs: Record<string, () => Job> = {
    expand: () => ({
      names: short,
      contenders: [git(EXPAND), ...byThreads(EXPAND), ...native("expand"), ...javascript("expand")],
    }),
    hinted: () => ({ names: colliding(), contenders: [git(hinted), oidex("oidex", hinted), ...byCache(hinted)] }),
    misses: () => ({ names: misses(), contenders: [git(EXPAND), oidex("oidex", EXPAND), ...native("expand")] }),
    abbrev: () => ({ names: ids, contenders: [gitAbbrev(), ...byThreads(["abbrev", "--stdin"])] }),
    "short-info": () => ({
      names: short,
      contenders: [git(INFO), oidex("oidex", INFO), ...byCache(INFO), ...native("info")],
    }),
    "full-info": () => ({
      names: ids,
      contenders: [git(INFO), ...byThreads(INFO), ...byCache(INFO), ...native("info")],
    }),
    paths: () => ({ names: paths(), contenders: [git(INFO), oidex("oidex", INFO), ...native("info")] }),
    contents: () => ({
      names: ids.slice(0, count / 10),
      contenders: [git(CONTENTS), ...byThreads(CONTENTS), ...native("contents"), ...javascript("contents")],
    }),
    rest: () =>
      pair(space.gitLines(["rev-list", "--objects", "HEAD"]), [
        "cat-file",
        "--buffer",
        "--batch-check=%(objectsize) %(rest)",
      ]),
    "disk-size": () => pair(ids, ["cat-file", "--buffer", "--batch-check=%(objectsize:disk) %(deltabase)"]),
    "batch-command": () =>
      pair([...ids.map((oid) => `info ${oid}`), "flush"], ["cat-file", "--buffer", "--batch-command"]),
    "start-up": () => once(["rev-parse", "--short", "HEAD"]),
    count: () => once(["rev-list", "--count", "HEAD"]),
  };
  return { ids, jobs };
}
