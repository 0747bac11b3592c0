import {
  forwardSlashes,
  IS_WINDOWS,
  ifPermitted,
  isAbsolute,
  isDirectory,
  PATH_LIST_SEPARATOR,
  realPath,
  stat,
} from "../platform/files.js";
import type { ByteString } from "../text.js";
import type { Environment } from "./environment.js";
import { IS_MACOS } from "./precompose.js";

/**
 * Where the system's settings are depends on how git was built, and only git could say for sure. They are looked for
 * beside the git that `PATH` leads to, which is never started.
 */

export interface Installation {
  /** What `%(prefix)` stands for in a path. */
  prefix: ByteString | undefined;
  /** The folder of `gitconfig` and `gitattributes`. */
  systemFolder: ByteString | undefined;
  /** Apple's git has a folder of defaults too, which it reads first. */
  vendorFolder?: ByteString | undefined;
}

const ANY_EXECUTE_BIT = 0o111;
const APPLES_STAND_IN = "/usr/bin/git";
/** The link that `xcode-select` sets, and where Apple's tools are taken from without one. */
const DEVELOPER_FOLDERS = [
  "/var/db/xcode_select_link",
  "/Applications/Xcode.app/Contents/Developer",
  "/Library/Developer/CommandLineTools",
];

function gitOnPath(env: Environment): ByteString | undefined {
  for (const folder of (env("PATH") ?? "").split(PATH_LIST_SEPARATOR).filter(isAbsolute)) {
    const program = `${folder}/${IS_WINDOWS ? "git.exe" : "git"}`;
    const stats = ifPermitted(() => stat(program));
    if (stats?.isFile() && (IS_WINDOWS || stats.mode & ANY_EXECUTE_BIT)) return realPath(program);
  }
  return undefined;
}

function hasSettings(folder: ByteString): boolean {
  return ["gitconfig", "gitattributes"].some((name) => ifPermitted(() => stat(`${folder}/${name}`)));
}

/** On Windows any user may make `/etc`, so it is never read there. */
function onWindows(program: ByteString | undefined, env: Environment): Installation {
  const programs = env("PROGRAMW6432") ?? env("PROGRAMFILES");
  const found = /^(.+?)\/(?:cmd|(?:mingw\d+\/|clangarm64\/)?bin)\/git\.exe$/i.exec(program ?? "")?.[1];
  const root = found && hasSettings(`${found}/etc`) ? found : programs && `${forwardSlashes(programs)}/Git`;
  return { prefix: root && `${root}/mingw64`, systemFolder: root && `${root}/etc` };
}

function fromApple(env: Environment): Installation {
  const named = env("DEVELOPER_DIR")?.replace(/\.app\/?$/, ".app/Contents/Developer");
  const developer = (named ? [named] : DEVELOPER_FOLDERS).find((folder) => ifPermitted(() => isDirectory(folder)));
  const prefix = developer && `${developer}/usr`;
  return { prefix, systemFolder: "/etc", vendorFolder: prefix && `${prefix}/share/git-core` };
}

function findInstallation(env: Environment): Installation {
  const program = gitOnPath(env);
  if (IS_WINDOWS) return onWindows(program, env);
  if (IS_MACOS && (program ?? APPLES_STAND_IN) === APPLES_STAND_IN) return fromApple(env);
  const prefix = /^(.+)\/bin\/[^/]+$/.exec(program ?? "")?.[1] ?? "/usr";
  // Homebrew keeps each version in a folder of its own, and the settings above them all.
  const own = `${prefix.replace(/\/Cellar\/[^/]+\/[^/]+$/, "")}/etc`;
  // What is found may be a script around the system's git, or a build that was told to use /etc.
  return { prefix, systemFolder: prefix !== "/usr" && hasSettings(own) ? own : "/etc" };
}

const installations = new WeakMap<Environment, Installation>();

/** It is looked for once for each open repository. */
export function installationOf(env: Environment): Installation {
  const installation = installations.get(env) ?? findInstallation(env);
  installations.set(env, installation);
  return installation;
}
