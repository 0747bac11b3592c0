import type { OptionTable } from "../arguments.js";
import { flag, listedNames, namesOf } from "../arguments.js";
import type { Call } from "../call.js";
import { RESOLVE_OPTIONS } from "../names/options.js";
import type { Pages } from "../pages.js";
import { tablesOfAllObjects } from "./all-objects.js";
import { tableOfNames } from "./lookup.js";
import { TABLE_OPTIONS, TableQuestion } from "./question.js";
import { tablesOfReachable } from "./reachable.js";
import type { ObjectTable, ReachableOptions } from "./types.js";

const LOOKUP_TABLE_OPTIONS = { ...RESOLVE_OPTIONS, ...TABLE_OPTIONS };
const REACHABLE_OPTIONS = { ...TABLE_OPTIONS, all: flag } satisfies OptionTable<ReachableOptions>;

export function lookupTable(call: Call, names: unknown): Promise<ObjectTable> {
  return tableOfNames(call.engine, listedNames(names, "names", call), call.options(LOOKUP_TABLE_OPTIONS));
}

export function allObjects(call: Call): Pages<ObjectTable> {
  const question = new TableQuestion(call.options(TABLE_OPTIONS), true);
  return () => tablesOfAllObjects(call, question);
}

export function reachableObjects(call: Call, range: unknown): Pages<ObjectTable> {
  const names = namesOf(range, "range");
  const options = call.options(REACHABLE_OPTIONS);
  const question = new TableQuestion(options, false);
  return () => tablesOfReachable(call, names, options.all, question);
}
