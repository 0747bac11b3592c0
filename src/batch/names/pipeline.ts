import type { Host, Job } from "../job.js";
import type { Pacer } from "../schedule/pacer.js";
import type { Chunk } from "./chunk.js";
import { Parser, type Revision } from "./parse.js";
import { followPath, inTreeOrder } from "./paths.js";
import type { Searcher } from "./searcher.js";
import { startByName, startByShards } from "./start.js";
import { takeSteps } from "./steps.js";
import { Trial } from "./trial.js";

/** Reading the clock costs as much as the cheapest steps do. */
const PACE_MASK = 31;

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
    if ((index & 1023) === 0 && pacer.isDue) await pacer.pause();
  }
  const { plan } = parser;
  const starts = chunk.sideChunk();
  const trial = new Trial(host);
  chunk.plan = plan;
  await startByShards(searcher, job, plan.revisions, starts, pacer);

  const resolve = (revision: Revision): boolean =>
    (revision.isPresent || startByName(trial.stores, job, revision, starts)) &&
    ((revision.steps.length === 0 && !revision.hasPath) || takeSteps(trial.stores, revision, starts));
  for (const revision of plan.revisions) {
    revision.isGood &&= trial.passes(resolve, revision);
    if (revision.isGood && !revision.hasPath) {
      chunk.takeId(revision.first, starts, revision.number);
      for (let index = plan.next[revision.first]; index >= 0; index = plan.next[index])
        chunk.shareRow(index, revision.first);
    }
    if ((revision.number & PACE_MASK) === 0 && pacer.isDue) await pacer.pause();
  }

  const walker = host.objects.trees();
  const follow = (index: number): boolean => followPath(walker, plan, chunk, index);
  let followed = 0;
  for (const revision of inTreeOrder(plan)) {
    for (let index = revision.first; index >= 0; index = plan.next[index]) {
      trial.passes(follow, index);
      if ((++followed & PACE_MASK) === 0 && pacer.isDue) await pacer.pause();
    }
  }
}
