import { CacheFolder } from "../cache/folder.js";
import { MAX_THREADS } from "../limits.js";
import { pathFrom } from "../platform/files.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import { captureEnvironment } from "../setup/environment.js";
import { type ByteString, fromText, toText } from "../text.js";
import { badArgument, count, kindOf, nameOf } from "./arguments.js";
import { Call } from "./call.js";
import { Handle } from "./handle.js";
import { type Family, Member } from "./member.js";
import type { Name } from "./results.js";
import type { OpenOptions, Repository } from "./types.js";
import { Warnings } from "./warnings.js";

class OpenRepository extends Handle {
  readonly gitDir: string;
  readonly commonDir: string;
  readonly workTree: string | undefined;
  readonly prefix: string;
  declare readonly objectFormat: "sha1" | "sha256";
  readonly #member: Member;

  constructor(member: Member) {
    super(member);
    const { gitDir, commonDir, workTree, prefix } = member.connection.session.location;
    this.gitDir = toText(gitDir);
    this.commonDir = toText(commonDir);
    this.workTree = workTree && toText(workTree);
    this.prefix = toText(prefix);
    const get = (): string => member.connection.session.hash.name;
    Object.defineProperty(this, "objectFormat", { enumerable: true, get });
    this.#member = member;
  }

  gitPath(path: unknown, options?: unknown): string {
    return new Call("gitPath", options, this.#member, this).ask(({ session }) =>
      toText(pathFrom(session.location.base, session.shownGitPath(nameOf(path, "path")))),
    );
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

function cacheOverride(cache: OpenOptions["cache"]): Map<string, ByteString> {
  if (cache === undefined || cache === true) return new Map();
  if (cache !== false && typeof cache !== "string")
    throw badArgument("openRepository: cache must be a boolean or the name of a folder");
  return new Map([["OIDEX_CACHE", cache === false ? "off" : fromText(cache)]]);
}

/** Finds the repository that git would find from `directory`. It stays usable until it is closed or dropped. */
export function openRepository(directory: Name = ".", options?: OpenOptions): Repository {
  const { threads, cache, config, env: variables, onWarning } = options ?? {};
  if (onWarning !== undefined && typeof onWarning !== "function")
    throw badArgument("openRepository: onWarning must be a function");
  for (const [name, value] of Object.entries(variables ?? {}))
    if (value !== undefined && typeof value !== "string")
      throw badArgument(`openRepository: env.${name} must be a string`);
  const env = captureEnvironment(variables ?? process.env, cacheOverride(cache));
  const settings = Object.entries(config ?? {}).map(
    ([key, value]): Setting => [fromText(key), fromText(String(value))],
  );
  const warnings = onWarning && new Warnings(onWarning);
  warnings?.checkKeys("openRepository", options, OPEN_OPTIONS);
  for (const [name, value] of Object.entries({ config, env: variables }))
    if (value !== undefined && value !== null && kindOf(value) !== "an object")
      warnings?.sayOnce(`openRepository: ${name} should be an object, not ${kindOf(value)}`);
  const folder = CacheFolder.from(env);
  const resources = {
    threads: threads === undefined ? undefined : count(1, MAX_THREADS)(threads, "openRepository: threads"),
    cache: () => folder,
  };
  const family: Family = { members: new Set(), resources, warnings };
  const member = new Member(
    Session.open(nameOf(directory, "openRepository: directory"), env, settings, warnings?.report),
    family,
  );
  const repository = new OpenRepository(member);
  warnings?.deliver();
  // Only the public types know which fields and columns a call's options ask for.
  return repository as Repository;
}
