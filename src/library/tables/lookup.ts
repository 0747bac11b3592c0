import type { Engine } from "../../batch/engine.js";
import { nameFeed } from "../../batch/feeds/lists.js";
import { LEAST_BULK } from "../../batch/names/chunk.js";
import { bytesOfListed, type Checked, type ListedName } from "../arguments.js";
import { answerAll, type BulkQuery, lookupQuery } from "../names/bulk.js";
import { type RESOLVE_OPTIONS, resolvingOf } from "../names/options.js";
import { orFailure } from "../names/single.js";
import { lookupWithin } from "../names/within.js";
import type { Found } from "../results.js";
import { type TABLE_OPTIONS, TableQuestion } from "./question.js";
import { TableWriter } from "./table.js";
import type { ObjectTable } from "./types.js";

export async function tableOfNames(
  engine: Engine,
  names: ListedName[],
  options: Checked<typeof TABLE_OPTIONS & typeof RESOLVE_OPTIONS>,
): Promise<ObjectTable> {
  const stores = engine.host;
  const question = new TableQuestion(options, false);
  const { hint = question.abbreviating?.among, clues } = resolvingOf(stores, options);
  const lookup = lookupQuery(stores, { hint, clues });
  const within = options.within ?? question.within;
  const scope = within === undefined ? undefined : lookupWithin(stores, within);
  const writer = new TableWriter(names.length, stores.objects.hash, question.columns);
  const { signal } = question.job;

  const fillSingly = async (): Promise<void> => {
    const results = await (scope?.answerAll(engine, lookup, names, signal) ?? answerAll(engine, lookup, names, signal));
    const pacer = engine.pacerFor({ signal });
    for (const [row, found] of results.entries()) {
      if (pacer.isDue) await pacer.pause();
      const complete = () =>
        found.status === "found" ? question.rowOf(stores, bytesOfListed(names[row]), found) : found;
      writer.set(row, orFailure(complete));
    }
  };
  const query: BulkQuery<Found> = {
    ...lookup,
    job: { ...lookup.job, ...question.job },
    fromName(name) {
      const found = lookup.fromName(name);
      return found.status === "found" ? question.rowOf(stores, name, found) : found;
    },
  };
  if (scope || names.length < LEAST_BULK) await fillSingly();
  else await question.fill(writer, engine, query, nameFeed(names), (row) => bytesOfListed(names[row]));
  if (question.within !== undefined) await question.shortenWithin(writer, engine, question.within);
  return writer.table;
}
