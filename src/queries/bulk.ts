import { abbreviationText } from "../abbrev/unique-abbrev.js";
import type { Found, Name, ObjectContent, Result } from "../api.js";
import type { Chunk } from "../batch/chunk.js";
import { ContentWindow } from "../batch/content-window.js";
import { checkAborted, type Engine, type Job } from "../batch/engine.js";
import { nameFeed } from "../batch/feeds.js";
import { DEFERRED, FOUND } from "../batch/work.js";
import { OidexError } from "../errors.js";
import { typeCode, typeName } from "../formats/oid.js";
import { STREAM_THRESHOLD } from "../objects/stream.js";
import type { Stores } from "../revision/stores.js";
import type { ByteString } from "../text.js";
import type { ObjectInfo } from "../types.js";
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
      return { status: "found", oid: chunk.oidAt(row), type: typeName(cell & 7), size: cell >> 3 };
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

export async function answerAll<T>(
  engine: Engine,
  query: BulkQuery<T>,
  names: Name[],
  signal: AbortSignal | undefined,
): Promise<Result<T>[]> {
  const results: Result<T>[] = [];
  const nextName = (): ByteString => nameOf(names[results.length]);
  await engine.run({ ...query.job, signal }, nameFeed(names), (chunk) => {
    for (let index = 0; index < chunk.count; index++) results.push(answerAt(query, chunk, index, nextName));
  });
  return results;
}

const NAMES_READ_AHEAD = 8192;

function* slicesOf(names: Iterable<Name>): Generator<Name[]> {
  let slice: Name[] = [];
  for (const name of names) {
    if (slice.push(name) < NAMES_READ_AHEAD) continue;
    yield slice;
    slice = [];
  }
  yield slice;
}

export function contentOf({ objects }: Stores, { oid }: ObjectInfo): ObjectContent {
  const object = objects.read(oid);
  if (!object) throw new OidexError("missing", `object ${oid} disappeared`);
  return { oid, type: typeName(object.type), size: object.data.length, data: object.data };
}

/** Nothing is in flight while the caller has control, so abandoning the loop leaves nothing behind. */
export async function* readAll(
  engine: Engine,
  resolving: Resolving,
  names: Iterable<Name>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Result<ObjectContent>, void> {
  const { host } = engine;
  const window = new ContentWindow(engine);
  for (const slice of slicesOf(names)) {
    const infos = await answerAll(engine, infoQuery(host, resolving), slice, signal);
    for (let next = 0; next < infos.length; ) {
      host.checkOpen();
      const places: { info: Result<ObjectInfo>; at: number | undefined }[] = [];
      for (; next < infos.length; next++) {
        const info = infos[next];
        const isSmall = info.status === "found" && info.size < STREAM_THRESHOLD;
        if (isSmall && !window.hasRoom(info.size)) break;
        places.push({
          info,
          at: isSmall ? window.addObject(host.objects.replaced(info.oid), typeCode(info.type), info.size) : undefined,
        });
      }
      window.launch(infos.length - next);
      const failed = new Set((await window.finish().finally(() => window.reset())).map(({ at }) => at));
      for (const { info, at } of places) {
        host.checkOpen();
        checkAborted(signal);
        if (info.status !== "found") yield info;
        else if (at === undefined || failed.has(at))
          yield orFailure(() => ({ status: "found", ...contentOf(host, info) }));
        else yield { ...info, data: copyOut(window.bytes, at, info.size) };
      }
    }
  }
}

/** `fill` copies out of shared memory at full speed, which `copy` and `set` do not. */
function copyOut(bytes: Buffer, at: number, size: number): Buffer {
  return size === 0 ? Buffer.alloc(0) : Buffer.allocUnsafe(size).fill(bytes.subarray(at, at + size));
}
