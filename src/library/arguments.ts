import { OidexError } from "../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { Clues } from "../revision/narrow.js";
import type { Stores } from "../revision/stores.js";
import { currentTime } from "../setup/environment.js";
import { HINTS, hintNamed } from "../setup/settings.js";
import { parseDate } from "../syntax/date/parse.js";
import { type ByteString, fromText, isBytes, toText } from "../text.js";
import type { Hint } from "../types.js";
import type { AbbreviateOptions, LookupOptions, WithinOptions } from "./api/names.js";
import type { Name } from "./api/results.js";
import { commitIdOf } from "./names/commits.js";
import type { Abbreviating, Resolving } from "./names/single.js";

/** Turns what a caller passed into what the engine takes, and refuses what makes no sense. */

export function badArgument(message: string): OidexError {
  return new OidexError("bad-argument", fromText(message));
}

/** A name as it is now, safe from what its owner does to it later. What is no name stays, to be refused in its turn. */
export function takenName(name: Name): Name {
  return typeof name !== "string" && isBytes(name) && name.length <= LIMITS["name length"]
    ? toText(fromText(name))
    : name;
}

export function takenNames(names: Iterable<Name>): Name[] {
  const list = listOf(names);
  return Array.isArray(list) && list.every((name) => typeof name === "string")
    ? list.slice()
    : Array.from(list, takenName);
}

export function nameOf(name: unknown): ByteString {
  if (typeof name !== "string" && !isBytes(name))
    throw badArgument(`a name must be a string or bytes, not ${name === null ? "null" : typeof name}`);
  checkLimit("name length", name.length, "a name");
  return fromText(name);
}

export function namesOf(names: Name | Name[]): ByteString[] {
  return (Array.isArray(names) ? names : [names]).map(nameOf);
}

/** A string is iterable too, and would be taken for a list of letters. */
export function listOf(names: Iterable<Name>): Iterable<Name> {
  const isList = typeof names === "object" && names !== null && Symbol.iterator in names && !isBytes(names);
  if (!isList) throw badArgument("expected a list of names");
  return names;
}

export function hintOf(hint: string | undefined): Hint | undefined {
  const known = hintNamed(hint);
  if (hint !== undefined && !known) throw badArgument(`unknown hint '${hint}': use one of ${HINTS.join(", ")}`);
  return known;
}

export function countOf(option: string, value: number | undefined, least: number, most = Infinity): number | undefined {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return value;
  throw badArgument(
    `${option} must be a whole number ${most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`}, not ${typeof value === "number" ? value : `a value of type ${typeof value}`}`,
  );
}

export function secondsOf(stores: Stores, date: Date | string): number {
  const parsed =
    typeof date === "object" && date !== null && "getTime" in date
      ? { seconds: date.getTime() / 1000, understood: true }
      : parseDate(nameOf(date), currentTime(stores.env));
  if (!parsed.understood || Number.isNaN(parsed.seconds)) throw badArgument(`'${date}' is not a date`);
  return parsed.seconds;
}

const PLAIN: Resolving = { hint: undefined, clues: undefined };

/** A caller that `takesRange` sees to `within` itself. */
export function resolvingOf(
  stores: Stores,
  options: (LookupOptions & WithinOptions) | undefined,
  takesRange = false,
): Resolving {
  if (!options) return PLAIN;
  if (options.within !== undefined && !takesRange)
    throw badArgument("within is only for resolve, lookup, abbreviate and their bulk forms");
  const { hint, narrow, reachableFrom, before, subject } = options;
  const hasClues = narrow || reachableFrom !== undefined || before !== undefined || subject !== undefined;
  const clues = (): Clues => ({
    reachableFrom: namesOf(reachableFrom ?? []).map((name) => commitIdOf(stores, name)),
    before: before === undefined ? undefined : secondsOf(stores, before),
    subject: subject === undefined ? undefined : nameOf(subject),
  });
  return { hint: hintOf(hint), clues: hasClues ? clues() : undefined };
}

export function abbreviatingOf(options: AbbreviateOptions | undefined): Abbreviating {
  return {
    minLength: countOf("minLength", options?.minLength, 0),
    among: hintOf(options?.among),
    avoidRefs: options?.avoidRefs ?? false,
  };
}
