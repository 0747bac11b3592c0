import { userInfo } from "node:os";
import { forwardSlashes, IS_WINDOWS, ifPermitted, isAbsolute, isDirectory, readText, stat } from "../platform/files.js";
import type { Watch } from "../platform/fresh.js";
import { type ByteString, fromText, lowerAscii } from "../text.js";
import type { Environment } from "./environment.js";
import { installationOf } from "./installation.js";
import { IS_MACOS } from "./precompose.js";

/** Where users' homes are, and the settings in them. */

/** Git for Windows takes the home drive if it is there, unless it is the system folder that services are given. */
function windowsHome(env: Environment): ByteString | undefined {
  const onDrive = env("HOMEDRIVE") && env("HOMEPATH") && `${env("HOMEDRIVE")}${env("HOMEPATH")}`;
  const isHome = onDrive && lowerAscii(onDrive) !== lowerAscii(`${env("SYSTEMROOT")}\\system32`);
  return isHome && ifPermitted(() => isDirectory(onDrive)) ? onDrive : env("USERPROFILE");
}

/** Node can ask the system's directory of accounts, such as LDAP, only about the user that it runs as. */
function ownHome(user: ByteString): ByteString | undefined {
  try {
    const { username, homedir } = userInfo();
    return fromText(username) === user ? fromText(homedir) : undefined;
  } catch {
    // A process may run under a number that no account has.
    return undefined;
  }
}

function listedHome(user: ByteString): ByteString | undefined {
  const listed = ifPermitted(() => readText("/etc/passwd"))
    ?.split("\n")
    .find((line) => line.startsWith(`${user}:`))
    ?.split(":")[5];
  // On macOS that file has only the system's accounts.
  return listed ?? (IS_MACOS && ifPermitted(() => isDirectory(`/Users/${user}`)) ? `/Users/${user}` : undefined);
}

function homeOf(user: ByteString, env: Environment): ByteString | undefined {
  if (user === "") return env("HOME") ?? (IS_WINDOWS ? windowsHome(env) : undefined);
  return IS_WINDOWS ? undefined : (ownHome(user) ?? listedHome(user));
}

/** Expands `~`, `~user` and `%(prefix)`. Undefined if there is no such folder. */
export function expandHome(path: ByteString, env: Environment): ByteString | undefined {
  const inPrefix = /^%\(prefix\)\/(.*)$/s.exec(path)?.[1];
  if (inPrefix !== undefined) {
    const { prefix } = installationOf(env);
    return isAbsolute(inPrefix) ? inPrefix : prefix && `${prefix}/${inPrefix}`;
  }
  const user = /^~([^/]*)/.exec(path)?.[1];
  if (user === undefined) return path;
  const home = homeOf(user, env);
  return home === undefined ? undefined : forwardSlashes(home) + path.slice(user.length + 1);
}

/** A file in the user's own folder for git, such as `config`. Git for Windows prefers one under `%APPDATA%` that exists. */
export function userFile(name: string, env: Environment, watch: Watch = stat): ByteString | undefined {
  if (env("XDG_CONFIG_HOME")) return `${env("XDG_CONFIG_HOME")}/git/${name}`;
  const appData = IS_WINDOWS && env("APPDATA");
  const roaming = appData && `${forwardSlashes(appData)}/Git/${name}`;
  return roaming && ifPermitted(() => watch(roaming)) ? roaming : expandHome(`~/.config/git/${name}`, env);
}
