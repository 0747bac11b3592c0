import type { Report } from "../errors.js";
import {
  canonicalPath,
  forwardSlashes,
  IS_WINDOWS,
  isAbsolute,
  PATH_LIST_SEPARATOR,
  parentOf,
  pathBelow,
  pathFrom,
  realPath,
  stat,
} from "../platform/files.js";
import { type ByteString, trimEnd } from "../text.js";
import { type ConfigSources, readConfig } from "./config-sources.js";
import { type Environment, environmentFlag } from "./environment.js";
import { checkDotGit, followGitFile, isGitDirectory, linkedCommonDir, notARepository } from "./git-directory.js";
import { type Precompose, precomposer } from "./precompose.js";
import { type RepositoryFormat, readFormat } from "./repository-format.js";
import { checkBareAllowed, checkOwnership } from "./safety.js";

/** Where a repository is, as seen from one directory. Paths are absolute and real unless they say otherwise. */
export interface Location {
  cwd: ByteString;
  /** Where git would work from: the top of the work tree when `cwd` is in it, and otherwise `cwd`. */
  base: ByteString;
  gitDir: ByteString;
  commonDir: ByteString;
  /** The git directory as git would print it, counting from `base`. */
  shownGitDir: ByteString;
  shownCommonDir: ByteString;
  workTree: ByteString | undefined;
  /** From the top of the work tree to `cwd`: empty, or ending in a slash. */
  prefix: ByteString;
  format: RepositoryFormat;
  /** Only on macOS. `prefix` has been through it, and the other paths are as the disk spells them. */
  precompose: Precompose | undefined;
}

interface Found {
  /** Counts from `directory`. */
  gitDir: ByteString;
  directory: ByteString;
  how: "named" | "beside its work tree" | "bare";
}

/** The deepest ceiling above `cwd`. After an empty entry, ceilings are taken to be real paths already. */
function ceilingOf(cwd: ByteString, env: Environment): ByteString | undefined {
  const entries = env("GIT_CEILING_DIRECTORIES")?.split(PATH_LIST_SEPARATOR) ?? [];
  return entries
    .map((entry, index) =>
      !isAbsolute(entry) ? undefined : entries.slice(0, index).includes("") ? forwardSlashes(entry) : realPath(entry),
    )
    .map((entry) => entry && (trimEnd(entry, "/") || "/"))
    .filter((entry): entry is ByteString => entry !== undefined && Boolean(pathBelow(entry, cwd)))
    .sort((a, b) => b.length - a.length)[0];
}

function lookIn(directory: ByteString, sources: ConfigSources): Found | undefined {
  const { env, directory: cwd } = sources;
  const dotGit = pathFrom(directory, ".git");
  const linked = followGitFile(dotGit, cwd, env);
  if (linked !== undefined || isGitDirectory(dotGit, cwd, env)) {
    checkOwnership([directory, dotGit, linked ?? dotGit], sources);
    return { gitDir: linked ?? ".git", directory, how: "beside its work tree" };
  }
  checkDotGit(dotGit);
  if (!isGitDirectory(directory, cwd, env)) return undefined;
  checkBareAllowed(directory, sources);
  checkOwnership([directory], sources);
  return { gitDir: ".", directory, how: "bare" };
}

