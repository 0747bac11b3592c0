import { ConfigError } from "../errors.js";
import { IS_WINDOWS } from "../platform/files.js";
import { variableBytes } from "../platform/process.js";
import { wallTime } from "../platform/time.js";
import { type ByteString, lowerAscii } from "../text.js";

/** Looks up an environment variable. */
export type Environment = (name: string) => ByteString | undefined;

/** The prefixes of the variables that matter. They are copied, so later changes do not move a repository. */
const RELEVANT = /^(GIT_|OIDEX_|XDG_|HOME$|PATH$|DEVELOPER_DIR$|SUDO_UID$|PWD$|NO_COLOR$|TERM$)/;
const RELEVANT_ON_WINDOWS =
  /^(HOMEDRIVE|HOMEPATH|USERPROFILE|APPDATA|LOCALAPPDATA|PROGRAMFILES|PROGRAMW6432|SYSTEMROOT)$/;

export function captureEnvironment(
  variables: Record<string, string | undefined>,
  overrides: Map<string, ByteString> = new Map(),
): Environment {
  const values = new Map<string, ByteString>();
  for (const spelling of Object.keys(variables)) {
    const name = IS_WINDOWS ? spelling.toUpperCase() : spelling;
    const value =
      RELEVANT.test(name) || (IS_WINDOWS && RELEVANT_ON_WINDOWS.test(name)) ? variables[spelling] : undefined;
    if (value !== undefined) values.set(name, variableBytes(name, value));
  }
  return (name) => overrides.get(name) ?? values.get(name);
}

/** A number as git's settings write it: decimal, octal or hex, with an optional k, m or g. */
export function parseInteger(text: ByteString): number | undefined {
  const match = /^\s*([+-]?)(?:0x([0-9a-f]+)|(0[0-7]*)|([1-9]\d*))([kmg]?)$/i.exec(text);
  if (!match) return undefined;
  const [, sign, hex, octal, decimal, unit] = match;
  const value = Number.parseInt(hex ?? octal ?? decimal, hex ? 16 : octal ? 8 : 10);
  return (sign === "-" ? -value : value) * 1024 ** (unit ? "kmg".indexOf(unit.toLowerCase()) + 1 : 0);
}

export function parseBoolean(text: ByteString | null): boolean | undefined {
  const word = text === null ? "true" : lowerAscii(text);
  if (["true", "yes", "on"].includes(word)) return true;
  if (["false", "no", "off", ""].includes(word)) return false;
  const number = parseInteger(word);
  return number === undefined ? undefined : number !== 0;
}

export function environmentFlag(env: Environment, name: string, otherwise: boolean): boolean {
  const text = env(name);
  const value = text === undefined ? otherwise : parseBoolean(text);
  if (value === undefined) throw new ConfigError(`bad boolean environment value '${text}' for '${name}'`);
  return value;
}

/** Git's clock, which its tests fix through the environment. */
export function currentTime(env: Environment): number {
  const fixed = env("GIT_TEST_DATE_NOW");
  return fixed === undefined ? Math.floor(wallTime() / 1000) : Number.parseInt(fixed, 10) || 0;
}
