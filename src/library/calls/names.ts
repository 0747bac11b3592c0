import { describe, toCandidate } from "../../abbrev/candidates.js";
import { isPrefix } from "../../formats/ids/oid.js";
import type { Session } from "../../session.js";
import { type ByteString, toText } from "../../text.js";
import type { Candidate, ObjectInfo } from "../../types.js";
import type { AbbreviateOptions, LookupOptions, NameQueries, WithinOptions } from "../api/names.js";
import type { BulkOptions, Found, Lookup, Name, Result } from "../api/results.js";
import { abbreviatingOf, badArgument, nameOf, resolvingOf, takenNames } from "../arguments.js";
import { abbreviationQuery, answerAll, type BulkQuery, infoQuery, lookupQuery } from "../names/bulk.js";
import { abbreviationOf, infoOf, lookupName, orThrow } from "../names/single.js";
import { abbreviationScope, lookupScope, type Scope } from "../names/within.js";
import { ask, follow, Handle, lead } from "./handle.js";

export class NameCalls extends Handle implements NameQueries {
  resolve(name: Name, options?: LookupOptions & WithinOptions): string {
    const text = nameOf(name);
    return ask(this, (session) => orThrow(text, lookupAsAsked(session, text, options)).oid);
  }

  lookup(name: Name, options?: LookupOptions & WithinOptions): Lookup {
    return ask(this, (session) => lookupAsAsked(session, nameOf(name), options));
  }

  candidates(prefix: Name): Candidate[] {
    const text = nameOf(prefix);
    return ask(this, ({ objects, shortIds }) => {
      if (!isPrefix(text, objects.hash))
        throw badArgument(`'${toText(text)}' is not 4 to ${objects.hash.digits} hex digits`);
      return shortIds.matches(text).map((oid) => toCandidate(describe(objects, oid)));
    });
  }

  abbreviate(name: Name, options?: AbbreviateOptions): string {
    const text = nameOf(name);
    return ask(this, (session) => {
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
    return ask(this, (session) => requireInfo(session, name, options));
  }

  lookupMany(names: Iterable<Name>, options?: LookupOptions & WithinOptions & BulkOptions): Promise<Result<Found>[]> {
    const query = (session: Session): BulkQuery<Found> => lookupQuery(session, resolvingOf(session, options, true));
    return askMany(this, names, options, query, (session, within) => lookupScope(session, within));
  }

  abbreviateMany(
    names: Iterable<Name>,
    options?: AbbreviateOptions & BulkOptions,
  ): Promise<Result<{ oid: string; abbreviation: string }>[]> {
    return askMany(
      this,
      names,
      options,
      (session) => abbreviationQuery(session, abbreviatingOf(options)),
      (session, within) => abbreviationScope(session, within, abbreviatingOf(options)),
    );
  }

  infoMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): Promise<Result<ObjectInfo>[]> {
    return askMany(this, names, options, (session) => infoQuery(session, resolvingOf(session, options)));
  }
}

async function askMany<T>(
  handle: Handle,
  names: Iterable<Name>,
  options: (BulkOptions & WithinOptions) | undefined,
  query: (session: Session) => BulkQuery<T>,
  scopeOf?: (session: Session, within: Name | Name[]) => Scope<T>,
): Promise<Result<T>[]> {
  const list = takenNames(names);
  const { within, signal } = options ?? {};
  const [asked, scope] = lead(
    handle,
    (session) => [query(session), within === undefined ? undefined : scopeOf?.(session, within)] as const,
  );
  return follow(handle, ({ engine }) =>
    scope ? scope.answerAll(engine, asked, list, signal) : answerAll(engine, asked, list, signal),
  );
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

export function requireInfo(session: Session, name: Name, options: LookupOptions | undefined): ObjectInfo {
  const text = nameOf(name);
  const { oid, type, size } = orThrow(text, infoOf(session, text, resolvingOf(session, options)));
  return { oid, type, size };
}
