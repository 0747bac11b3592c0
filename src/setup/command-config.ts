import { ConfigError } from "../errors.js";
import type { ConfigEntry } from "../formats/config-file.js";
import { unquoteShell } from "../syntax/quoting.js";
import { type ByteString, lowerAscii } from "../text.js";
import type { Environment } from "./environment.js";

/** The command scope: `GIT_CONFIG_COUNT` pairs, then `GIT_CONFIG_PARAMETERS`, then `-c`. */

/** A key as the user spelled it, and its value. */
export type Setting = [key: ByteString, value: ByteString | null];

function refuse(detail: ByteString): ConfigError {
  return new ConfigError("unable to parse command-line config", detail);
}

export function splitSetting(text: ByteString): Setting {
  const equals = text.indexOf("=");
  return equals < 0 ? [text, null] : [text.slice(0, equals), text.slice(equals + 1)];
}

function toEntry([key, value]: Setting): ConfigEntry {
  if (key === "") throw refuse("empty config key");
  const first = key.indexOf(".");
  const last = key.lastIndexOf(".");
  if (last <= 0) throw refuse(`key does not contain a section: ${key}`);
  if (last === key.length - 1) throw refuse(`key does not contain variable name: ${key}`);
  const [section, middle, name] = [key.slice(0, first), key.slice(first, last + 1), key.slice(last + 1)];
  if (!/^[a-z0-9-]*$/i.test(section) || !/^[a-z][a-z0-9-]*$/i.test(name)) throw refuse(`invalid key: ${key}`);
  if (middle.includes("\n")) throw refuse(`invalid key (newline): ${key}`);
  return { key: lowerAscii(section) + middle + lowerAscii(name), value };
}

function countedSettings(env: Environment): Setting[] {
  const count = env("GIT_CONFIG_COUNT") ?? "";
  if (!/^\s*\+?\d*$/.test(count)) throw refuse("bogus count in GIT_CONFIG_COUNT");
  if (Number(count) >= 2 ** 31) throw refuse("too many entries in GIT_CONFIG_COUNT");
  const settings: Setting[] = [];
  for (let index = 0; index < Number(count); index++) {
    const key = env(`GIT_CONFIG_KEY_${index}`);
    const value = env(`GIT_CONFIG_VALUE_${index}`);
    if (key === undefined) throw refuse(`missing config key GIT_CONFIG_KEY_${index}`);
    if (value === undefined) throw refuse(`missing config value GIT_CONFIG_VALUE_${index}`);
    settings.push([key, value]);
  }
  return settings;
}

/** Git hands `-c` down to hooks and aliases as `'key=value'`, `'key'='value'` or `'key'=`, with spaces between. */
function inheritedSettings(env: Environment): Setting[] {
  const settings: Setting[] = [];
  for (let rest = env("GIT_CONFIG_PARAMETERS") ?? ""; rest !== ""; rest = rest.replace(/^\s+/, "")) {
    const key = unquoteShell(rest);
    rest = rest.slice(key?.length ?? 0);
    if (key && rest.startsWith("=")) {
      const value = unquoteShell(rest.slice(1));
      rest = rest.slice(1 + (value?.length ?? 0));
      settings.push([key.value, value?.value ?? null]);
    } else if (key) settings.push(splitSetting(key.value));
    if (!key || /^\S/.test(rest)) throw refuse("bogus format in GIT_CONFIG_PARAMETERS");
  }
  return settings;
}

export function commandConfig(env: Environment, settings: Setting[]): ConfigEntry[] {
  return [...countedSettings(env), ...inheritedSettings(env), ...settings].map(toEntry);
}
