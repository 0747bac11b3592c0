import { workerData } from "node:worker_threads";
import { openShard, serveShards, type Task } from "../src/batch/schedule/shards.js";
import type { WorkerSetup } from "../src/batch/schedule/workers.js";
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

/** The piscina entry point: serves a shard with the code that the main thread uses for its own. */
export default function serve({ work, shards, thread, files }: Task): void {
  let readers: PageReader[] = [];
  try {
    serveShards(shards, thread, () => {
      if (!hasJoined) join(workerData);
      hasJoined = true;
      readers = files.map((facts) => new PageReader(facts));
      return openShard(work);
    });
  } finally {
    // An idle worker must not keep a deleted pack alive.
    for (const reader of readers) reader.release();
  }
}
