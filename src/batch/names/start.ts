import { parseId } from "../../formats/ids/oid.js";
import { ABSENT, FOUND } from "../../kernel/layout.js";
import { hintFrom } from "../../revision/evaluate.js";
import { evaluateName } from "../../revision/name.js";
import type { Stores } from "../../revision/stores.js";
import type { Job } from "../job.js";
import type { Pacer } from "../schedule/pacer.js";
import { type Chunk, LEAST_BULK } from "./chunk.js";
import type { Revision } from "./plan.js";
import type { Searcher } from "./searcher.js";

/**
 * The second stage, for hex: the shards expand each start, into its row of `starts`. Each start has a hint of its own,
 * so ties are left to `startByName`, like all that is not hex.
 */
export async function startByShards(
  searcher: Searcher,
  job: Job,
  revisions: Revision[],
  starts: Chunk,
  pacer: Pacer,
): Promise<void> {
  const { ids, digits, words, rows, columns } = starts;
  starts.reset();
  starts.count = revisions.length;
  for (const { number, start } of revisions) digits[number] = parseId(start, ids, number * words, words);
  searcher.holdBackRefNames(starts, job);
  if (starts.countHex() < LEAST_BULK) return;
  const search = await searcher.launch({ asStored: true }, starts, 0, pacer);
  await search.finish(pacer).finally(search.cancel);
  for (const revision of revisions) {
    const row = rows[revision.number];
    revision.isGood = columns.status[row] !== ABSENT;
    revision.isPresent = columns.status[row] === FOUND;
    for (let word = 0; word < words; word++) ids[revision.number * words + word] = columns.ids[row * words + word];
  }
}

/** The second stage, for refs in any spelling. */
export function startByName(stores: Stores, job: Job, revision: Revision, starts: Chunk): boolean {
  const { start, steps, hasPath } = revision;
  const sole = stores.refs.soleMatch(start, starts.count);
  const hint = steps.length > 0 ? hintFrom(steps[0]) : hasPath ? "treeish" : undefined;
  const options = { hint, defaultHint: job.hint, returnsTies: true, trustsFullIds: !job.warnsOfFullIds };
  const found = sole ? { oid: sole.oid, ref: sole.name } : evaluateName(stores, start, options);
  if (!("oid" in found)) return false;
  parseId(found.oid, starts.ids, revision.number * starts.words, starts.words);
  if (steps.length === 0 && !hasPath) revision.ref = found.ref;
  return true;
}
