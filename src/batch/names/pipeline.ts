import type { Host, Job } from "../job.js";
import type { Pacer } from "../schedule/pacer.js";
import type { Chunk } from "./chunk.js";
import { HeadsAhead } from "./heads-ahead.js";
import { Parser } from "./parse.js";
import { followPaths } from "./paths.js";
import type { Revision } from "./plan.js";
import type { Searcher } from "./searcher.js";
import { SilentRunner } from "./silent.js";
import { startByName, startByShards } from "./start.js";
import { Stepper } from "./steps.js";

/** Reading the clock costs as much as the cheapest steps do. */
const PACE_MASK = 31;
const PARSING_MASK = 255;

/**
 * Turns the names of a chunk that are not bare hex into full ids, a stage at a time:
 *
 *   parse -> start -> steps -> path
 *
 * They then go to the shards with the bare ones, to be described. A name that a stage cannot take stays deferred.
 */
export async function resolveCompounds(
  host: Host,
  searcher: Searcher,
  job: Job,
  chunk: Chunk,
  pacer: Pacer,
): Promise<void> {
  const parser = new Parser(chunk, !job.followsLinks);
  for (let index = 0; index < chunk.count; index++) {
    if (chunk.digits[index] === 0) parser.parse(index);
    if ((index & PARSING_MASK) === 0 && pacer.isDue) await pacer.pause();
  }
  const { plan } = parser;
  const starts = chunk.sideChunk();
  const runner = new SilentRunner(host);
  const stepper = new Stepper(runner.stores, starts);
  chunk.plan = plan;
  const heads = new HeadsAhead(host, plan.revisions, starts);
  heads.startWorkers();
  await startByShards(searcher, job, plan.revisions, starts, pacer);

  const resolve = (revision: Revision): boolean =>
    (revision.isPresent || startByName(runner.stores, job, revision, starts)) && stepper.take(revision);
  for (const revision of plan.revisions) {
    heads.reach(revision.number);
    revision.isGood &&= runner.succeeds(resolve, revision);
    if (revision.isGood && !revision.hasPath) {
      chunk.takeId(revision.first, starts, revision.number);
      for (let index = plan.next[revision.first]; index >= 0; index = plan.next[index])
        chunk.shareRow(index, revision.first);
    }
    const mayBeLong = revision.steps.some((step) => step.kind === "ancestor" && step.n > 1);
    if ((mayBeLong || (revision.number & PACE_MASK) === 0) && pacer.isDue) await pacer.pause();
  }
  await followPaths(host.objects, plan, chunk, pacer);
}
