import type { ConfigEntry } from "../formats/config-file.js";
import { type Hash, MIN_PREFIX } from "../formats/ids/oid.js";
import { lowerAscii } from "../text.js";
import type { Hint } from "../types.js";
import { badValue, type Config, integerOf, textOf } from "./config.js";

export const HINTS: readonly Hint[] = ["commit", "committish", "tree", "treeish", "blob"];

export function hintNamed(word: string | undefined): Hint | undefined {
  return HINTS.find((hint) => hint === word);
}

/** The `core` settings that bear on names, checked as soon as they are read. */
export interface Settings {
  config: Config;
  /** Undefined leaves the length to the size of the repository. */
  abbrev: number | undefined;
  hint: Hint | undefined;
  warnAmbiguousRefs: boolean;
  isBare: boolean | undefined;
}

function abbrevOf(entry: ConfigEntry, hash: Hash): number | undefined {
  const text = textOf(entry);
  if (lowerAscii(text) === "auto") return undefined;
  if (["no", "off", "false", ""].includes(lowerAscii(text))) return hash.digits;
  const length = integerOf(entry);
  if (length < MIN_PREFIX) throw badValue(entry, `abbrev length out of range: ${length}`);
  return Math.min(length, hash.digits);
}

function hintOf(entry: ConfigEntry): Hint | undefined {
  const word = lowerAscii(textOf(entry));
  const hint = hintNamed(word);
  if (!hint && word !== "none") throw badValue(entry, `unknown hint type for 'core.disambiguate': ${entry.value}`);
  return hint;
}

export function readSettings(config: Config, hash: Hash): Settings {
  return {
    config,
    abbrev: config.last("core.abbrev", (entry) => abbrevOf(entry, hash)),
    hint: config.last("core.disambiguate", hintOf),
    warnAmbiguousRefs: config.boolean("core.warnambiguousrefs") ?? true,
    isBare: config.boolean("core.bare"),
  };
}
