import { type Catalog, fromManifest } from "../src/batch/catalog/catalog.js";
import type { Task } from "../src/batch/schedule/pool.js";
import { openShard, serveShards } from "../src/batch/schedule/shards.js";
import { closeAllWindows } from "../src/platform/window.js";

let catalog: Catalog | undefined;

/** The piscina entry point: serves a shard with the code that the main thread uses for its own. */
export default function serve({ work, shards, thread, manifest }: Task): void {
  try {
    serveShards(work, shards, thread, () => {
      if (catalog?.id !== manifest.id) catalog = fromManifest(manifest);
      return openShard(work, catalog);
    });
  } finally {
    // An idle worker must not keep a deleted pack alive.
    closeAllWindows();
  }
}
