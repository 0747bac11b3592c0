import type { Engine } from "../../batch/engine.js";
import { nameFeed } from "../../batch/feeds/lists.js";
import { LEAST_BULK } from "../../batch/names/chunk.js";
import type { Stores } from "../../revision/stores.js";
import type { LookupOptions, WithinOptions } from "../api/names.js";
import type { Found, Name } from "../api/results.js";
import type { ObjectTable, TableOptions } from "../api/tables.js";
import { nameOf, resolvingOf } from "../arguments.js";
import { answerAll, type BulkQuery, lookupQuery } from "../names/bulk.js";
import { orFailure } from "../names/single.js";
import { lookupScope } from "../names/within.js";
import { TableQuestion } from "./question.js";
import { TableWriter } from "./table.js";

/** Takes the options now, as the request begins, and returns the job that makes the table. */
export function tableOfNames(
  stores: Stores,
  names: Name[],
  options: (TableOptions & LookupOptions & WithinOptions) | undefined,
): (engine: Engine) => Promise<ObjectTable> {
  const question = new TableQuestion(options, false);
  const { hint = question.abbreviating?.among, clues } = resolvingOf(stores, options, true);
  const lookup = lookupQuery(stores, { hint, clues });
  const within = options?.within ?? question.within;
  const scope = within === undefined ? undefined : lookupScope(stores, within);
  const writer = new TableWriter(names.length, stores.objects.hash, question.columns);
  const { signal } = question.job;

  const fillSingly = async (engine: Engine): Promise<void> => {
    const results = await (scope?.answerAll(engine, lookup, names, signal) ?? answerAll(engine, lookup, names, signal));
    const pacer = engine.pacerFor({ signal });
    for (const [row, found] of results.entries()) {
      if (pacer.isDue) await pacer.pause();
      const complete = () => (found.status === "found" ? question.rowOf(stores, nameOf(names[row]), found) : found);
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
  return async (engine) => {
    if (scope || names.length < LEAST_BULK) await fillSingly(engine);
    else await question.fill(writer, engine, query, nameFeed(names), (row) => nameOf(names[row]));
    if (question.within !== undefined) await question.shortenWithin(writer, engine, question.within);
    return writer.table;
  };
}
