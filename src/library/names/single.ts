import { rivalsFor, toCandidate } from "../../abbrev/candidates.js";
import { AmbiguousError, disappearedError, expected, MissingError } from "../../errors.js";
import { isFullId, isPrefix, typeName } from "../../formats/ids/oid.js";
import { evaluate, type Outcome } from "../../revision/evaluate.js";
import { breakTie, type Clues, narrow } from "../../revision/narrow.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, fromText, toText } from "../../text.js";
import type { Hint, ObjectInfo } from "../../types.js";
import type { ObjectContent } from "../reading/types.js";
import type { Ambiguous, Found, Lookup, Missing, Result } from "../results.js";
import { absenceBehind, damageBehind } from "./damage.js";

/** One name at a time, in the library's terms. Bulk jobs come here for the names that shards defer. */

export interface Resolving {
  hint?: Hint | undefined;
  clues?: Clues;
}

export interface Abbreviating {
  minLength?: number | undefined;
  among?: Hint | undefined;
  avoidRefs?: boolean;
}

/** "Missing" is claimed only when nothing unreadable could be hiding the object or the ref. */
function missing(stores: Stores, name: ByteString, reason?: ByteString): Missing {
  const damage = damageBehind(stores, name);
  if (damage) throw damage;
  return reason === undefined ? { status: "missing" } : { status: "missing", reason: toText(reason) };
}

function lookupAnyId(stores: Stores, name: ByteString, { hint, clues }: Resolving): Lookup {
  // A prefix that no ref hides and that has one answer needs none of the revision syntax.
  const { hash } = stores;
  if (name.length < hash.digits && isPrefix(name, hash) && !stores.refs.mayHide(name)) {
    const oid = stores.shortIds.expand(name, hint);
    if (typeof oid === "string") return { status: "found", oid };
  }
  let outcome: Outcome;
  try {
    outcome = evaluate(stores, name, {
      defaultHint: hint,
      returnsTies: true,
      mayLeap: true,
      breakTie: clues && ((tie) => breakTie(stores, tie, clues)),
    });
  } catch (error) {
    if (error instanceof MissingError) return missing(stores, name, fromText(error.message));
    throw error;
  }
  if (outcome.status === "found") {
    const found: Found = { ...outcome };
    if (outcome.ref !== undefined) found.ref = toText(outcome.ref);
    if (outcome.path !== undefined) found.path = toText(outcome.path);
    return found;
  }
  const { tie } = outcome;
  if (!tie) return missing(stores, name, absenceBehind(stores, name) ?? outcome.explain?.(stores.location.prefix));
  const rivals = clues
    ? narrow(stores, tie, clues).left
    : rivalsFor(stores.objects, stores.shortIds, tie.prefix, tie.hint);
  return { status: "ambiguous", prefix: tie.prefix, candidates: rivals.map(toCandidate) };
}

/** A full id is found only if the object exists, like any shorter prefix. `git rev-parse` does not check that. */
export function lookupName(stores: Stores, name: ByteString, resolving: Resolving): Lookup {
  const found = lookupAnyId(stores, name, resolving);
  const isAbsent =
    found.status === "found" &&
    isFullId(name, stores.hash) &&
    !stores.objects.store.has(found.oid) &&
    !stores.objects.header(found.oid);
  return isAbsent ? missing(stores, name) : found;
}

/** For a name that led to an id whose object is not there. */
export function absentObject(stores: Stores, name: ByteString, oid: string): Missing {
  const isItself = isFullId(name, stores.objects.hash);
  return missing(stores, oid, isItself ? undefined : `${name} is ${oid}, which is not in this repository`);
}

export function infoOf(
  stores: Stores,
  name: ByteString,
  resolving: Resolving,
): ({ status: "found" } & ObjectInfo) | Missing | Ambiguous {
  const found = lookupAnyId(stores, name, resolving);
  if (found.status !== "found") return found;
  const header = stores.objects.header(found.oid);
  if (!header) return absentObject(stores, name, found.oid);
  return { status: "found", oid: found.oid, type: typeName(header.type), size: header.size };
}

/** Lengthens an abbreviation until no ref is spelled like it. A full id is never hidden. */
function pastRefs({ refs }: Stores, oid: string, abbreviation: string): string {
  let short = abbreviation;
  while (short.length < oid.length && refs.mayHide(short) && refs.matches(short, true, undefined).length > 0)
    short = oid.slice(0, short.length + 1);
  return short;
}

export function shortIdOf(stores: Stores, oid: string, { minLength, among, avoidRefs }: Abbreviating): string {
  const short = stores.shortIds.abbreviate(oid, minLength, among);
  return avoidRefs ? pastRefs(stores, oid, short) : short;
}

export function abbreviationOf(
  stores: Stores,
  name: ByteString,
  options: Abbreviating,
): { status: "found"; oid: string; abbreviation: string } | Missing | Ambiguous {
  const found = lookupAnyId(stores, name, { hint: options.among });
  if (found.status !== "found") return found;
  return { status: "found", oid: found.oid, abbreviation: shortIdOf(stores, found.oid, options) };
}

export function orThrow<T extends { status: "found" }>(name: ByteString, result: T | Missing | Ambiguous): T {
  if (result.status === "found") return result;
  if (result.status === "ambiguous") throw new AmbiguousError(name, result.prefix, result.candidates);
  throw new MissingError(name, result.reason && fromText(result.reason));
}

/** In a bulk job, one bad name fails only its own result. */
export function orFailure<T>(answer: () => Result<T>): Result<T> {
  try {
    return answer();
  } catch (error) {
    return { status: "error", error: expected(error) };
  }
}

export function contentOf({ objects }: Stores, oid: string): ObjectContent {
  const object = objects.read(oid);
  if (!object) throw disappearedError(oid);
  return { oid, type: typeName(object.type), size: object.data.length, data: object.data };
}
