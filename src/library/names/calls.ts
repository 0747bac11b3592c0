import { describe, toCandidate } from "../../abbrev/candidates.js";
import { isPrefix } from "../../formats/ids/oid.js";
import { type ByteString, toText } from "../../text.js";
import type { Candidate, ObjectInfo } from "../../types.js";
import { badArgument, listedNames, nameOf } from "../arguments.js";
import type { Call } from "../call.js";
import type { Found, Lookup, Result } from "../results.js";
import { abbreviationQuery, answerAll, infoQuery, lookupQuery } from "./bulk.js";
import { ABBREVIATE_OPTIONS, BULK_OPTIONS, LOOKUP_OPTIONS, RESOLVE_OPTIONS, resolvingOf } from "./options.js";
import { abbreviationOf, infoOf, lookupName, orThrow } from "./single.js";
import { abbreviationsWithin, lookupWithin } from "./within.js";

type Abbreviation = { oid: string; abbreviation: string };

const LOOKUP_MANY_OPTIONS = { ...RESOLVE_OPTIONS, ...BULK_OPTIONS };
const ABBREVIATE_MANY_OPTIONS = { ...ABBREVIATE_OPTIONS, ...BULK_OPTIONS };
export const INFO_MANY_OPTIONS = { ...LOOKUP_OPTIONS, ...BULK_OPTIONS };

function lookupAsAsked(call: Call, name: ByteString): Lookup {
  const { session } = call;
  const options = call.options(RESOLVE_OPTIONS);
  const resolving = resolvingOf(session, options);
  if (!options.within) return lookupName(session, name, resolving);
  return lookupWithin(session, options.within).answer(name, (asked) => lookupName(session, asked, resolving));
}

export function resolve(call: Call, name: unknown): string {
  const text = nameOf(name);
  return orThrow(text, lookupAsAsked(call, text)).oid;
}

export function lookup(call: Call, name: unknown): Lookup {
  return lookupAsAsked(call, nameOf(name));
}

export function candidates({ session: { objects, shortIds } }: Call, prefix: unknown): Candidate[] {
  const text = nameOf(prefix, "prefix");
  if (!isPrefix(text, objects.hash))
    throw badArgument(`prefix '${toText(text)}' is not 4 to ${objects.hash.digits} hex digits`);
  return shortIds.matches(text).map((oid) => toCandidate(describe(objects, oid)));
}

export function abbreviate(call: Call, name: unknown): string {
  const { session } = call;
  const text = nameOf(name);
  const options = call.options(ABBREVIATE_OPTIONS);
  const ask = (asked: ByteString): ReturnType<typeof abbreviationOf> => abbreviationOf(session, asked, options);
  const found = options.within ? abbreviationsWithin(session, options.within, options).answer(text, ask) : ask(text);
  return orThrow(text, found).abbreviation;
}

export function info(call: Call, name: unknown): ObjectInfo {
  const { session } = call;
  const text = nameOf(name);
  const { oid, type, size } = orThrow(text, infoOf(session, text, resolvingOf(session, call.options(LOOKUP_OPTIONS))));
  return { oid, type, size };
}

export function lookupMany(call: Call, names: unknown): Promise<Result<Found>[]> {
  const { session, engine } = call;
  const list = listedNames(names, "names", call);
  const options = call.options(LOOKUP_MANY_OPTIONS);
  const { within, signal } = options;
  const query = lookupQuery(session, resolvingOf(session, options));
  return within
    ? lookupWithin(session, within).answerAll(engine, query, list, signal)
    : answerAll(engine, query, list, signal);
}

export function abbreviateMany(call: Call, names: unknown): Promise<Result<Abbreviation>[]> {
  const { session, engine } = call;
  const list = listedNames(names, "names", call);
  const { within, signal, ...abbreviating } = call.options(ABBREVIATE_MANY_OPTIONS);
  const query = abbreviationQuery(session, abbreviating);
  if (!within) return answerAll(engine, query, list, signal);
  return abbreviationsWithin(session, within, abbreviating).answerAll(engine, query, list, signal);
}

export function infoMany(call: Call, names: unknown): Promise<Result<ObjectInfo>[]> {
  const { session, engine } = call;
  const list = listedNames(names, "names", call);
  const options = call.options(INFO_MANY_OPTIONS);
  return answerAll(engine, infoQuery(session, resolvingOf(session, options)), list, options.signal);
}
