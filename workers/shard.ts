import { type Catalog, fromManifest, type Manifest } from "../src/batch/catalog/catalog.js";
import { openShard, serveShards } from "../src/batch/schedule/shards.js";
import type { Task } from "../src/batch/schedule/work.js";
import { scout } from "../src/batch/scouts/scout.js";
import { closeAllWindows } from "../src/platform/memory/window.js";
import { type Gate, obeyGate } from "../src/platform/native-gate.js";

const KEPT_CATALOGS = 8;

/** The last few that were used. Their views may have been unmapped since, so one is read only for a task that names it. */
const catalogs = new Map<number, Catalog>();

function catalogOf(manifest: Manifest): Catalog {
  const catalog = catalogs.get(manifest.id) ?? fromManifest(manifest);
  catalogs.delete(manifest.id);
  if (catalogs.size >= KEPT_CATALOGS) catalogs.delete(catalogs.keys().next().value as number);
  catalogs.set(manifest.id, catalog);
  return catalog;
}

/** The piscina entry point: serves a shard with the code that the main thread uses for its own. */
export default function serve({ task, gate }: { task: Task; gate: Gate }): void {
  obeyGate(gate);
  try {
    if (task.kind === "scout") scout(task.records, catalogOf(task.manifest).direct, task.thread);
    else
      serveShards(task.shards, task.thread, () =>
        openShard(task.work, catalogOf(task.manifest), task.shards.cuts.length - 1),
      );
  } finally {
    // An idle worker must not keep a deleted pack alive.
    closeAllWindows();
  }
}
