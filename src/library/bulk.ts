import { abbreviationText } from "../abbrev/unique-abbrev.js";
import type { Engine, Job } from "../batch/engine.js";
import { nameFeed } from "../batch/feeds/lists.js";
import type { Chunk } from "../batch/names/chunk.js";
import { DEFERRED, FOUND } from "../batch/schedule/work.js";
import { typeName } from "../formats/ids/oid.js";
import { cellSize, cellType } from "../formats/packs/cell.js";
import type { Stores } from "../revision/stores.js";
import type { ByteString } from "../text.js";
import type { ObjectInfo } from "../types.js";
import type { Found, Name, Result } from "./api.js";
import { nameOf } from "./arguments.js";
import { type Abbreviating, abbreviationOf, infoOf, lookupName, orFailure, type Resolving } from "./names.js";

/** A bulk question in both its forms: read off a shard's row, and worked out for a name that was deferred. */
export interface BulkQuery<T> {
  job: Job;
  fromRow(chunk: Chunk, row: number): { status: "found" } & T;
  fromName(name: ByteString): Result<T>;
}

export function lookupQuery(stores: Stores, resolving: Resolving): BulkQuery<Found> {
  return {
    job: { hint: resolving.hint, warnsOfFullIds: stores.report !== undefined },
    fromRow: (chunk, row) => ({ status: "found", oid: chunk.oidAt(row) }),
    fromName: (name) => lookupName(stores, name, resolving),
  };
}

export function infoQuery(stores: Stores, resolving: Resolving): BulkQuery<ObjectInfo> {
  return {
    job: { ...lookupQuery(stores, resolving).job, needsInfo: true },
    fromRow(chunk, row) {
      const cell = chunk.columns.cells[row];
      return { status: "found", oid: chunk.oidAt(row), type: typeName(cellType(cell)), size: cellSize(cell) };
    },
    fromName: (name) => infoOf(stores, name, resolving),
  };
}

export function abbreviationQuery(
  stores: Stores,
  options: Abbreviating,
): BulkQuery<{ oid: string; abbreviation: string }> {
  return {
    job: { ...lookupQuery(stores, { hint: options.among, clues: undefined }).job, abbreviate: options },
    fromRow(chunk, row) {
      const abbreviation = abbreviationText(chunk.columns.ids, row * chunk.words, chunk.columns.lengths[row]);
      return { status: "found", oid: chunk.oidAt(row), abbreviation };
    },
    fromName: (name) => abbreviationOf(stores, name, options),
  };
}

export function answerAt<T>(query: BulkQuery<T>, chunk: Chunk, index: number, name: () => ByteString): Result<T> {
  const row = chunk.rows[index];
  const status = chunk.columns.status[row];
  if (status === DEFERRED) return orFailure(() => query.fromName(name()));
  return status === FOUND ? query.fromRow(chunk, row) : { status: "missing" };
}

/** Deferred names are slow and run on this thread, so the event loop gets a turn among them. */
const DEFERRED_BETWEEN_PAUSES = 1024;

export async function answerAll<T>(
  engine: Engine,
  query: BulkQuery<T>,
  names: Name[],
  signal: AbortSignal | undefined,
): Promise<Result<T>[]> {
  const results: Result<T>[] = [];
  const nextName = (): ByteString => nameOf(names[results.length]);
  await engine.run({ ...query.job, signal }, nameFeed(names), async (chunk) => {
    for (let index = 0, deferred = 0; index < chunk.count; index++) {
      results.push(answerAt(query, chunk, index, nextName));
      if (chunk.columns.status[chunk.rows[index]] !== DEFERRED || ++deferred % DEFERRED_BETWEEN_PAUSES !== 0) continue;
      await new Promise(setImmediate);
      engine.check({ signal });
    }
  });
  return results;
}
