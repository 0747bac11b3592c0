import { type Batch, ReadAhead } from "../../batch/contents/read-ahead.js";
import { Wanted } from "../../batch/contents/wanted.js";
import type { Engine } from "../../batch/engine.js";
import { nameFeed } from "../../batch/feeds/lists.js";
import { type Chunk, LEAST_BULK } from "../../batch/names/chunk.js";
import type { Pacer } from "../../batch/schedule/pacer.js";
import { copyRow, formatIds, typeCode, typeName } from "../../formats/ids/oid.js";
import { FOUND } from "../../kernel/layout.js";
import type { Steps } from "../../steps.js";
import type { ObjectInfo } from "../../types.js";
import { bytesOfListed, type Checked, type ListedName, listedName } from "../arguments.js";
import type { Call } from "../call.js";
import { answerAll, answerInSteps, type BulkQuery, infoQuery } from "../names/bulk.js";
import type { INFO_MANY_OPTIONS } from "../names/calls.js";
import { resolvingOf } from "../names/options.js";
import { contentOf, orFailure } from "../names/single.js";
import type { Page } from "../pages.js";
import type { Result } from "../results.js";
import type { ObjectContent } from "./types.js";

/** An iterator is drawn on a little at first, since the caller may want no more. */
const FIRST_NAMES = 2 ** 6;
const MOST_NAMES = 2 ** 14;
const PAGE_NAMES = 128;
const PAGE_BYTES = 2 ** 21;

/** Some names with their objects found, and the answers of those that the shards did not find. */
interface Slice {
  wanted: Wanted;
  twins: Int32Array;
  others: Map<number, Result<ObjectInfo>>;
}

async function locate(
  engine: Engine,
  query: BulkQuery<ObjectInfo>,
  names: ListedName[],
  signal: AbortSignal | undefined,
): Promise<Slice> {
  const { objects } = engine.host;
  const wanted = new Wanted(names.length, objects.hash.words);
  const twins = new Int32Array(names.length);
  const others = new Map<number, Result<ObjectInfo>>();
  let next = 0;
  const addOther = (result: Result<ObjectInfo>): void => {
    if (result.status === "found")
      wanted.setFromHeader(next, { oid: objects.replaced(result.oid), type: typeCode(result.type), size: result.size });
    twins[next] = next;
    others.set(next++, result);
  };
  const consume = function* (chunk: Chunk): Steps<void> {
    // For each row, the last name that had it, plus one.
    const holders = chunk.plan && new Int32Array(chunk.count);
    for (let index = 0; index < chunk.count; index++) {
      const row = chunk.rows[index];
      if (chunk.columns.status[row] === FOUND) {
        wanted.setFromChunk(next, chunk, index);
        twins[next] = holders?.[row] ? holders[row] - 1 : next;
        next++;
        if (holders) holders[row] = next;
        continue;
      }
      addOther(yield* answerInSteps(query, chunk, index, () => bytesOfListed(names[next])));
      yield;
    }
  };
  if (names.length >= LEAST_BULK)
    await engine.run({ ...query.job, needsLocation: true, signal }, nameFeed(names), (chunk, pacer) =>
      pacer.run(consume(chunk)),
    );
  else (await answerAll(engine, query, names, signal)).forEach(addOther);
  return { wanted, twins, others };
}

/** Draws names only as they are needed, and starts one batch after another. */
async function* batchesOf(
  call: Call,
  names: Iterable<unknown>,
  query: BulkQuery<ObjectInfo>,
  reader: ReadAhead,
  signal: AbortSignal | undefined,
): AsyncGenerator<Batch & Slice, undefined> {
  const { engine } = call;
  const pacer = engine.pacerFor({ signal });
  const iterator = names[Symbol.iterator]();
  let isOver = false;
  let fault: { error: unknown } | undefined;
  try {
    for (let drawn = 0; !isOver; ) {
      const list: ListedName[] = [];
      const most = Array.isArray(names) ? MOST_NAMES : Math.min(MOST_NAMES, FIRST_NAMES + drawn * 4);
      while (!isOver && list.length < most) {
        if (list.length % FIRST_NAMES === 0 && pacer.isDue) await pacer.pause();
        try {
          const { done, value } = iterator.next();
          if (done) isOver = true;
          else list.push(Array.isArray(names) ? (value as ListedName) : listedName(value, "each of names", call));
        } catch (error) {
          fault = { error };
          isOver = true;
        }
      }
      drawn += list.length;
      engine.host.begin();
      const slice = await locate(engine, query, list, signal);
      // An iterator that is still going is taken to go on for as long again.
      const ahead = isOver ? 0 : Array.isArray(names) ? names.length - drawn : drawn;
      for (let from = 0; from < list.length; ) {
        const batch = await reader.start(slice.wanted, slice.twins, from, ahead);
        from += batch.places.length;
        yield { ...batch, ...slice };
      }
    }
    if (fault) throw fault.error;
  } finally {
    if (!isOver) iterator.return?.();
  }
}

/** `bytes` is the reader's, so each result gets a copy. */
function pageOf(
  engine: Engine,
  { wanted, others, places, from }: Batch & Slice,
  bytes: Buffer,
  first: number,
  pacer: Pacer,
): Page<Result<ObjectContent>> {
  const { ids, words, sizes, types } = wanted;
  const start = from + first;
  let length = 0;
  for (let total = 0; length < PAGE_NAMES && first + length < places.length && total < PAGE_BYTES; )
    total += sizes[start + length++];
  const oids = formatIds(length, words, (index, rows, at) => copyRow(ids, (start + index) * words, rows, at, words));
  const at = (index: number): Result<ObjectContent> => {
    pacer.check();
    const other = others.size > 0 ? others.get(start + index) : undefined;
    if (other && other.status !== "found") return other;
    const oid = other?.oid ?? oids[index];
    const place = places[first + index];
    if (place < 0) return orFailure(() => ({ status: "found", ...contentOf(engine.host, oid) }));
    const size = sizes[start + index] | 0;
    const data = Buffer.allocUnsafe(size);
    data.set(new Uint8Array(bytes.buffer, bytes.byteOffset + place, size));
    return { status: "found", oid, type: typeName(types[start + index]), size, data };
  };
  return { length, at };
}

/**
 * The pool fills the next batch while the caller takes this one. A batch needs nothing from the loop to end, so
 * abandoning the loop leaves nothing behind.
 */
export async function* readAll(
  call: Call,
  names: Iterable<unknown>,
  options: Checked<typeof INFO_MANY_OPTIONS>,
): AsyncGenerator<Page<Result<ObjectContent>>, void> {
  const { engine, session } = call;
  const pacer = engine.pacerFor(options);
  const reader = new ReadAhead(engine, pacer);
  const batches = batchesOf(call, names, infoQuery(session, resolvingOf(session, options)), reader, options.signal);
  try {
    for (let batch = (await batches.next()).value; batch; ) {
      const bytes = await batch.bytes;
      // If drawing more names fails, those that were drawn before are still answered.
      const next = batches.next();
      await next.catch(() => {});
      for (let first = 0; first < batch.places.length; ) {
        if (pacer.isDue) await pacer.pause();
        const page = pageOf(engine, batch, bytes, first, pacer);
        first += page.length;
        yield page;
      }
      batch = (await next).value;
    }
  } finally {
    reader.close();
    await batches.return(undefined);
  }
}
