import { Readable } from "node:stream";
import { describe, toCandidate } from "../abbrev/candidates.js";
import type { Engine } from "../batch/engine.js";
import { OidexError } from "../errors.js";
import { isPrefix } from "../formats/ids/oid.js";
import type { Commits } from "../history/commits.js";
import { mergeBases } from "../history/reach/merge-base.js";
import { Reachability } from "../history/reach/reachability.js";
import { streamObject } from "../objects/stream.js";
import { stat } from "../platform/files.js";
import { withoutPrefix } from "../refs/names.js";
import { expandBranchName, trackingOf } from "../revision/branch-name.js";
import type { Session } from "../session.js";
import { type ByteString, toText } from "../text.js";
import type { Candidate, ObjectInfo } from "../types.js";
import type { Change, LastChange, LastModifiedOptions, PathOptions, TreeEntry, TreeOptions } from "./api/changes.js";
import type { DescribeOptions, Description } from "./api/describe.js";
import type {
  AbbreviateOptions,
  BulkOptions,
  CommitsOptions,
  Found,
  Lookup,
  LookupOptions,
  Name,
  ObjectContent,
  Queries,
  Ref,
  RefsOptions,
  Result,
  WithinOptions,
} from "./api/queries.js";
import type { Commit, Tag } from "./api/reading.js";
import { abbreviatingOf, badArgument, listOf, nameOf, namesOf, resolvingOf, takenNames } from "./arguments.js";
import type { Connection } from "./connection.js";
import { aheadBehindAll } from "./history/ahead-behind.js";
import { changesBetween, treeEntries } from "./history/changes.js";
import { describeAll, describeName } from "./history/describe.js";
import { lastModifiedAll } from "./history/last-modified.js";
import { walkerOf, walkOf } from "./history/ranges.js";
import { listRefs } from "./history/refs.js";
import { abbreviationQuery, answerAll, type BulkQuery, infoQuery, lookupQuery } from "./names/bulk.js";
import { commitNamed } from "./names/commits.js";
import { abbreviationOf, contentOf, infoOf, lookupName, orThrow } from "./names/single.js";
import { abbreviationScope, lookupScope, type Scope } from "./names/within.js";
import { configValues } from "./reading/config.js";
import type { Reading } from "./reading/contents.js";
import { readAll } from "./reading/contents.js";
import type { Logging } from "./reading/log.js";
import { logAll, takenOptions } from "./reading/log.js";
import { resultsOf } from "./reading/pages.js";
import { commitOf, tagOf } from "./reading/parsed.js";

/** What a repository gives each of its sessions. */
export interface Services {
  readonly connection: Connection;
  /** Starts a request. */
  begin(): Session;
  close(): void;
  /** Hands over the warnings gathered so far. The user's callback may call back in, so it never runs mid-request. */
  deliverWarnings(): void;
}

/** The library's questions, put to one session. Each call is one request. */
export class SessionQueries implements Queries {
  readonly #services: Services;

  constructor(services: Services) {
    this.#services = services;
  }

  resolve(name: Name, options?: LookupOptions & WithinOptions): string {
    const text = nameOf(name);
    return this.#ask((session) => orThrow(text, lookupAsAsked(session, text, options)).oid);
  }

  lookup(name: Name, options?: LookupOptions & WithinOptions): Lookup {
    return this.#ask((session) => lookupAsAsked(session, nameOf(name), options));
  }

