import { describe, toCandidate } from "../abbrev/candidates.js";
import { RangeIds } from "../abbrev/range-ids.js";
import { abbreviationText } from "../abbrev/unique-abbrev.js";
import type { Engine } from "../batch/engine.js";
import { MAX_WORDS, parseId } from "../formats/ids/oid.js";
import type { Commits } from "../history/commits.js";
import { tipsOf } from "../revision/range.js";
import type { Stores } from "../revision/stores.js";
import { type ByteString, fromText, toText } from "../text.js";
import type { Ambiguous, Found, Missing, Name, Result } from "./api.js";
import { badArgument, namesOf } from "./arguments.js";
import { answerAll, type BulkQuery } from "./bulk.js";
import { walkOf } from "./history.js";
import { type Abbreviating, orFailure } from "./names.js";

/** The option `within`. It stands in front of the usual single and bulk calls, which get whatever the range leaves. */

type Answer<T> = ({ status: "found" } & T) | Missing | Ambiguous;

const KEPT_RANGES = 4;
/** The digits that a name starts with, if only a suffix or a path follows. */
const START = /^[0-9a-fA-F]+(?=$|[~^:])/;

const known = new WeakMap<Commits, Map<string, RangeIds>>();
const id = new Int32Array(MAX_WORDS);

/** A range is walked once for as long as its ends stay where they are. */
function idsOf(stores: Stores, within: Name | Name[]): RangeIds {
  const range = namesOf(within);
  const commits = stores.history.settled();
  const walk = (): RangeIds => {
    const nodes = walkOf(stores, range, {});
    return new RangeIds(nodes.length, commits.table.words, (index, ids, at) =>
      commits.table.copyId(nodes[index], ids, at),
    );
  };
  const tips = range.map((text) => tipsOf(stores, text, false, { returnsTies: true, isQuiet: true }));
  // The walk throws the error that says which end is at fault.
  if (tips.includes(undefined)) return walk();
  if (tips.flat().length === 0) throw badArgument(`within takes a range of commits, not '${toText(range.join(" "))}'`);
  const key = JSON.stringify(tips);
  const kept = known.get(commits) ?? new Map<string, RangeIds>();
  const ids = kept.get(key) ?? walk();
  kept.delete(key);
  if (kept.size >= KEPT_RANGES) kept.delete(kept.keys().next().value as string);
  known.set(commits, kept.set(key, ids));
  return ids;
}

/** One kind of question, put to a range first. */
export class Scope<T> {
  /** `own` answers for a commit of the range, and `amend` corrects what the usual rules have found. */
  constructor(
    private readonly stores: Stores,
    private readonly ids: RangeIds,
    private readonly own: (oid: string) => { status: "found" } & T,
    private readonly amend: (found: { status: "found" } & T) => { status: "found" } & T,
  ) {}

  /** `ask` is the usual question. It is given the name, or the name with a full id for its start. */
  answer<R extends Result<T>>(name: ByteString, ask: (name: ByteString) => R): R | Answer<T> {
    const begun = this.begin(name);
    return typeof begun === "string" ? this.finish(begun, ask(begun)) : begun;
  }

  async answerAll(
    engine: Engine,
    query: BulkQuery<T>,
    names: Name[],
    signal: AbortSignal | undefined,
  ): Promise<Result<T>[]> {
    const results = new Array<Result<T>>(names.length);
    const left: Name[] = [];
    const places: number[] = [];
    const pacer = engine.pacerFor({ signal });
    for (const [place, name] of names.entries()) {
      if (place % 256 === 0 && pacer.isDue) await pacer.pause();
      // Anything that is no name is left for the usual call to refuse.
      const text = typeof name === "string" || name instanceof Uint8Array ? fromText(name) : undefined;
      const begun = text === undefined ? undefined : this.begin(text);
      if (typeof begun === "object") results[place] = begun;
      else {
        left.push(begun === undefined ? name : toText(begun));
        places.push(place);
      }
    }
    for (const [index, result] of (await answerAll(engine, query, left, signal)).entries()) {
      if (pacer.isDue) await pacer.pause();
      results[places[index]] =
        result.status === "error" ? result : orFailure(() => this.finish(fromText(left[index]), result));
    }
    return results;
  }

  /** The answer, or else what to ask the usual rules. */
  private begin(name: ByteString): ByteString | Answer<T> {
    const start = START.exec(name)?.[0];
    const found = start === undefined ? [] : this.ids.matches(start, 2);
    if (found.length !== 1) return name;
    return start === name ? this.own(found[0]) : found[0] + name.slice(start?.length);
  }

  /** A tie in the range stands unless the usual rules found something, such as a branch of that spelling. */
  private finish<R extends Result<T>>(name: ByteString, result: R): R | Answer<T> {
    if (result.status === "found") return this.amend(result as { status: "found" } & T);
    const prefix = result.status === "error" ? undefined : START.exec(name)?.[0].toLowerCase();
    const rivals = prefix === undefined ? [] : this.ids.matches(prefix);
    if (prefix === undefined || rivals.length < 2) return result;
    const candidates = rivals.sort().map((oid) => toCandidate(describe(this.stores.objects, oid)));
    return { status: "ambiguous", prefix, candidates };
  }
}

export function lookupScope(stores: Stores, within: Name | Name[]): Scope<Found> {
  return new Scope<Found>(
    stores,
    idsOf(stores, within),
    (oid) => ({ status: "found", oid }),
    (found) => found,
  );
}

export function abbreviationScope(
  stores: Stores,
  within: Name | Name[],
  { minLength = 1, avoidRefs }: Abbreviating,
): Scope<{ oid: string; abbreviation: string }> {
  const ids = idsOf(stores, within);
  const isRef = (word: string): boolean => stores.refs.matches(word, true, undefined).length > 0;
  // An object outside the range keeps its `usual` length, and grows only if a commit of the range would take that.
  const abbreviate = (oid: string, usual: number): { status: "found"; oid: string; abbreviation: string } => {
    const measured = ids.measure(oid);
    let length = Math.min(oid.length, Math.max(measured.length, measured.isMember ? minLength : usual));
    while (avoidRefs && length < oid.length && isRef(oid.slice(0, length))) length++;
    parseId(oid, id, 0, oid.length / 8);
    return { status: "found", oid, abbreviation: abbreviationText(id, 0, length) };
  };
  return new Scope<{ oid: string; abbreviation: string }>(
    stores,
    ids,
    (oid) => abbreviate(oid, 0),
    ({ oid, abbreviation }) => abbreviate(oid, abbreviation.length),
  );
}
