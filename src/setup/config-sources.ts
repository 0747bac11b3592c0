import { ConfigError } from "../errors.js";
import { type ConfigEntry, parseConfigFile } from "../formats/config-file.js";
import {
  canonicalPath,
  forwardSlashes,
  ifPermitted,
  isAbsent,
  isAbsolute,
  parentOf,
  pathFrom,
  readText,
  stat,
} from "../platform/files.js";
import type { Watch } from "../platform/fresh.js";
import { matchesGlob } from "../syntax/glob.js";
import type { ByteString } from "../text.js";
import { badValue, Config, textOf } from "./config.js";
import { type Environment, environmentFlag } from "./environment.js";
import { expandHome, userFile } from "./home.js";
import { installationOf } from "./installation.js";

const MAX_INCLUDE_DEPTH = 10;

/** Where settings come from. Without `repository` this is what git calls protected configuration. */
export interface ConfigSources {
  env: Environment;
  /** The directory from which relative file names count. */
  directory: ByteString;
  command: ConfigEntry[];
  repository?: {
    files: ByteString[];
    /** The spellings of the git directory that `includeIf "gitdir:"` may match. */
    gitDirs: ByteString[];
    /** Empty if bare. The first is the real path, which alone `includeIf "worktree:"` may match. */
    workTrees?: ByteString[];
    currentBranch(): ByteString | undefined;
  };
}

/** A setting that names a path. With `:(optional)` before it, one that does not exist counts as not set. */
export function pathSetting(text: ByteString, directory: ByteString, env: Environment): ByteString | undefined {
  const written = text.replace(/^:\(optional\)/, "");
  const path = expandHome(written, env);
  return path === undefined || written === text || stat(pathFrom(directory, path)) ? path : undefined;
}

function systemFiles(env: Environment): (ByteString | undefined)[] {
  const { vendorFolder, systemFolder } = installationOf(env);
  return [
    vendorFolder && `${vendorFolder}/gitconfig`,
    env("GIT_CONFIG_SYSTEM") ?? (systemFolder && `${systemFolder}/gitconfig`),
  ];
}

function userFiles(env: Environment, watch: Watch): ByteString[] {
  const system = environmentFlag(env, "GIT_CONFIG_NOSYSTEM", false) ? [] : systemFiles(env);
  const named = env("GIT_CONFIG_GLOBAL");
  const global = named === undefined ? [userFile("config", env, watch), expandHome("~/.gitconfig", env)] : [named];
  return [...system, ...global].filter((path): path is ByteString => Boolean(path));
}

function isRemoteUrl(entry: ConfigEntry): boolean {
  return /^remote\..+\.url$/s.test(entry.key);
}

function withDirectoryRule(pattern: ByteString): ByteString {
  return pattern.endsWith("/") ? `${pattern}**` : pattern;
}

/** One pass over every source, with includes expanded in place. */
class ConfigReader {
  private urls: ByteString[] | undefined;

  /** A pass that only collects URLs takes every `hasconfig:` condition as true, to see what it would bring. */
  constructor(
    private readonly sources: ConfigSources,
    private readonly watch: Watch,
    private readonly isCollectingUrls: boolean,
  ) {}

  readAll(): ConfigEntry[] {
    const { env, repository, command } = this.sources;
    const user = userFiles(env, this.watch).flatMap((file) => ifPermitted(() => this.read(file)) ?? []);
    const local = (repository?.files ?? []).flatMap((file) => this.read(file) ?? []);
    return this.expand([...user, ...local, ...command], 0);
  }

  private read(file: ByteString): ConfigEntry[] | undefined {
    const path = pathFrom(this.sources.directory, file);
    const text = this.watch(path) || !isAbsent(path) ? readText(path) : undefined;
    return text === undefined ? undefined : parseConfigFile(text, file);
  }

  private expand(entries: ConfigEntry[], depth: number): ConfigEntry[] {
    return entries.flatMap((entry) => {
      const condition = /^includeif\.(.*)\.path$/s.exec(entry.key)?.[1];
      if (condition === undefined ? entry.key !== "include.path" : !this.holds(condition, entry)) return [entry];
      const included = this.include(entry, depth + 1);
      if (condition !== undefined && this.isCollectingUrls && included.some(isRemoteUrl)) {
        throw new ConfigError(
          "remote URLs cannot be configured in file directly or indirectly included by includeIf.hasconfig:remote.*.url",
        );
      }
      return [entry, ...included];
    });
  }

  private include(entry: ConfigEntry, depth: number): ConfigEntry[] {
    let file = expandHome(textOf(entry), this.sources.env);
    if (file === undefined) throw badValue(entry, `could not expand include path '${entry.value}'`);
    if (!isAbsolute(file)) {
      if (entry.file === undefined)
        throw new ConfigError("unable to parse command-line config", "relative config includes must come from files");
      file = entry.file.slice(0, forwardSlashes(entry.file).lastIndexOf("/") + 1) + file;
    }
    const entries = this.read(file);
    if (entries && depth > MAX_INCLUDE_DEPTH) {
      throw new ConfigError(
        `exceeded maximum include depth (${MAX_INCLUDE_DEPTH}) while including\n\t${file}\nfrom\n` +
          `\t${entry.file ?? "the command line"}\nThis might be due to circular includes.`,
      );
    }
    return this.expand(entries ?? [], depth);
  }

  private holds(condition: ByteString, entry: ConfigEntry): boolean {
    const [, keyword, pattern] =
      /^((?:gitdir|worktree)(?:\/i)?|onbranch|hasconfig:remote\.\*\.url):(.*)$/s.exec(condition) ?? [];
    if (keyword === undefined) return false;
    const { gitDirs = [], workTrees = [] } = this.sources.repository ?? {};
    const ignoreCase = keyword.endsWith("/i");
    if (keyword.startsWith("gitdir")) return this.matchesAny(gitDirs, pattern, ignoreCase, entry);
    if (keyword.startsWith("worktree")) return this.matchesAny(workTrees.slice(0, 1), pattern, ignoreCase, entry);
    if (keyword === "onbranch") {
      const branch = this.sources.repository?.currentBranch();
      return branch !== undefined && matchesGlob(withDirectoryRule(pattern), branch, { pathname: true });
    }
    if (this.isCollectingUrls) return true;
    this.urls ??= new ConfigReader(this.sources, this.watch, true).readAll().filter(isRemoteUrl).map(textOf);
    return this.urls.some((url) => matchesGlob(pattern, url, { pathname: true }));
  }

  private matchesAny(paths: ByteString[], written: ByteString, ignoreCase: boolean, entry: ConfigEntry): boolean {
    const { env, directory } = this.sources;
    const realHome: Environment = (name) => {
      if (name !== "HOME") return env(name);
      const home = expandHome("~", env);
      return home && canonicalPath(pathFrom(directory, home));
    };
    let pattern = expandHome(written, realHome) ?? written;
    if (pattern.startsWith("./")) {
      if (entry.file === undefined) return false;
      pattern = parentOf(canonicalPath(pathFrom(directory, entry.file))).replace(/[*?[\\]/g, "\\$&") + pattern.slice(1);
    } else if (!isAbsolute(pattern)) pattern = `**/${pattern}`;
    const options = { pathname: true, ignoreCase };
    return paths.some((path) => matchesGlob(withDirectoryRule(pattern), path, options));
  }
}

export function readConfig(sources: ConfigSources, watch: Watch): Config {
  return new Config(new ConfigReader(sources, watch, false).readAll());
}
