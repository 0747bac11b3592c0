import { expected, OidexError } from "../errors.js";
import { checkLimit } from "../limits.js";
import type { Stores } from "../revision/stores.js";
import { currentTime } from "../setup/environment.js";
import { parseDate } from "../syntax/date/parse.js";
import { type ByteString, fromText, isBytes, toText } from "../text.js";
import { unknownOption } from "./unknown-options.js";

/** Turns what a caller passed into what the engine takes, and refuses what makes no sense. `Call` adds the call's name to an error. */

/** What checks need of the call that they serve. */
export interface Caller {
  /** A call that spans repositories has no location. */
  readonly session: Pick<Stores, "env"> & Partial<Pick<Stores, "location">>;
  /** Puts the call's name before the message of a bad argument. */
  named<T>(error: T): T;
}

/** Checks the argument or option that is called `what`. An option that is undefined is not checked. */
export type Check<T> = (value: unknown, what: string, call: Caller) => T;

/** A check for each of some options. Its keys are also the ones that the call knows. */
export type OptionTable<Options> = Record<keyof Options, Check<unknown>>;
export type Checked<Table> = { [Key in keyof Table]?: Table[Key] extends Check<infer T> ? T : never };

/** A name of a bulk call. One that was refused fails only its own result. */
export type ListedName = string | OidexError;

export const NO_OPTIONS = Object.freeze({});

export function badArgument(message: string): OidexError {
  return new OidexError("bad-argument", fromText(message));
}

/** Puts the name of a call before the message of a bad argument. */
export function withCallName<T>(name: string, error: T): T {
  if (error instanceof OidexError && error.code === "bad-argument" && !error.message.startsWith(`${name}: `))
    error.message = `${name}: ${error.message}`;
  return error;
}

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== "object") return `a ${typeof value}`;
  return Symbol.iterator in value ? "a list" : "an object";
}

/**
 * Refuses options that are no object, and each key that the table lacks. A key with no value asks for nothing, and nor
 * does the index that `map` passes to a call. `owner` is the option that these are the options of, if any.
 */
export function knownOptions(given: unknown, table: object, owner?: string): Record<string, unknown> | undefined {
  if (given === undefined || given === null || Number.isInteger(given)) return undefined;
  if (kindOf(given) !== "an object") throw badArgument(`${owner ?? "options"} must be an object, not ${kindOf(given)}`);
  const options = given as Record<string, unknown>;
  for (const key in options) {
    if (Object.hasOwn(table, key) || options[key] === undefined) continue;
    // A method is no option, so an AbortController may stand for `{ signal }`.
    const isMethod = typeof options[key] === "function" && !Object.hasOwn(options, key);
    if (!isMethod) throw badArgument(unknownOption(key, Object.keys(table), owner));
  }
  return options;
}

/** An argument or an option with its text spelled as the repository stores it. Git on macOS does so to its arguments. */
export function precomposed(value: unknown, call: Caller): unknown {
  const precompose = call.session.location?.precompose;
  if (!precompose) return value;
  const spell = (item: unknown): unknown =>
    typeof item === "string" || isBytes(item) ? toText(precompose(fromText(item))) : item;
  if (kindOf(value) !== "a list" || isBytes(value)) return spell(value);
  if (Array.isArray(value)) return value.map(spell);
  return (function* (): Iterable<unknown> {
    for (const item of value as Iterable<unknown>) yield spell(item);
  })();
}

/** The options as they are now, checked. */
export function checkedOptions<Table extends Record<string, Check<unknown>>>(
  given: unknown,
  table: Table,
  call: Caller,
  owner?: string,
): Checked<Table> {
  const options = knownOptions(given, table, owner);
  if (!options) return NO_OPTIONS;
  const checked: Record<string, unknown> = {};
  for (const key in table) {
    const value = options[key];
    if (value !== undefined) checked[key] = table[key](precomposed(value, call), owner ? `${owner}.${key}` : key, call);
  }
  return checked as Checked<Table>;
}

export function nameOf(name: unknown, what = "name"): ByteString {
  if (typeof name !== "string" && !isBytes(name))
    throw badArgument(`${what} must be a string or bytes, not ${kindOf(name)}`);
  checkLimit("name length", name.length, "a name");
  return fromText(name);
}

export function namesOf(names: unknown, what: string): ByteString[] {
  if (Array.isArray(names)) return names.map((name, index) => nameOf(name, `${what}[${index}]`));
  if (kindOf(names) === "a list" && !isBytes(names))
    throw badArgument(`${what} must be an array, not another kind of list`);
  return [nameOf(names, what)];
}

/** A string is iterable too, and would be taken for a list of letters. */
export function listOf(names: unknown, what: string): Iterable<unknown> {
  if (kindOf(names) === "a list" && !isBytes(names)) return names as Iterable<unknown>;
  throw badArgument(`${what} must be a list of names, not ${isBytes(names) ? "bytes" : kindOf(names)}`);
}

/** A name as it is now, safe from what its owner does to it later. */
export function listedName(name: unknown, what: string, call: Caller): ListedName {
  try {
    return typeof name === "string" ? name : toText(nameOf(name, what));
  } catch (error) {
    return call.named(expected(error));
  }
}

export function listedNames(names: unknown, what: string, call: Caller): ListedName[] {
  const list = listOf(names, what);
  if (Array.isArray(list) && list.every((name) => typeof name === "string")) return list.slice();
  return Array.from(list, (name, index) =>
    typeof name === "string" ? name : listedName(name, `${what}[${index}]`, call),
  );
}

export function bytesOfListed(name: ListedName): ByteString {
  if (name instanceof OidexError) throw name;
  return nameOf(name);
}

export const flag: Check<boolean> = (value, what) => {
  if (typeof value === "boolean" || value === null) return value ?? false;
  throw badArgument(`${what} must be true or false, not ${kindOf(value)}`);
};

/** A signal may come from another realm or a polyfill. Its controller is easily given in its place, and would never stop the job. */
export const abortSignal: Check<AbortSignal | undefined> = (value, what) => {
  if (value === null || "aborted" in Object(value)) return (value as AbortSignal | null) ?? undefined;
  throw badArgument(`${what} must be an AbortSignal, such as the signal of an AbortController`);
};

/** For an option that may also be left out by giving null. */
export function orNull<T>(check: Check<T>): Check<T | undefined> {
  return (value, what, call) => (value === null ? undefined : check(value, what, call));
}

export function count(least: number, most = Infinity): (value: unknown, what: string) => number {
  return (value, what) => {
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
    throw badArgument(
      `${what} must be a whole number ${range}, not ${typeof value === "number" ? value : kindOf(value)}`,
    );
  };
}

export function oneOf<const T>(...choices: T[]): Check<T> {
  return (value, what) => {
    if (choices.includes(value as T)) return value as T;
    const shown = typeof value === "string" ? `'${value}'` : kindOf(value);
    throw badArgument(`${what} must be one of ${choices.join(", ")}, not ${shown}`);
  };
}

/** Seconds since 1970, for a `Date` or any text that git understands. */
export function secondsOf(date: unknown, what: string, { env }: Pick<Stores, "env">): number {
  const parsed =
    typeof (date as Partial<Date> | null)?.getTime === "function"
      ? { seconds: (date as Date).getTime() / 1000, understood: true }
      : parseDate(nameOf(date, what), currentTime(env));
  if (!parsed.understood || Number.isNaN(parsed.seconds))
    throw badArgument(`${what} is '${date}', which is not a date`);
  return parsed.seconds;
}

export const date: Check<number> = (value, what, { session }) => secondsOf(value, what, session);
