import { abbreviationText } from "../../abbrev/unique-abbrev.js";
import type { Engine } from "../../batch/engine.js";
import { nameFeed } from "../../batch/feeds/lists.js";
import type { Job } from "../../batch/job.js";
import { type Chunk, LEAST_BULK } from "../../batch/names/chunk.js";
import type { Pacer } from "../../batch/schedule/pacer.js";
import { typeName } from "../../formats/ids/oid.js";
import { cellSize, cellType } from "../../formats/packs/cell.js";
import { interruptible } from "../../history/interruption.js";
import { DEFERRED, FOUND } from "../../kernel/layout.js";
import { whyNotInTrees } from "../../revision/diagnose.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { type ByteString, toText } from "../../text.js";
import type { ObjectInfo } from "../../types.js";
import { bytesOfListed, type ListedName } from "../arguments.js";
import type { Found, Missing, Result } from "../results.js";
import { refsFirst } from "./bulk-refs.js";
import { type Abbreviating, abbreviationOf, infoOf, lookupName, orFailure, type Resolving } from "./single.js";

/** A bulk question in both its forms: read off a shard's row, and worked out for a name that was deferred. */
export interface BulkQuery<T> {
  stores: Stores;
  job: Job;
  /** For name `index`, whose answer is in `row`. */
  fromRow(chunk: Chunk, row: number, index: number, oid: string): { status: "found" } & T;
  fromName(name: ByteString): Result<T>;
  /** Answers what it can of a long list without the engine, and the others through `ask`. */
  shortcut?(
    names: ListedName[],
    pacer: Pacer,
    ask: (others: ListedName[]) => Promise<Result<T>[]>,
  ): Promise<Result<T>[]>;
}

function foundAt({ plan, modes }: Chunk, index: number, oid: string): Found {
  const revision = plan?.revisionOf[index];
  const path = plan?.pathOf[index];
  if (revision && path)
    return { status: "found", oid, mode: modes[index], path: toText(path.text), tree: revision.root };
  return revision?.ref === undefined ? { status: "found", oid } : { status: "found", oid, ref: toText(revision.ref) };
}

function missingAt(stores: Stores, { plan }: Chunk, index: number): Missing {
  const revision = plan?.revisionOf[index];
  const path = plan?.pathOf[index];
  if (!revision || !path) return { status: "missing" };
  path.explain ??= whyNotInTrees(stores, path.text, stores.location.prefix);
  return { status: "missing", reason: toText(path.explain(revision.text, revision.root)) };
}

export function lookupQuery(stores: Stores, resolving: Resolving): BulkQuery<Found> {
  return {
    stores,
    job: { hint: resolving.hint, warnsOfFullIds: stores.report !== undefined },
    fromRow: (chunk, _, index, oid) => foundAt(chunk, index, oid),
    fromName: (name) => lookupName(stores, name, resolving),
    shortcut: (names, pacer, ask) => refsFirst(stores.refs, names, pacer, ask),
  };
}

export function infoQuery(stores: Stores, resolving: Resolving): BulkQuery<ObjectInfo> {
  return {
    stores,
    job: { ...lookupQuery(stores, resolving).job, needsInfo: true },
    fromRow(chunk, row, _, oid) {
      const cell = chunk.columns.cells[row];
      return { status: "found", oid, type: typeName(cellType(cell)), size: cellSize(cell) };
    },
    fromName: (name) => infoOf(stores, name, resolving),
  };
}

export function abbreviationQuery(
  stores: Stores,
  options: Abbreviating,
): BulkQuery<{ oid: string; abbreviation: string }> {
  return {
    stores,
    job: { ...lookupQuery(stores, { hint: options.among }).job, abbreviate: options },
    fromRow(chunk, row, _, oid) {
      const abbreviation = abbreviationText(chunk.idAddress(row), chunk.columns.lengths[row]);
      return { status: "found", oid, abbreviation };
    },
    fromName: (name) => abbreviationOf(stores, name, options),
  };
}

/** `name` gives the text of name `index`, and may throw if it has none. */
export function answerAt<T>(query: BulkQuery<T>, chunk: Chunk, index: number, name: () => ByteString): Result<T> {
  const row = chunk.rows[index];
  const status = chunk.columns.status[row];
  if (status === FOUND) return query.fromRow(chunk, row, index, chunk.oidOf(index));
  return orFailure(() => (status === DEFERRED ? query.fromName(name()) : missingAt(query.stores, chunk, index)));
}

/** `answerAt` for a job, in which a deferred name may take long. */
export function* answerInSteps<T>(
  query: BulkQuery<T>,
  chunk: Chunk,
  index: number,
  name: () => ByteString,
): Steps<Result<T>> {
  const answer = (): Result<T> => answerAt(query, chunk, index, name);
  return chunk.columns.status[chunk.rows[index]] === DEFERRED
    ? yield* interruptible(query.stores.history, answer)
    : answer();
}

/** Delivers a run of found names from `from` on, and returns where it stopped. */
function deliverFound<T>(query: BulkQuery<T>, chunk: Chunk, from: number, results: Result<T>[]): number {
  const first = chunk.list?.from ?? 0;
  const { rows, columns } = chunk;
  const end = Math.min(chunk.count, from + 1024);
  let index = from;
  for (; index < end && columns.status[rows[index]] === FOUND; index++)
    results[first + index] = query.fromRow(chunk, rows[index], index, chunk.oidOf(index));
  return index;
}

function* deliver<T>(query: BulkQuery<T>, chunk: Chunk, names: ListedName[], results: Result<T>[]): Steps<void> {
  const first = chunk.list?.from ?? 0;
  for (let index = 0; index < chunk.count; yield) {
    index = deliverFound(query, chunk, index, results);
    if (index === chunk.count || chunk.columns.status[chunk.rows[index]] === FOUND) continue;
    const place = first + index;
    results[place] = yield* answerInSteps(query, chunk, index++, () => bytesOfListed(names[place]));
  }
}

/** The request has begun. */
export async function answerAll<T>(
  engine: Engine,
  query: BulkQuery<T>,
  names: ListedName[],
  signal: AbortSignal | undefined,
): Promise<Result<T>[]> {
  const { shortcut, ...plain } = query;
  if (shortcut && names.length >= LEAST_BULK)
    return shortcut(names, engine.pacerFor({ signal }), (others) => answerAll(engine, plain, others, signal));
  const results = new Array<Result<T>>(names.length);
  if (names.length >= LEAST_BULK) {
    await engine.run({ ...query.job, signal }, nameFeed(names), (chunk, pacer) =>
      pacer.run(deliver(query, chunk, names, results)),
    );
    return results;
  }
  // So few names need no memory from the budget, and never wait for it.
  const pacer = engine.pacerFor({ signal });
  pacer.check();
  for (const [index, name] of names.entries()) {
    const answer = (): Result<T> => orFailure(() => query.fromName(bytesOfListed(name)));
    results[index] = await pacer.run(interruptible(query.stores.history, answer));
  }
  return results;
}
