import { workerData } from "node:worker_threads";
import { serveBoard } from "../src/batch/ahead/serve.js";
import { openShard, serveShards } from "../src/batch/schedule/shards.js";
import type { AnyTask, WorkerSetup } from "../src/batch/schedule/workers.js";
import { kernel, startKernelIn } from "../src/kernel/host/instance.js";
import { adoptMemory } from "../src/kernel/host/memory.js";
import { PageReader } from "../src/kernel/host/pages.js";

/** Takes one of the places that the main thread has made for its workers in the kernel's memory. */
function join({ memory, places, taken, ringBytes }: WorkerSetup): void {
  const place = places.at(Atomics.add(taken, 0, 1));
  if (!place) throw new Error("there is no place for another worker");
  adoptMemory(memory);
  startKernelIn(place.area);
  kernel().calls.useCache(place.cache, ringBytes);
}

let hasJoined = false;

/** The piscina entry point: serves a shard or a board, with the code that the main thread uses for the same work. */
export default function serve(task: AnyTask): void {
  let readers: PageReader[] | undefined;
  const open = (): void => {
    if (!hasJoined) join(workerData);
    hasJoined = true;
    readers ??= task.files.map((facts) => new PageReader(facts));
  };
  try {
    if ("board" in task) serveBoard(task, open);
    else
      serveShards(task.shards, task.thread, () => {
        open();
        return openShard(task.work);
      });
  } finally {
    // An idle worker must not keep a deleted pack alive.
    for (const reader of readers ?? []) reader.release();
  }
}
