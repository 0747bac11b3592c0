import type { Job } from "../batch/engine.js";
import { idFeed } from "../batch/feeds/lists.js";
import type { Chunk } from "../batch/names/chunk.js";
import { idsInOrder } from "../objects/enumerate.js";
import { isTerminal } from "../platform/stdio.js";
import { engineOf } from "./bulk-engine.js";
import type { Context } from "./context.js";
import { printError } from "./output/messages.js";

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
  const showsProgress = env("TERM") !== "dumb" && isTerminal(2);
  let done = 0;
  try {
    await engineOf(context).run({ ...job, asStored: true }, idFeed(idsInOrder(store), total), (chunk) => {
      consume(chunk);
      done += chunk.count;
      if (showsProgress)
        printError(`\r${title}: ${Math.min(100, Math.floor((done * 100) / total))}% (${done}/${total})`);
    });
  } finally {
    if (showsProgress && done > 0) printError("\r\x1b[K");
  }
}
