import { ConfigError } from "../errors.js";
import type { ConfigEntry } from "../formats/config-file.js";
import type { ByteString } from "../text.js";
import { parseBoolean, parseInteger } from "./environment.js";

/** The error that git gives for a value it cannot use: the reason, and then where the value came from. */
export function badValue(entry: ConfigEntry, detail: ByteString): ConfigError {
  const message =
    entry.file === undefined
      ? `unable to parse '${entry.key}' from command-line config`
      : `bad config variable '${entry.key}' in file '${entry.file}' at line ${entry.line}`;
  return new ConfigError(message, detail);
}

export function textOf(entry: ConfigEntry): ByteString {
  if (entry.value === null) throw badValue(entry, `missing value for '${entry.key}'`);
  return entry.value;
}

/** A value that fits a C `int`, as git's numeric settings must. */
export function integerOf({ key, value, file }: ConfigEntry): number {
  const number = parseInteger(value ?? "");
  if (number !== undefined && Math.abs(number) < 2 ** 31) return number;
  const origin = file === undefined ? "" : ` in file ${file}`;
  const reason = number === undefined ? "invalid unit" : "out of range";
  throw new ConfigError(`bad numeric config value '${value ?? ""}' for '${key}'${origin}: ${reason}`);
}

export function booleanOf(entry: ConfigEntry): boolean {
  const value = parseBoolean(entry.value);
  if (value === undefined) throw new ConfigError(`bad boolean config value '${entry.value}' for '${entry.key}'`);
  return value;
}

/** Settings in the order that git reads them, so the last of a key wins. Keys take the form of ConfigEntry's. */
export class Config {
  private readonly byKey = new Map<ByteString, ConfigEntry[]>();

  constructor(readonly entries: ConfigEntry[]) {
    for (const entry of entries) {
      const known = this.byKey.get(entry.key);
      if (known) known.push(entry);
      else this.byKey.set(entry.key, [entry]);
    }
  }

  all(key: ByteString): ConfigEntry[] {
    return this.byKey.get(key) ?? [];
  }

  /** Reads every value, since git refuses a bad one even where a later one overrides it. */
  last<T>(key: ByteString, read: (entry: ConfigEntry) => T): T | undefined {
    return this.all(key).map(read).at(-1);
  }

  text(key: ByteString): ByteString | undefined {
    return this.last(key, textOf);
  }

  boolean(key: ByteString): boolean | undefined {
    return this.last(key, booleanOf);
  }
}
