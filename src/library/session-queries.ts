import { Readable } from "node:stream";
import { describe, toCandidate } from "../abbrev/candidates.js";
import type { Engine } from "../batch/engine.js";
import { isPrefix } from "../formats/ids/oid.js";
import type { Commits } from "../history/commits.js";
import { isReachable, mergeBases } from "../history/merge-base.js";
import { countCommits, EVERYTHING, walk } from "../history/walk.js";
import { streamObject } from "../objects/stream.js";
import { stat } from "../platform/files.js";
import { withoutPrefix } from "../refs/names.js";
import { expandBranchName, trackingOf } from "../revision/branch-name.js";
import { symmetricTips } from "../revision/range.js";
import type { Session } from "../session.js";
import { toText } from "../text.js";
import type { Candidate, ObjectInfo } from "../types.js";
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
  Result,
} from "./api.js";
import { abbreviatingOf, badArgument, countOf, listOf, nameOf, namesOf, resolvingOf } from "./arguments.js";
import { abbreviationQuery, answerAll, type BulkQuery, infoQuery, lookupQuery } from "./bulk.js";
import { contentOf, readAll } from "./contents.js";
import { commitNamed, readableRefs, targetsOf, tipsNamed } from "./history.js";
import { abbreviationOf, infoOf, lookupName, orThrow } from "./names.js";

/** What a repository gives each of its sessions. */
export interface Services {
  engine: Engine;
  close(): void;
  /** Hands over the warnings gathered so far. The user's callback may call back in, so it never runs mid-request. */
  deliverWarnings(): void;
}

/** The library's questions, put to one session. Each call is one request. */
export class SessionQueries implements Queries {
  readonly #session: Session;
  readonly #services: Services;

  constructor(session: Session, services: Services) {
    this.#session = session;
    this.#services = services;
  }

  resolve(name: Name, options?: LookupOptions): string {
    const text = nameOf(name);
    return this.#ask((session) => orThrow(text, lookupName(session, text, resolvingOf(session, options))).oid);
  }

  lookup(name: Name, options?: LookupOptions): Lookup {
    return this.#ask((session) => lookupName(session, nameOf(name), resolvingOf(session, options)));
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
    return this.#ask((session) => orThrow(text, abbreviationOf(session, text, abbreviatingOf(options))).abbreviation);
  }

  info(name: Name, options?: LookupOptions): ObjectInfo {
    return this.#ask((session) => requireInfo(session, name, options));
  }

  read(name: Name, options?: LookupOptions): ObjectContent {
    return this.#ask((session) => contentOf(session, requireInfo(session, name, options)));
  }

  stream(name: Name, options?: LookupOptions): Readable & ObjectInfo {
    return this.#ask((session) => {
      const info = requireInfo(session, name, options);
      const pieces = streamObject(
        () => this.#session.begin().objects.store,
        session.objects.replaced(info.oid),
        info.size,
      );
      return Object.assign(Readable.from(pieces, { objectMode: false }), info);
    });
  }

  lookupMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): Promise<Result<Found>[]> {
    return this.#askMany(names, options, (session) => lookupQuery(session, resolvingOf(session, options)));
  }

  abbreviateMany(
    names: Iterable<Name>,
    options?: AbbreviateOptions & BulkOptions,
  ): Promise<Result<{ oid: string; abbreviation: string }>[]> {
    return this.#askMany(names, options, (session) => abbreviationQuery(session, abbreviatingOf(options)));
  }

  infoMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): Promise<Result<ObjectInfo>[]> {
    return this.#askMany(names, options, (session) => infoQuery(session, resolvingOf(session, options)));
  }

  async *readMany(
    names: Iterable<Name>,
    options?: LookupOptions & BulkOptions,
  ): AsyncGenerator<Result<ObjectContent>, void> {
    const resolving = this.#ask((session) => resolvingOf(session, options));
    for await (const result of readAll(this.#services.engine, resolving, listOf(names), options?.signal)) {
      this.#services.deliverWarnings();
      yield result;
    }
  }

  mergeBase(a: Name, b: Name): string | undefined {
    return this.#askOfCommits(
      [a, b],
      (commits, [one, other]) => mergeBases(commits, one, [other], true).map((node) => commits.oidOf(node))[0],
    );
  }

  isAncestor(ancestor: Name, descendant: Name): boolean {
    return this.#askOfCommits([ancestor, descendant], (commits, [below, above]) =>
      isReachable(commits, below, [above]),
    );
  }

  commits(range: Name | Name[], options?: CommitsOptions): string[] {
    const limits = {
      ...EVERYTHING,
      firstParent: options?.firstParent ?? false,
      maxCount: countOf("maxCount", options?.maxCount, 0) ?? Infinity,
    };
    return this.#ask((session) => {
      const commits = session.commits();
      const tips = namesOf(range).flatMap((text) => tipsNamed(session, text));
      const oids: string[] = [];
      walk(commits, tips, limits, (node) => oids.push(commits.oidOf(node)));
      return oids;
    });
  }

  aheadBehind(name: Name, base: Name): { ahead: number; behind: number } {
    return this.#askOfCommits([name, base], (commits, [one, other]) => {
      const { left, right } = countCommits(commits, symmetricTips(commits, one, other, false), EVERYTHING);
      return { ahead: left, behind: right };
    });
  }

  refs(options?: { pointsAt?: Name; prefix?: Name }): Ref[] {
    return this.#ask((session) => {
      const name = options?.pointsAt === undefined ? undefined : nameOf(options.pointsAt);
      const target =
        name === undefined ? undefined : orThrow(name, lookupName(session, name, resolvingOf(session, undefined))).oid;
      return readableRefs(session, nameOf(options?.prefix ?? "refs/"))
        .filter((ref) => target === undefined || targetsOf(session, ref).includes(target))
        .map((ref) => ({ name: toText(ref.name), oid: ref.oid }));
    });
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
      return question(this.#session.begin());
    } finally {
      this.#services.deliverWarnings();
    }
  }

  async #askMany<T>(
    names: Iterable<Name>,
    options: BulkOptions | undefined,
    query: (session: Session) => BulkQuery<T>,
  ): Promise<Result<T>[]> {
    const list = [...listOf(names)];
    try {
      return await answerAll(this.#services.engine, this.#ask(query), list, options?.signal);
    } finally {
      this.#services.deliverWarnings();
    }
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

function requireInfo(session: Session, name: Name, options: LookupOptions | undefined): ObjectInfo {
  const text = nameOf(name);
  const { oid, type, size } = orThrow(text, infoOf(session, text, resolvingOf(session, options)));
  return { oid, type, size };
}
