import { formatId } from "../../formats/ids/oid.js";
import { pathAt } from "../../history/walk/objects.js";
import { COMMIT } from "../../kernel/layout.js";
import { LISTED_TYPE, LISTED_WIDTH } from "../../kernel/reachable/layout.js";
import type { ByteString } from "../../text.js";
import { toText } from "../../text.js";
import type { Call } from "../call.js";
import { pacedLoop } from "../paced-loop.js";
import type { Page } from "../pages.js";
import type { TableQuestion } from "./question.js";
import type { ListedRows } from "./reachable-rows.js";
import { reachableRows } from "./reachable-rows.js";
import { TableWriter } from "./table.js";
import type { ObjectTable } from "./types.js";

/** Tells the commit and path of each tree and blob. It makes no string until it is asked. */
function placesOf(
  { listing, commit }: ListedRows,
  words: number,
): (row: number) => { oid: string; commit?: string; path?: string } {
  const typeAt = (row: number): number => listing.cells[row * LISTED_WIDTH + LISTED_TYPE];
  const oidAt = (row: number): string => formatId(listing.ids, row * words, words);
  let commitRows: Int32Array | undefined;
  return (row) => {
    let last = -1;
    commitRows ??= new Int32Array(listing.count).map((_, index) => {
      if (typeAt(index) === COMMIT) last = index;
      return last;
    });
    const holder = typeAt(row) === COMMIT ? undefined : commitRows[row] < 0 ? commit : oidAt(commitRows[row]);
    return holder === undefined
      ? { oid: oidAt(row) }
      : { oid: oidAt(row), commit: holder, path: toText(pathAt(listing, row)) };
  };
}

export async function* tablesOfReachable(
  call: Call,
  range: ByteString[],
  all: boolean | undefined,
  question: TableQuestion,
): AsyncGenerator<Page<ObjectTable>, void> {
  const { session } = call;
  const { words } = session.hash;
  const filledBefore = question.needsShards ? call.engine.searcher.filled : 0;
  for await (const page of pacedLoop(call, question.job.signal, () => reachableRows(session, range, all))) {
    const rows = page.at(0);
    const ids = rows.listing.ids.subarray(rows.skipped * words);
    const placeOf = placesOf(rows, words);
    const writer = new TableWriter(ids.length / words, session.hash, question.columns, (row) =>
      placeOf(row + rows.skipped),
    );
    if (question.needsShards)
      await question.fillByIds(writer, call.engine, [ids], session.objects.store.packSet().objectCount);
    writer.setIds(ids);
    yield { length: 1, at: () => writer.table };
  }
  if (question.needsShards) call.engine.searcher.saveCache(question.job, call.engine.searcher.filled - filledBefore);
}
