import { CacheFolder } from "../cache/folder.js";
import { HashChangedError } from "../errors.js";
import { MAX_THREADS } from "../limits.js";
import { pathFrom } from "../platform/files.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import { captureEnvironment } from "../setup/environment.js";
import { type ByteString, fromText, toText } from "../text.js";
import type { OpenOptions, Repository, Snapshot } from "./api/queries.js";
import type { Name } from "./api/results.js";
import { badArgument, countOf, nameOf } from "./arguments.js";
import { ask, type Handle, type Services } from "./calls/handle.js";
import { Connection, type Resources } from "./connection.js";
import { watchOptions } from "./options/watch.js";
import { SessionQueries } from "./session-queries.js";
import { Warnings } from "./warnings.js";

/** Closes what a caller has dropped. A call or a stream that is still in use keeps its own owner reachable. */
const abandoned = new FinalizationRegistry<() => void>((close) => close());

/** One repository's or snapshot's session. */
class Member implements Services {
  connection: Connection;
  readonly checkOptions: Services["checkOptions"];

  constructor(
    session: Session,
    readonly family: Family,
  ) {
    this.connection = new Connection(session, family.resources);
    this.checkOptions = family.warnings?.checkOptions;
    family.members.add(this);
  }

  /** A repository that has been made anew with another hash needs every store afresh. */
  begin(): Session {
    try {
      return this.connection.session.begin();
    } catch (error) {
      if (!(error instanceof HashChangedError)) throw error;
      const old = this.connection;
      this.connection = new Connection(old.session.reopen(), this.family.resources);
      old.close();
      return this.connection.session;
    }
  }

  /** Closing the repository closes its snapshots. */
  close(): void {
    const { members } = this.family;
    for (const member of this.connection.session.isFrozen ? [this] : members) member.closeOwn();
  }

  closeOwn(): void {
    abandoned.unregister(this);
    if (this.family.members.delete(this)) this.connection.close();
  }

  deliverWarnings(): void {
    this.family.warnings?.deliver();
  }
}

/** What a repository and its snapshots share. */
interface Family {
  members: Set<Member>;
  resources: Resources;
  /** Undefined when nobody listens. */
  warnings: Warnings | undefined;
}

function handOut<T extends Handle>(handle: T, member: Member): T {
  abandoned.register(handle, member.closeOwn.bind(member), member);
  member.family.warnings?.keepListenerWith(handle);
  return member.checkOptions ? watchOptions(handle) : handle;
}

class OpenRepository extends SessionQueries implements Repository {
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

  gitPath(path: Name): string {
    return ask(this, (session) => toText(pathFrom(session.location.base, session.shownGitPath(nameOf(path)))));
  }

  snapshot(): Snapshot {
    const member = new Member(this.#member.begin().freeze(), this.#member.family);
    return handOut(new SessionQueries(member), member);
  }
}

function cacheOverride(cache: OpenOptions["cache"]): Map<string, ByteString> {
  if (cache === undefined || cache === true) return new Map();
  if (cache !== false && typeof cache !== "string")
    throw badArgument("cache must be a boolean or the name of a folder");
  return new Map([["OIDEX_CACHE", cache === false ? "off" : fromText(cache)]]);
}

/** Finds the repository that git would find from `directory`. It stays usable until it is closed or dropped. */
export function openRepository(directory: Name = ".", options?: OpenOptions): Repository {
  const { threads, cache, config, env: variables, onWarning } = options ?? {};
  if (onWarning !== undefined && typeof onWarning !== "function") throw badArgument("onWarning must be a function");
  for (const [name, value] of Object.entries(variables ?? {}))
    if (value !== undefined && typeof value !== "string") throw badArgument(`env.${name} must be a string`);
  const env = captureEnvironment(variables ?? process.env, cacheOverride(cache));
  const settings = Object.entries(config ?? {}).map(
    ([key, value]): Setting => [fromText(key), fromText(String(value))],
  );
  const warnings = onWarning && new Warnings(onWarning);
  warnings?.checkOptions("openRepository", options as OpenOptions);
  const folder = CacheFolder.from(env);
  const resources = { threads: countOf("threads", threads, 1, MAX_THREADS), cache: () => folder };
  const family: Family = { members: new Set(), resources, warnings };
  const member = new Member(Session.open(nameOf(directory), env, settings, warnings?.report), family);
  const repository = handOut(new OpenRepository(member), member);
  warnings?.deliver();
  return repository;
}
