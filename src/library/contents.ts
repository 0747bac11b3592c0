import { type Batch, startBatch } from "../batch/contents/buffers.js";
import { type Wanted, WINDOW_BYTES } from "../batch/contents/window.js";
import type { Engine } from "../batch/engine.js";
import type { Pacer } from "../batch/schedule/pacer.js";
import { typeCode, typeName } from "../formats/ids/oid.js";
import { cellSize, cellType } from "../formats/packs/cell.js";
import type { Name, ObjectContent, Result } from "./api.js";
import { takenName } from "./arguments.js";
import { answerAll, type BulkQuery, infoQuery } from "./bulk.js";
import { contentOf, orFailure, type Resolving } from "./names.js";

const FIRST_NAMES = 2 ** 13;
const MOST_NAMES = 2 ** 14;
/** For all loops of a thread together: contents that have been read ahead and not yet taken. */
const READ_AHEAD_BYTES = 64 * 2 ** 20;
const LEAST_BATCH_BYTES = 2 ** 18;

/** `named` is the id that the name leads to, which differs from `oid` under a replace ref. */
type Located = Result<Wanted & { named: string }>;

export interface Reading {
  engine: Engine;
  resolving: Resolving;
  names: Iterable<Name>;
}

interface Share {
  bytes: number;
}

let unclaimed = READ_AHEAD_BYTES;
/** A loop that is never finished keeps its share only until it is collected. */
const abandoned = new FinalizationRegistry<Share>((share) => claim(share, -share.bytes));

function claim(share: Share, bytes: number): void {
  share.bytes += bytes;
  unclaimed -= bytes;
}

function locationQuery({ host }: Engine, resolving: Resolving): BulkQuery<Wanted & { named: string }> {
  const info = infoQuery(host, resolving);
  return {
    job: { ...info.job, needsLocation: true },
    fromRow({ columns }, row, _, oid) {
      const cell = columns.cells[row];
      return {
        status: "found",
        named: oid,
        oid,
        type: cellType(cell),
        size: cellSize(cell),
        pack: columns.packs[row],
        offset: columns.offsets[row],
      };
    },
    fromName(name) {
      const found = info.fromName(name);
      if (found.status !== "found") return found;
      const { oid, type, size } = found;
      return {
        status: "found",
        named: oid,
        oid: host.objects.replaced(oid),
        type: typeCode(type),
        size,
        pack: 0,
        offset: 0,
      };
    },
    stores: host,
  };
}

/** Draws names only as they are needed, and starts one batch after another. */
async function* batchesOf(
  engine: Engine,
  resolving: Resolving,
  names: Iterable<Name>,
  signal: AbortSignal | undefined,
  pacer: Pacer,
): AsyncGenerator<Batch & { located: Located[] }> {
  const query = locationQuery(engine, resolving);
  const total = Array.isArray(names) ? names.length : undefined;
  const iterator = names[Symbol.iterator]();
  let isOver = false;
  try {
    for (let drawn = 0; !isOver; ) {
      const slice: Name[] = [];
      while (!isOver && slice.length < (drawn === 0 ? FIRST_NAMES : MOST_NAMES)) {
        const { done, value } = iterator.next();
        if (done) isOver = true;
        else slice.push(takenName(value));
      }
      drawn += slice.length;
      engine.host.begin();
      const located = await answerAll(engine, query, slice, signal);
      const objects = located.map((result) => (result.status === "found" ? result : undefined));
      // An iterator that is still going is taken to go on for as long again.
      const ahead = isOver ? 0 : (total ?? drawn * 2) - drawn;
      for (let from = 0; from < located.length; ) {
        const mostBytes = Math.max(LEAST_BATCH_BYTES, Math.min(WINDOW_BYTES, unclaimed / 2));
        const batch = await startBatch(engine, objects, from, mostBytes, ahead, pacer);
        yield { ...batch, located: located.slice(from, from + batch.contents.length) };
        from += batch.contents.length;
      }
    }
  } finally {
    if (!isOver) iterator.return?.();
  }
}

/**
 * The pool fills the next batch while the caller takes this one. A batch needs nothing from the loop to end, so
 * abandoning the loop leaves nothing behind. `afterStep` runs before the caller gets control.
 */
export async function* readAll(
  start: () => Reading,
  signal: AbortSignal | undefined,
  afterStep: () => void,
): AsyncGenerator<Result<ObjectContent>, void> {
  const { engine, resolving, names } = start();
  const pacer = engine.pacerFor({ signal });
  const batches = batchesOf(engine, resolving, names, signal, pacer);
  const share: Share = { bytes: 0 };
  abandoned.register(batches, share);
  const startNext = async (): Promise<(Batch & { located: Located[] }) | undefined> => {
    const batch = (await batches.next()).value;
    if (batch) claim(share, batch.bytes);
    return batch;
  };
  try {
    for (let batch = await startNext(); batch; ) {
      await batch.done;
      // If drawing more names fails, those that were drawn before are still answered.
      const next = startNext();
      await next.catch(() => {});
      afterStep();
      for (let index = 0; index < batch.located.length; index++) {
        if ((index & 63) === 63 && pacer.isDue) await pacer.pause();
        pacer.check();
        const found = batch.located[index];
        const content = batch.contents[index];
        if (found.status !== "found") yield found;
        else if (!content?.data) yield orFailure(() => ({ status: "found", ...contentOf(engine.host, found.named) }));
        else {
          const data = --content.uses > 0 ? Buffer.from(content.data) : content.data;
          if (content.uses === 0) content.data = undefined;
          yield { status: "found", oid: found.named, type: typeName(found.type), size: found.size, data };
        }
      }
      claim(share, -batch.bytes);
      batch = await next;
    }
  } finally {
    claim(share, -share.bytes);
    await batches.return(undefined);
  }
}
