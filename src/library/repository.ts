import { Engine } from "../batch/engine.js";
import { Pool } from "../batch/schedule/pool.js";
import { CacheFolder } from "../cache/folder.js";
import type { Report } from "../errors.js";
import { MAX_THREADS } from "../limits.js";
import { pathFrom } from "../platform/files.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import { captureEnvironment } from "../setup/environment.js";
import { type ByteString, fromText, toText } from "../text.js";
import type { Name, OpenOptions, Repository, Snapshot } from "./api.js";
import { badArgument, countOf, nameOf } from "./arguments.js";
import { type Services, SessionQueries } from "./session-queries.js";

/** Closes what a caller has dropped. A job or a snapshot that is still in use keeps its own owner reachable. */
const abandoned = new FinalizationRegistry<() => void>((close) => close());

function startEngine(session: Session, pool: Pool, cache: CacheFolder | undefined): Engine {
  const engine = new Engine(session, pool, cache);
  // Only weakly, so that the engine's being collected shows that nothing can use the session any more.
  const weak = new WeakRef(engine);
  session.onPacksChanged = (set) => weak.deref()?.onPacksChanged(set);
  return engine;
}

class OpenRepository extends SessionQueries implements Repository {
  readonly gitDir: string;
  readonly commonDir: string;
  readonly workTree: string | undefined;
  readonly prefix: string;
  readonly objectFormat: "sha1" | "sha256";
  readonly #session: Session;
  readonly #family: Family;

  constructor(session: Session, family: Family) {
    super(session, family.adopt(session, true));
    const { gitDir, commonDir, workTree, prefix, format } = session.location;
    this.gitDir = toText(gitDir);
    this.commonDir = toText(commonDir);
    this.workTree = workTree && toText(workTree);
    this.prefix = toText(prefix);
    this.objectFormat = format.hash.name;
    this.#session = session;
    this.#family = family;
  }

  gitPath(path: Name): string {
    const session = this.#session.begin();
    return toText(pathFrom(session.location.base, session.shownGitPath(nameOf(path))));
  }

  snapshot(): Snapshot {
    const frozen = this.#session.begin().freeze();
    return new SessionQueries(frozen, this.#family.adopt(frozen, false));
  }
}

/** A repository and its snapshots, which share one pool. The pool goes with the last of them. */
class Family {
  private readonly sessions = new Set<Session>();

  constructor(
    private readonly pool: Pool,
    private readonly cache: CacheFolder | undefined,
    private readonly deliverWarnings: () => void,
  ) {}

  /** Closing the head closes them all. */
  adopt(session: Session, isHead: boolean): Services {
    const engine = startEngine(session, this.pool, this.cache);
    this.sessions.add(session);
    abandoned.register(engine, this.closer([session]));
    return { engine, close: this.closer(isHead ? this.sessions : [session]), deliverWarnings: this.deliverWarnings };
  }

  private closer(sessions: Iterable<Session>): () => void {
    return () => {
      for (const session of sessions) if (this.sessions.delete(session)) session.close();
      if (this.sessions.size === 0) this.pool.close();
    };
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
  const warnings: string[] = [];
  const report: Report = (level, message) => {
    if (level === "warning" || level === "error") warnings.push(toText(message));
  };
  const deliverWarnings = (): void => {
    if (warnings.length > 0) for (const message of warnings.splice(0)) onWarning?.(message);
  };
  const pool = new Pool(countOf("threads", threads, 1, MAX_THREADS));
  const family = new Family(pool, CacheFolder.from(env), deliverWarnings);
  const repository = new OpenRepository(Session.open(nameOf(directory), env, settings, onWarning && report), family);
  deliverWarnings();
  return repository;
}
