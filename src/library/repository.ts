import { CacheFolder } from "../cache/folder.js";
import { MAX_THREADS } from "../limits.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import { captureEnvironment, type Environment } from "../setup/environment.js";
import { type ByteString, fromText } from "../text.js";
import { badArgument, count, kindOf, knownOptions, nameOf, withCallName } from "./arguments.js";
import { Handle } from "./handle.js";
import { type Family, Member } from "./member.js";
import type { Name } from "./results.js";
import type { OpenOptions, Repository } from "./types.js";
import { Warnings } from "./warnings.js";

class OpenRepository extends Handle {
  readonly #member: Member;

  constructor(member: Member) {
    super(member);
    this.#member = member;
  }

  snapshot(): Handle {
    return new Handle(new Member(this.#member.begin().freeze(), this.#member.family));
  }
}

const OPEN_OPTIONS: Record<keyof OpenOptions, true> = {
  threads: true,
  cache: true,
  config: true,
  env: true,
  onWarning: true,
};

/** The options of `openRepository`, checked. */
interface Opening {
  directory: ByteString;
  threads: number | undefined;
  env: Environment;
  settings: Setting[];
  onWarning: OpenOptions["onWarning"];
}

function cacheOverride(cache: unknown): Map<string, ByteString> {
  if (cache === undefined || cache === true) return new Map();
  if (cache !== false && typeof cache !== "string")
    throw badArgument("cache must be a boolean or the name of a folder");
  return new Map([["OIDEX_CACHE", cache === false ? "off" : fromText(cache)]]);
}

function entriesOf(value: unknown, what: string): [string, unknown][] {
  if (value === undefined || value === null) return [];
  if (kindOf(value) !== "an object") throw badArgument(`${what} must be an object, not ${kindOf(value)}`);
  return Object.entries(value).filter(([, item]) => item !== undefined);
}

function openingOf(directory: unknown, options: unknown): Opening {
  const { threads, cache, config, env, onWarning }: OpenOptions = knownOptions(options, OPEN_OPTIONS) ?? {};
  if (onWarning !== undefined && typeof onWarning !== "function") throw badArgument("onWarning must be a function");
  for (const [name, value] of entriesOf(env, "env"))
    if (typeof value !== "string") throw badArgument(`env.${name} must be a string`);
  return {
    directory: nameOf(directory, "directory"),
    threads: threads === undefined ? undefined : count(1, MAX_THREADS)(threads, "threads"),
    env: captureEnvironment(env ?? process.env, cacheOverride(cache)),
    settings: entriesOf(config, "config").map(([key, value]) => [fromText(key), fromText(String(value))]),
    onWarning,
  };
}

/** Finds the repository that git would find from `directory`. It stays usable until it is closed or dropped. */
export function openRepository(directory: Name = ".", options?: OpenOptions): Repository {
  let opening: Opening;
  try {
    opening = openingOf(directory, options);
  } catch (error) {
    throw withCallName("openRepository", error);
  }
  const { threads, env, settings, onWarning } = opening;
  const warnings = onWarning && new Warnings(onWarning);
  const folder = CacheFolder.from(env);
  const family: Family = { members: new Set(), resources: { threads, cache: () => folder }, warnings };
  const repository = new OpenRepository(
    new Member(Session.open(opening.directory, env, settings, warnings?.report), family),
  );
  warnings?.deliver();
  // Only the public types know which fields and columns a call's options ask for.
  return repository as Repository;
}