function find(sources: ConfigSources): Found {
  const { env, directory: cwd } = sources;
  const named = env("GIT_DIR");
  if (named !== undefined) {
    const gitDir = followGitFile(named, cwd, env) ?? named;
    if (gitDir === "" || !isGitDirectory(pathFrom(cwd, gitDir), cwd, env))
      throw notARepository(`not a git repository: '${gitDir}'`);
    return { gitDir, directory: cwd, how: "named" };
  }
  const ceiling = ceilingOf(cwd, env);
  // Git for Windows does not tell volumes apart.
  const device =
    environmentFlag(env, "GIT_DISCOVERY_ACROSS_FILESYSTEM", false) || IS_WINDOWS ? undefined : stat(cwd)?.dev;
  for (let directory = cwd; ; directory = parentOf(directory)) {
    const found = lookIn(directory, sources);
    if (found) return found;
    const parent = parentOf(directory);
    if (parent === directory || (ceiling !== undefined && !pathBelow(ceiling, parent))) {
      throw notARepository("not a git repository (or any of the parent directories): .git");
    }
    if (device !== undefined && stat(parent)?.dev !== device) {
      throw notARepository(
        `not a git repository (or any parent up to mount point ${parent})\n` +
          "Stopping at filesystem boundary (GIT_DISCOVERY_ACROSS_FILESYSTEM not set).",
      );
    }
  }
}

/** The work tree itself may be still to come, but the directory that holds it must exist. */
function workTreeAt(path: ByteString): ByteString {
  const workTree = canonicalPath(path);
  let absent: ByteString | undefined;
  for (let above = parentOf(workTree); !stat(above); above = parentOf(above)) absent = above;
  if (absent) throw notARepository(`Invalid path '${absent}': No such file or directory`);
  return workTree;
}

function workTreeOf(
  found: Found,
  format: RepositoryFormat,
  { env, directory: cwd }: ConfigSources,
  report: Report,
): ByteString | undefined {
  const named = env("GIT_WORK_TREE");
  if (named === "") throw notARepository("The empty string is not a valid path");
  if (named !== undefined) return workTreeAt(pathFrom(cwd, named));
  if (format.isBare) {
    if (format.workTree !== undefined) report("warning", "core.bare and core.worktree do not make sense");
    return undefined;
  }
  if (format.workTree !== undefined) {
    const path = pathFrom(pathFrom(found.directory, found.gitDir), format.workTree);
    if (isAbsolute(format.workTree) || stat(path)) return workTreeAt(path);
    throw notARepository(`cannot chdir to '${format.workTree}': No such file or directory`);
  }
  if (found.how === "named") return environmentFlag(env, "GIT_IMPLICIT_WORK_TREE", true) ? cwd : undefined;
  return found.how === "bare" ? undefined : found.directory;
}

/** Finds the repository for `sources.directory`, which is a real path, by git's rules. */
export function discover(sources: ConfigSources, report: Report): Location {
  const { env, directory: cwd } = sources;
  const found = find(sources);
  const gitDir = canonicalPath(pathFrom(found.directory, found.gitDir));
  const elsewhere = env("GIT_COMMON_DIR") ?? linkedCommonDir(gitDir);
  const format = readFormat(found.directory, found.gitDir, elsewhere ?? found.gitDir, env);

  const workTree = workTreeOf(found, format, sources, report);
  const below = workTree === undefined ? undefined : pathBelow(workTree, cwd);
  const base = below && workTree !== undefined ? workTree : cwd;
  const isWorkTreeNamed = env("GIT_WORK_TREE") !== undefined || format.workTree !== undefined;
  const keepsSpelling = found.directory === base && (base === cwd || !isWorkTreeNamed);
  const shownGitDir = keepsSpelling ? found.gitDir : gitDir;
  const commonDir = elsewhere === undefined ? gitDir : canonicalPath(pathFrom(base, elsewhere));
  const precompose = precomposer(() => {
    const files = [`${commonDir}/config`, ...(format.hasWorktreeConfig ? [`${gitDir}/config.worktree`] : [])];
    const repository = { files, gitDirs: [gitDir], currentBranch: () => undefined };
    return readConfig({ ...sources, repository }, stat).boolean("core.precomposeunicode") ?? false;
  });
  const prefix = below ? `${below}/` : "";
  return {
    cwd,
    base,
    gitDir,
    commonDir,
    shownGitDir,
    shownCommonDir: elsewhere ?? shownGitDir,
    workTree,
    prefix: precompose?.(prefix) ?? prefix,
    format,
    precompose,
  };
}
