import { idFeed } from "../batch/feeds/lists.js";
import type { Job } from "../batch/job.js";
import type { Chunk } from "../batch/names/chunk.js";
import { idsInOrder } from "../objects/enumerate.js";
import type { Context } from "./context.js";
import { clearProgress, showProgress } from "./output/progress.js";

/** Runs a job over every object in ascending order, with progress on a terminal. */
export async function forEveryObject(
  job: Job,
  title: string,
  context: Context,
  consume: (chunk: Chunk) => void,
): Promise<void> {
  const { session, env } = context;
  const { store } = session.objects;
  const total = store.sources().reduce((sum, { table }) => sum + table.count, 0);
  const { damage } = store.packSet();
  if (damage) throw damage;

  let done = 0;
  try {
    await context.engine.run({ ...job, asStored: true }, idFeed(idsInOrder(store), total), (chunk) => {
      consume(chunk);
      done += chunk.count;
      showProgress(env, `${title}: ${Math.min(100, Math.floor((done * 100) / total))}% (${done}/${total})`);
    });
  } finally {
    clearProgress();
  }
}
