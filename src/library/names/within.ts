import { describe, toCandidate } from "../../abbrev/candidates.js";
import { RangeIds } from "../../abbrev/range-ids.js";
import type { Engine } from "../../batch/engine.js";
import type { Settled } from "../../history/commits.js";
import { interruptible } from "../../history/interruption.js";
import { jobSteps, runJob } from "../../history/jobs.js";
import { Recent } from "../../recent.js";
import { tipsOf } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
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

/** Finds the ids of a range. It is walked once for as long as its ends stay where they are. */
type Gatherer = (commits: Settled) => Steps<RangeIds>;

function gathererOf(stores: Stores, range: ByteString[]): Gatherer {
  const begin = walkerOf(stores, range, {});
  return function* (commits) {
    const tips = yield* interruptible(stores.history, () =>
      range.flatMap((text) => tipsOf(stores, text, false, { returnsTies: true, isQuiet: true })),
    );
    if (tips.length === 0) throw badArgument(`within takes a range of commits, not '${toText(range.join(" "))}'`);
    const kept = commits.derive(RangeIds, () => new Recent<string, RangeIds>(KEPT_RANGES));
    const key = JSON.stringify(tips);
    const known = kept.get(key);
    if (known) return known;
    // If an end is at fault, this throws the error that says which.
    const { walk } = yield* begin(commits);
    const nodes = yield* walk.rest();
    return kept.keep(key, new RangeIds(commits.table.rowsOf(nodes), commits.table.words));
  };
}

/** One kind of question, put to a range first. */
export class Within<T> {
  private ids: RangeIds | undefined = undefined;

  /** `own` answers for a commit of the range, and `amend` corrects what the usual rules have found. */
  constructor(
    private readonly stores: Stores,
    private readonly gather: Gatherer,
    private readonly own: (ids: RangeIds, oid: string) => { status: "found" } & T,
    private readonly amend: (ids: RangeIds, found: { status: "found" } & T) => { status: "found" } & T,
  ) {}

  /** Walks the range without a pause. It throws if the range is at fault. */
  gatherNow(): RangeIds {
    this.ids ??= runJob(this.stores.history, this.gather);
    return this.ids;
  }

  /** `ask` is the usual question. It is given the name, or the name with a full id for its start. */
  answer<R extends Result<T>>(name: ByteString, ask: (name: ByteString) => R): R | Answer<T> {
    const ids = this.gatherNow();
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
    const ids = await pacer.run(jobSteps(this.stores.history, this.gather));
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
