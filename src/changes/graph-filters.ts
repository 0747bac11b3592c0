import { type PathKey, pathKey } from "../formats/changed-paths.js";
import type { GraphLayer } from "../formats/commit-graph.js";
import type { Commits } from "../history/commits.js";
import type { Stores } from "../revision/stores.js";
import { parseInteger } from "../setup/environment.js";
import type { ByteString } from "../text.js";

/** With more paths than this, asking a filter about each costs as much as reading the trees, and one often passes by chance. */
export const MAX_FILTERED_PATHS = 48;

/** The keys of a path and of each folder above it. A commit that changed the path has them all. */
export function keysOf(path: ByteString): PathKey[] {
  const keys: PathKey[] = [];
  for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) keys.push(pathKey(path.slice(0, end)));
  return keys;
}

/** The changed-path filters of the commit-graph, by node. */
export class GraphFilters {
  private constructor(private readonly layers: GraphLayer[]) {}

  /** Undefined if there are none, or they are turned off. */
  static of(stores: Stores, commits: Commits): GraphFilters | undefined {
    const layers = commits.table.graph;
    if (!layers.some((layer) => layer.changedPaths)) return undefined;
    const { config } = stores.settings();
    const written = config.all("commitgraph.changedpathsversion").at(-1)?.value;
    const wanted = written ? parseInteger(written) : config.boolean("commitgraph.readchangedpaths") === false ? 0 : -1;
    const isRead =
      wanted === -1 || layers.every(({ changedPaths }) => !changedPaths || changedPaths.version === wanted);
    return isRead ? new GraphFilters(layers) : undefined;
  }

  /** False only if the path is surely the same in the commit and in its first parent. */
  mayHaveChanged(node: number, keys: PathKey[]): boolean {
    for (const { base, table, changedPaths } of this.layers)
      if (node < base + table.count) return changedPaths?.mayHaveAll(node - base, keys) ?? true;
    return true;
  }
}
