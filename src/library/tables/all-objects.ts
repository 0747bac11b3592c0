import { CHUNK_NAMES } from "../../kernel/names/layout.js";
import { idsInOrder } from "../../objects/enumerate.js";
import type { Call } from "../call.js";
import type { Page } from "../pages.js";
import type { TableQuestion } from "./question.js";
import { TableWriter } from "./table.js";
import type { ObjectTable } from "./types.js";

/** A table is made of whole buckets, until it has this many rows. */
const LEAST_ROWS = CHUNK_NAMES * 2;

/**
 * Each table is a request and a job of its own, so nothing is held while the caller has control, and abandoning the
 * loop leaves nothing behind.
 */
export async function* tablesOfAllObjects(
  call: Call,
  question: TableQuestion,
): AsyncGenerator<Page<ObjectTable>, void> {
  const { engine } = call;
  const { host, searcher } = engine;
  const { store, hash } = host.objects;
  const buckets = idsInOrder(store);
  const filledBefore = searcher.filled;
  let left = store.packSet().objectCount;
  for (let isOver = false; !isOver; host.begin()) {
    engine.pacerFor(question.job).check();
    const runs: Int32Array[] = [];
    let rows = 0;
    while (!isOver && rows < LEAST_ROWS) {
      const { value: run } = buckets.next();
      const { damage } = store.packSet();
      if (damage) throw damage;
      isOver = !run;
      if (run) rows += runs[runs.push(run) - 1].length / hash.words;
    }
    const writer = new TableWriter(rows, hash, question.columns);
    await question.fillByIds(writer, engine, runs, left);
    left -= rows;
    if (isOver) searcher.saveCache(question.job, searcher.filled - filledBefore);
    yield { length: rows > 0 ? 1 : 0, at: () => writer.table };
    if (isOver) return;
  }
}
