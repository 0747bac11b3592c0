import { forwardSlashes, IS_WINDOWS, ifPermitted, isDirectory, readText } from "../platform/files.js";
import { type ByteString, lowerAscii } from "../text.js";
import type { Environment } from "./environment.js";

/** Where the user's and the system's settings are. */

/** Git for Windows takes the home drive if it is there, unless it is the system folder that services are given. */
function windowsHome(env: Environment): ByteString | undefined {
  const onDrive = env("HOMEDRIVE") && env("HOMEPATH") && `${env("HOMEDRIVE")}${env("HOMEPATH")}`;
  const isHome = onDrive && lowerAscii(onDrive) !== lowerAscii(`${env("SYSTEMROOT")}\\system32`);
  return isHome && ifPermitted(() => isDirectory(onDrive)) ? onDrive : env("USERPROFILE");
}

function homeOf(user: ByteString, env: Environment): ByteString | undefined {
  if (user === "") return env("HOME") ?? (IS_WINDOWS ? windowsHome(env) : undefined);
  const accounts = IS_WINDOWS ? undefined : ifPermitted(() => readText("/etc/passwd"));
  return accounts
    ?.split("\n")
    .find((line) => line.startsWith(`${user}:`))
    ?.split(":")[5];
}

/** Expands `~` and `~user`. Undefined if there is no such home. */
export function expandHome(path: ByteString, env: Environment): ByteString | undefined {
  const user = /^~([^/]*)/.exec(path)?.[1];
  if (user === undefined) return path;
  const home = homeOf(user, env);
  return home === undefined ? undefined : forwardSlashes(home) + path.slice(user.length + 1);
}

/** On Windows any user may make `/etc`, so the file is looked for where Git for Windows installs it. */
export function systemConfigFile(env: Environment): ByteString | undefined {
  if (!IS_WINDOWS) return "/etc/gitconfig";
  const programs = env("PROGRAMW6432") ?? env("PROGRAMFILES");
  return programs && `${forwardSlashes(programs)}/Git/etc/gitconfig`;
}
