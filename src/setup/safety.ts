import { OidexError } from "../errors.js";
import { canonicalPath, isAbsolute, lstat, pathFrom, realPath, stat } from "../platform/files.js";
import { quoteShell } from "../syntax/quoting.js";
import type { ByteString } from "../text.js";
import type { Config } from "./config.js";
import { type ConfigSources, pathSetting, readConfig } from "./config-sources.js";
import { type Environment, environmentFlag } from "./environment.js";

/** The checks on a repository that was found by searching. Its own config has no say in them. */

function protectedConfig(sources: ConfigSources): Config {
  return readConfig(sources, stat);
}

function isOurs(path: ByteString, env: Environment): boolean {
  const user = process.geteuid?.();
  const owner = lstat(path)?.uid;
  return user === undefined || owner === user || (user === 0 && String(owner) === env("SUDO_UID"));
}

function allows(setting: ByteString, path: ByteString, { env, directory }: ConfigSources): boolean {
  if (setting === "*") return true;
  const allowed = pathSetting(setting, directory, env);
  if (allowed === undefined || (!isAbsolute(allowed) && allowed !== ".")) return false;
  if (allowed.endsWith("/*")) return path.startsWith(pathFrom(canonicalPath(allowed.slice(0, -1)), ""));
  return path === realPath(pathFrom(directory, allowed));
}

/** `paths` are the work tree, the `.git` file and the git directory, as far as they exist, in that order. */
export function checkOwnership(paths: ByteString[], sources: ConfigSources): void {
  const { env } = sources;
  if (!environmentFlag(env, "GIT_TEST_ASSUME_DIFFERENT_OWNER", false) && paths.every((path) => isOurs(path, env)))
    return;
  const [top] = paths;
  let isSafe = false;
  for (const { value } of protectedConfig(sources).all("safe.directory")) {
    isSafe = value ? isSafe || allows(value, top, sources) : false;
  }
  if (isSafe) return;
  throw new OidexError(
    "unsafe-repository",
    `detected dubious ownership in repository at '${top}'\nTo add an exception for this directory, call:\n\n` +
      `\tgit config --global --add safe.directory ${/^[A-Za-z0-9+,./:=@_^-]+$/.test(top) ? top : quoteShell(top)}`,
  );
}

export function checkBareAllowed(gitDir: ByteString, sources: ConfigSources): void {
  if (/\/\.git($|\/(worktrees|modules)\/)/.test(gitDir)) return;
  if (protectedConfig(sources).text("safe.barerepository") !== "explicit") return;
  throw new OidexError(
    "unsafe-repository",
    `cannot use bare repository '${gitDir}' (safe.bareRepository is 'explicit')`,
  );
}
