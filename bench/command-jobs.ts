import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Peers } from "./peers.js";
import type { Contender, Race } from "./race.js";
import { GIT, ROOT, type Workspace } from "./workspace.js";

/** A job of the command. Nothing is worked out for it until it is chosen. */
export interface CommandJob {
  /** `#` stands for the number of names. */
  question: string;
  /** It is over in milliseconds, so it gets more runs. */
  isBrief?: true;
  prepare(): Race;
}

const SLOW_NAMES = 300;
const EXPAND = ["cat-file", "--buffer", "--batch-check=%(objectname)"];
const HINTED = ["-c", "core.disambiguate=commit", ...EXPAND];
const INFO = ["cat-file", "--buffer", "--batch-check"];
const CONTENTS = ["cat-file", "--buffer", "--batch"];

/** `wantsMore` adds two threads from the start, a cache that starts empty, and the slow ways of JavaScript tools. */
export function commandJobs(
  space: Workspace,
  peers: Peers,
  count: number,
  wantsMore: boolean,
): Record<string, CommandJob> {
  const ids = (most = count): string[] => space.someIds(Math.ceil(most));
  const short = (): string[] => ids().map((oid) => oid.slice(0, 10));
  const more = (...contenders: Contender[]): Contender[] => (wantsMore ? contenders : []);

  const git = (args: string[]): Contender => ({ name: "git", command: [GIT, "-C", space.gitDir, ...args] });
  const oidex = (name: string, args: string[], cache = "off"): Contender => ({
    name,
    command: [process.execPath, join(ROOT, "dist/cli.cjs"), "-C", space.gitDir, ...args],
    env: { OIDEX_CACHE: cache },
  });
  const libgit2 = (job: string | undefined): Contender[] =>
    job && peers.libgit2 ? [{ name: "libgit2", command: [...peers.libgit2, job], isRival: true }] : [];
  const ours = (args: string[]): Contender[] => [
    oidex("oidex", args),
    oidex("oidex, 1 thread", ["--threads=1", ...args]),
    ...more(oidex("oidex, 2 threads", ["--threads=2", ...args])),
  ];
  const racing = (names: string[], args: string[], libgit2Job?: string, ...others: Contender[]): Race => ({
    names,
    contenders: [git(args), ...ours(args), ...libgit2(libgit2Job), ...others],
  });
  let built: string | undefined;
  const byCache = (args: string[]): Contender[] => {
    if (built === undefined) {
      built = space.newPath();
      const { command, env } = oidex("", ["cache", "build"], built);
      execFileSync(command[0], command.slice(1), { env: { ...space.env, ...env } });
    }
    const empty = space.newPath();
    const prepare = (): void => rmSync(empty, { recursive: true, force: true });
    return [oidex("oidex, cached", args, built), ...more({ ...oidex("oidex, first run", args, empty), prepare })];
  };
  const javascript = (mode: string): Contender[] => {
    const driver = [process.execPath, "--import", "tsx", join(ROOT, "bench/drivers/javascript.ts"), space.gitDir];
    return more(
      { name: "isomorphic-git", command: [...driver, "isomorphic-git", mode], most: SLOW_NAMES, isRival: true },
      { name: "git, started for each name", command: [...driver, GIT, mode], most: SLOW_NAMES, isRival: true },
    );
  };

  /** Git has no bulk abbreviation. Its quickest route is `ls-tree` over a tree, kept elsewhere, that lists every id. */
  const gitAbbrev = (names: string[]): Contender => {
    const holder = space.newPath();
    const format = names[0].length > 40 ? "sha256" : "sha1";
    space.git(["init", "-q", "--bare", "--template=", `--object-format=${format}`, holder]);
    writeFileSync(
      `${holder}/objects/info/alternates`,
      space.git(["rev-parse", "--path-format=absolute", "--git-path", "objects"]),
    );
    const body = Buffer.concat(
      names.flatMap((oid, index) => [Buffer.from(`100644 ${index}\0`), Buffer.from(oid, "hex")]),
    );
    const store = ["-C", holder, "-c", "core.compression=0", "hash-object", "--literally", "-t", "tree", "-w"];
    const tree = space.git([...store, "--stdin"], body);
    return git(["-C", holder, "ls-tree", "--abbrev", "--object-only", tree.toString().trim()]);
  };

  /** Prefixes of commits that other objects share, but no other commit. */
  const colliding = (): string[] => {
    const total = space.objectCount;
    const length = Math.max(4, Math.round(Math.log2(total) / 4));
    const counts = new Uint8Array(16 ** length);
    const slotOf = (oid: string): number => Number.parseInt(oid.slice(0, length), 16);
    for (let row = 0; row < total; row++) counts[slotOf(space.idAt(row))]++;
    const shared = space
      .gitLines(["rev-list", "--all", `--max-count=${count}`])
      .filter((oid) => counts[slotOf(oid)] > 1)
      .map((oid) => oid.slice(0, length));
    const chosen = space.pick(shared, Math.ceil(count / 10));
    const answers = space.gitLines(HINTED, chosen.join("\n"));
    return chosen.filter((_, index) => !answers[index].endsWith("ambiguous"));
  };

  const paths = (): string[] => {
    const files = space.gitLines(["ls-tree", "-r", "--name-only", "HEAD"]).filter((path) => !path.startsWith('"'));
    const chosen = space.pick(files, 100);
    return space.gitLines(["rev-list", "-500", "HEAD"]).flatMap((commit) => chosen.map((path) => `${commit}:${path}`));
  };

  return {
    "start-up": {
      question: "`rev-parse --short HEAD`",
      isBrief: true,
      prepare: () =>
        racing(["HEAD"], ["rev-parse", "--short", "HEAD"], "abbreviate", {
          name: "an empty Node program",
          command: [process.execPath, space.writeLines([])],
          isFloor: true,
        }),
    },
    count: {
      question: "`rev-list --count HEAD`",
      prepare: () => racing(["HEAD"], ["rev-list", "--count", "HEAD"], "count"),
    },
    "rev-list": {
      question: "`rev-list HEAD`",
      prepare: () => racing(["HEAD"], ["rev-list", "HEAD"], "commits"),
    },
    "rev-list-objects": {
      question: "`rev-list --objects HEAD`",
      prepare: () => racing(["HEAD"], ["rev-list", "--objects", "--missing=allow-any", "HEAD"]),
    },
    "last-modified-all": {
      question: "`last-modified -r HEAD`",
      prepare: () => racing(["HEAD"], ["last-modified", "-r", "HEAD"]),
    },
    abbrev: {
      question: "# ids to their shortest",
      prepare() {
        const [names, args] = [ids(), ["abbrev", "--stdin"]];
        return {
          names,
          contenders: [gitAbbrev(names), ...ours(args), ...libgit2("abbreviate")],
        };
      },
    },
    "full-info": {
      question: "Type and size of # full ids",
      prepare: () => racing(ids(), INFO, "info", ...byCache(INFO)),
    },
    paths: { question: "Type and size of # paths in 500 commits", prepare: () => racing(paths(), INFO, "info") },
    contents: {
      question: "Contents of # objects",
      prepare: () => racing(ids(count / 10), CONTENTS, "contents", ...javascript("contents")),
    },
    rest: {
      question: "`%(rest)` over # lines of `rev-list --objects`",
      prepare() {
        const lines = space.gitLines(["rev-list", "--objects", "--missing=allow-any", `-${count >> 2}`, "HEAD"]);
        const args = ["cat-file", "--buffer", "--batch-check=%(objectsize) %(rest)"];
        return racing(lines.slice(0, count), args, "rest");
      },
    },
    "disk-size": {
      question: "Size on disk and delta base of # ids",
      prepare: () => racing(ids(), ["cat-file", "--buffer", "--batch-check=%(objectsize:disk) %(deltabase)"]),
    },
    "batch-command": {
      question: "# lines of `--batch-command`",
      prepare() {
        const lines = [...ids(count - 1).map((oid) => `info ${oid}`), "flush"];
        return racing(lines, ["cat-file", "--buffer", "--batch-command"], "batch-command");
      },
    },
    // Git's probes for refs fill the system's cache of folders and slow what follows, so these come last.
    misses: {
      question: "# short ids that match nothing",
      prepare() {
        const names = ids(count / 10).map((oid) => [...oid.slice(0, 14)].reverse().join(""));
        return racing(names, EXPAND, "expand");
      },
    },
    hinted: {
      question: "# shared prefixes, under `core.disambiguate=commit`",
      prepare: () => racing(colliding(), HINTED, undefined, ...byCache(HINTED)),
    },
    expand: {
      question: "# short ids to full ids",
      prepare: () => racing(short(), EXPAND, "expand", ...javascript("expand")),
    },
    "short-info": {
      question: "Type and size of # short ids",
      prepare: () => racing(short(), INFO, "info", ...byCache(INFO)),
    },
  };
}
