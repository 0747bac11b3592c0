import { pathFrom } from "../platform/files.js";
import type { ByteString } from "../text.js";
import type { Location } from "./discovery.js";
import type { Environment } from "./environment.js";

/** Which parts of a git directory all work trees share, as gitrepository-layout(5) lists them. */
const SHARED_FILE = /^(config|gc\.pid|packed-refs|shallow)$/;
const SHARED_FOLDER = /^(branches|common|hooks|info|logs|lost-found|objects|refs|remotes|worktrees|rr-cache|svn)(\/|$)/;
const OWN = /^(info\/+sparse-checkout$|logs\/+HEAD$|(logs\/+)?refs\/+(bisect|rewritten|worktree)(\/|$))/;

function isShared(path: ByteString): boolean {
  const name = path.replace(/\.lock$/, "");
  return SHARED_FILE.test(name) || (SHARED_FOLDER.test(name) && !OWN.test(name));
}

/** Where `$GIT_DIR/<path>` really is, spelled as git prints it and counting from `location.base`. */
export function shownGitPath(
  location: Location,
  env: Environment,
  path: ByteString,
  hooksPath?: ByteString,
): ByteString {
  const moved = (folder: string, to: ByteString | undefined): ByteString | undefined => {
    if (to === undefined || (path !== folder && !path.startsWith(`${folder}/`))) return undefined;
    return path === folder ? to : to + path.slice(folder.length);
  };
  const named = /^info\/+grafts$/.test(path)
    ? env("GIT_GRAFT_FILE")
    : path === "index"
      ? env("GIT_INDEX_FILE")
      : undefined;
  const directory = isShared(path) ? location.shownCommonDir : location.shownGitDir;
  const shown =
    named ??
    moved("objects", env("GIT_OBJECT_DIRECTORY")) ??
    moved("hooks", hooksPath) ??
    pathFrom(directory, "") + path;
  return shown.replace(/^\.\/+/, "");
}

export function gitPath(location: Location, env: Environment, path: ByteString): ByteString {
  return pathFrom(location.base, shownGitPath(location, env, path));
}