  candidates(prefix: Name): Candidate[] {
    const text = nameOf(prefix);
    return this.#ask(({ objects, shortIds }) => {
      if (!isPrefix(text, objects.hash))
        throw badArgument(`'${toText(text)}' is not 4 to ${objects.hash.digits} hex digits`);
      return shortIds.matches(text).map((oid) => toCandidate(describe(objects, oid)));
    });
  }

  abbreviate(name: Name, options?: AbbreviateOptions): string {
    const text = nameOf(name);
    return this.#ask((session) => {
      const abbreviating = abbreviatingOf(options);
      const ask = (asked: ByteString): ReturnType<typeof abbreviationOf> =>
        abbreviationOf(session, asked, abbreviating);
      const within = options?.within;
      const found =
        within === undefined ? ask(text) : abbreviationScope(session, within, abbreviating).answer(text, ask);
      return orThrow(text, found).abbreviation;
    });
  }

  info(name: Name, options?: LookupOptions): ObjectInfo {
    return this.#ask((session) => requireInfo(session, name, options));
  }

  read(name: Name, options?: LookupOptions): ObjectContent {
    return this.#ask((session) => contentOf(session, requireInfo(session, name, options).oid));
  }

  stream(name: Name, options?: LookupOptions): Readable & ObjectInfo {
    return this.#ask((session) => {
      const info = requireInfo(session, name, options);
      const pieces = streamObject(
        () => this.#services.begin().objects.store,
        session.objects.replaced(info.oid),
        info.size,
      );
      return Object.assign(Readable.from(pieces, { objectMode: false }), info);
    });
  }

  lookupMany(names: Iterable<Name>, options?: LookupOptions & WithinOptions & BulkOptions): Promise<Result<Found>[]> {
    const query = (session: Session): BulkQuery<Found> => lookupQuery(session, resolvingOf(session, options, true));
    return this.#askMany(names, options, query, (session, within) => lookupScope(session, within));
  }

  abbreviateMany(
    names: Iterable<Name>,
    options?: AbbreviateOptions & BulkOptions,
  ): Promise<Result<{ oid: string; abbreviation: string }>[]> {
    return this.#askMany(
      names,
      options,
      (session) => abbreviationQuery(session, abbreviatingOf(options)),
      (session, within) => abbreviationScope(session, within, abbreviatingOf(options)),
    );
  }

  infoMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): Promise<Result<ObjectInfo>[]> {
    return this.#askMany(names, options, (session) => infoQuery(session, resolvingOf(session, options)));
  }

  readMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): AsyncGenerator<Result<ObjectContent>, void> {
    const start = (): Reading =>
      this.#ask((session) => ({
        resolving: resolvingOf(session, asked),
        names: listOf(taken),
        engine: this.#services.connection.engine,
      }));
    const asked = { ...options };
    // A list is taken now, and any other iterable as its names are needed.
    const taken = Array.isArray(names) ? takenNames(names) : names;
    return resultsOf(readAll(start, options?.signal, () => this.#finish()));
  }

  mergeBase(a: Name, b: Name): string | undefined {
    return this.#askOfCommits(
      [a, b],
      (commits, [one, other]) => mergeBases(commits, one, [other], true).map((node) => commits.oidOf(node))[0],
    );
  }

  isAncestor(ancestor: Name, descendant: Name): boolean {
    return this.#ask((session) =>
      Reachability.of(session.history.settled()).isAncestor(
        commitNamed(session, nameOf(ancestor)),
        commitNamed(session, nameOf(descendant)),
      ),
    );
  }

  commits(range: Name | Name[], options?: CommitsOptions): string[] {
    return this.#ask((session) => {
      const nodes = walkOf(session, namesOf(range), options ?? {});
      return session.commits().oidsOf(nodes);
    });
  }

  log(range: Name | Name[], options?: CommitsOptions & BulkOptions): AsyncGenerator<Commit, void> {
    const [taken, asked] = [takenNames([range].flat()), takenOptions(options)];
    const start = (): Logging =>
      this.#ask((session) => ({
        newWalk: walkerOf(session, namesOf(taken), asked),
        engine: this.#services.connection.engine,
      }));
    return resultsOf(
      logAll(
        start,
        options?.signal,
        () => this.#services.deliverWarnings(),
        () => this.#finish(),
      ),
    );
  }

  commit(name: Name): Commit {
    return this.#ask((session) => commitOf(session, nameOf(name)));
  }

  tag(name: Name): Tag {
    return this.#ask((session) => tagOf(session, nameOf(name)));
  }

  config(key: Name): string | undefined {
    return this.configAll(key).at(-1);
  }

  configAll(key: Name): string[] {
    return this.#ask((session) => configValues(session, nameOf(key)));
  }

  aheadBehind(name: Name, base: Name): { ahead: number; behind: number } {
    return this.#ask((session) => {
      const reachability = Reachability.of(session.history.settled());
      const [difference] = reachability.differences(
        [commitNamed(session, nameOf(name))],
        commitNamed(session, nameOf(base)),
      );
      if (difference instanceof OidexError) throw difference;
      return difference;
    });
  }

  async aheadBehindMany(
    names: Iterable<Name>,
    base: Name,
    options?: BulkOptions,
  ): Promise<Result<{ ahead: number; behind: number }>[]> {
    const list = takenNames(names);
    const oid = this.#askOfCommits([base], (commits, [node]) => commits.oidOf(node));
    return this.#await((engine) => aheadBehindAll(engine, list, oid, options?.signal));
  }

  refs(options?: RefsOptions): Ref[] {
    return this.#ask((session) => listRefs(session, options ?? {}));
  }

  describe(name: Name = "HEAD", options?: DescribeOptions): Description | undefined {
    return this.#ask((session) => describeName(session, name, options));
  }

  async describeMany(names: Iterable<Name>, options?: DescribeOptions & BulkOptions): Promise<Result<Description>[]> {
    const list = takenNames(names);
    this.#services.begin();
    return this.#await((engine) => describeAll(engine, list, options, options?.signal));
  }

  tree(name: Name, options?: TreeOptions): TreeEntry[] {
    return this.#ask((session) => treeEntries(session, nameOf(name), options ?? {}));
  }

  changes(from: Name, to: Name, options?: PathOptions): Change[] {
    return this.#ask((session) => changesBetween(session, nameOf(from), nameOf(to), options ?? {}));
  }

  async lastModified(paths: Iterable<Name>, options?: LastModifiedOptions): Promise<Result<LastChange>[]> {
    const list = takenNames(paths);
    const oid = this.#askOfCommits([options?.at ?? "HEAD"], (commits, [node]) => commits.oidOf(node));
    return this.#await((engine) => lastModifiedAll(engine, list, oid, options?.signal));
  }

  currentBranch(): string | undefined {
    const name = this.#ask((session) => session.refs.currentBranch());
    return name && toText(name);
  }

  upstream(branch?: Name): string | undefined {
    return this.#tracking(branch, "upstream");
  }

  pushRef(branch?: Name): string | undefined {
    return this.#tracking(branch, "push");
  }

  isShallow(): boolean {
    return this.#ask((session) => stat(session.shallowFile) !== undefined);
  }

  close(): void {
    this.#services.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #ask<T>(question: (session: Session) => T): T {
    try {
      return question(this.#services.begin());
    } finally {
      this.#finish();
    }
  }

  /** For work that pauses. It comes after an `#ask`, which starts its request. */
  async #await<T>(job: (engine: Engine) => Promise<T>): Promise<T> {
    try {
      return await job(this.#services.connection.engine);
    } finally {
      this.#finish();
    }
  }

  #finish(): void {
    this.#services.connection.session.history.finish();
    this.#services.deliverWarnings();
  }

  async #askMany<T>(
    names: Iterable<Name>,
    options: (BulkOptions & WithinOptions) | undefined,
    query: (session: Session) => BulkQuery<T>,
    scopeOf?: (session: Session, within: Name | Name[]) => Scope<T>,
  ): Promise<Result<T>[]> {
    const list = takenNames(names);
    const { within, signal } = options ?? {};
    const [asked, scope] = this.#ask(
      (session) => [query(session), within === undefined ? undefined : scopeOf?.(session, within)] as const,
    );
    return this.#await((engine) =>
      scope ? scope.answerAll(engine, asked, list, signal) : answerAll(engine, asked, list, signal),
    );
  }

  #askOfCommits<T>(names: Name[], question: (commits: Commits, nodes: number[]) => T): T {
    return this.#ask((session) =>
      question(
        session.commits(),
        names.map((name) => commitNamed(session, nameOf(name))),
      ),
    );
  }

  #tracking(branch: Name | undefined, kind: "upstream" | "push"): string | undefined {
    return this.#ask((session) => {
      const name = expandBranchName(session, nameOf(branch ?? "HEAD"));
      const tracking = trackingOf(session, withoutPrefix(name, "refs/heads/") ?? name, kind);
      return "ref" in tracking ? toText(tracking.ref) : undefined;
    });
  }
}

function lookupAsAsked(
  session: Session,
  name: ByteString,
  options: (LookupOptions & WithinOptions) | undefined,
): Lookup {
  const resolving = resolvingOf(session, options, true);
  if (options?.within === undefined) return lookupName(session, name, resolving);
  return lookupScope(session, options.within).answer(name, (asked) => lookupName(session, asked, resolving));
}

function requireInfo(session: Session, name: Name, options: LookupOptions | undefined): ObjectInfo {
  const text = nameOf(name);
  const { oid, type, size } = orThrow(text, infoOf(session, text, resolvingOf(session, options)));
  return { oid, type, size };
}
