import { describe, toCandidate } from "../../abbrev/candidates.js";
import { RangeIds } from "../../abbrev/range-ids.js";
import type { Engine } from "../../batch/engine.js";
import type { Commits } from "../../history/commits.js";
import { PAUSED } from "../../history/walk/options.js";
import { Recent } from "../../recent.js";
import { tipsOf } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, fromText, toText } from "../../text.js";
import { badArgument, bytesOfListed, type ListedName } from "../arguments.js";
import { walkerOf } from "../history/ranges.js";
import type { Ambiguous, Found, Missing, Result } from "../results.js";
import { answerAll, type BulkQuery } from "./bulk.js";
import { type Abbreviating, orFailure } from "./single.js";

/** The option `within`. It stands in front of the usual single and bulk calls, which get whatever the range leaves. */

type Answer<T> = ({ status: "found" } & T) | Missing | Ambiguous;

const KEPT_RANGES = 4;
/** The digits that a name starts with, if only a suffix or a path follows. */
const START = /^[0-9a-fA-F]+(?=$|[~^:])/;

const known = new WeakMap<Commits, Recent<string, RangeIds>>();

function keep(commits: Commits, key: string, ids: RangeIds): RangeIds {
  const kept = known.get(commits) ?? new Recent<string, RangeIds>(KEPT_RANGES);
  known.set(commits, kept);
  return kept.keep(key, ids);
}

/** Gives the ids of a range, or undefined if it stopped because `shouldPause`. The next call then goes on from there. */
type Gatherer = (shouldPause: () => boolean) => RangeIds | undefined;

/** A range is walked once for as long as its ends stay where they are. */
function gathererOf(stores: Stores, range: ByteString[]): Gatherer {
  const settled = stores.history.settled();
  const tips = range.flatMap((text) => tipsOf(stores, text, false, { returnsTies: true, isQuiet: true }));
  if (tips.length === 0) throw badArgument(`within takes a range of commits, not '${toText(range.join(" "))}'`);
  const key = JSON.stringify(tips.map((tip) => tip && [settled.oidOf(tip.node), tip.isExcluded]));
  const kept = known.get(settled)?.get(key);
  if (kept) return () => kept;
  // If an end is at fault, this throws the error that says which.
  const newWalk = walkerOf(stores, range, {});
  let commits = settled;
  let walk = newWalk();
  let nodes: number[] = [];
  return (shouldPause) => {
    // Nodes mean nothing in another table.
    if (commits !== stores.history.settled()) [commits, walk, nodes] = [stores.history.settled(), newWalk(), []];
    for (let node = walk.next(shouldPause); node !== -1; node = walk.next(shouldPause))
      if (node === PAUSED || (nodes.push(node) % 256 === 0 && shouldPause())) return undefined;
    const { table } = commits;
    return keep(
      commits,
      key,
      new RangeIds(nodes.length, table.words, (index, ids, at) => table.copyId(nodes[index], ids, at)),
    );
  };
}

/** One kind of question, put to a range first. */
export class Within<T> {
  /** `own` answers for a commit of the range, and `amend` corrects what the usual rules have found. */
  constructor(
    private readonly stores: Stores,
    private readonly gather: Gatherer,
    private readonly own: (ids: RangeIds, oid: string) => { status: "found" } & T,
    private readonly amend: (ids: RangeIds, found: { status: "found" } & T) => { status: "found" } & T,
  ) {}

  /** `ask` is the usual question. It is given the name, or the name with a full id for its start. */
  answer<R extends Result<T>>(name: ByteString, ask: (name: ByteString) => R): R | Answer<T> {
    const ids = this.gather(() => false) as RangeIds;
    const begun = this.begin(ids, name);
    return typeof begun === "string" ? this.finish(ids, begun, ask(begun)) : begun;
  }

  async answerAll(
    engine: Engine,
    query: BulkQuery<T>,
    names: ListedName[],
    signal: AbortSignal | undefined,
  ): Promise<Result<T>[]> {
    const results = new Array<Result<T>>(names.length);
    const left: ListedName[] = [];
    const places: number[] = [];
    const pacer = engine.pacerFor({ signal });
    const shouldPause = (): boolean => pacer.isDue;
    pacer.check();
    let gathered = this.gather(shouldPause);
    for (; !gathered; gathered = this.gather(shouldPause)) await pacer.pause();
    const ids = gathered;
    for (const [place, name] of names.entries()) {
      if (place % 256 === 0 && pacer.isDue) await pacer.pause();
      const begun = typeof name === "string" ? this.begin(ids, fromText(name)) : undefined;
      if (typeof begun === "object") results[place] = begun;
      else {
        left.push(begun === undefined ? name : toText(begun));
        places.push(place);
      }
    }
    for (const [index, result] of (await answerAll(engine, query, left, signal)).entries()) {
      if (pacer.isDue) await pacer.pause();
      results[places[index]] =
        result.status === "error" ? result : orFailure(() => this.finish(ids, bytesOfListed(left[index]), result));
    }
    return results;
  }

  /** The answer, or else what to ask the usual rules. */
  private begin(ids: RangeIds, name: ByteString): ByteString | Answer<T> {
    const start = START.exec(name)?.[0];
    const found = start === undefined ? [] : ids.matches(start, 2);
    if (found.length !== 1) return name;
    return start === name ? this.own(ids, found[0]) : found[0] + name.slice(start?.length);
  }

  /** A tie in the range stands unless the usual rules found something, such as a branch of that spelling. */
  private finish<R extends Result<T>>(ids: RangeIds, name: ByteString, result: R): R | Answer<T> {
    if (result.status === "found") return this.amend(ids, result as { status: "found" } & T);
    const prefix = result.status === "error" ? undefined : START.exec(name)?.[0].toLowerCase();
    const rivals = prefix === undefined ? [] : ids.matches(prefix);
    if (prefix === undefined || rivals.length < 2) return result;
    const candidates = rivals.sort().map((oid) => toCandidate(describe(this.stores.objects, oid)));
    return { status: "ambiguous", prefix, candidates };
  }
}

export function lookupWithin(stores: Stores, range: ByteString[]): Within<Found> {
  return new Within<Found>(
    stores,
    gathererOf(stores, range),
    (_ids, oid) => ({ status: "found", oid }),
    (_ids, found) => found,
  );
}

export function abbreviationsWithin(
  stores: Stores,
  range: ByteString[],
  { minLength = 1, avoidRefs }: Abbreviating,
): Within<{ oid: string; abbreviation: string }> {
  const isRef = (word: string): boolean => stores.refs.matches(word, true, undefined).length > 0;
  // An object outside the range keeps its `usual` length, and grows only if a commit of the range would take that.
  const abbreviate = (
    ids: RangeIds,
    oid: string,
    usual: number,
  ): { status: "found"; oid: string; abbreviation: string } => {
    const measured = ids.measure(oid);
    let length = Math.min(oid.length, Math.max(measured.length, measured.isMember ? minLength : usual));
    while (avoidRefs && length < oid.length && isRef(oid.slice(0, length))) length++;
    return { status: "found", oid, abbreviation: oid.slice(0, length) };
  };
  return new Within<{ oid: string; abbreviation: string }>(
    stores,
    gathererOf(stores, range),
    (ids, oid) => abbreviate(ids, oid, 0),
    (ids, { oid, abbreviation }) => abbreviate(ids, oid, abbreviation.length),
  );
}
