import { expected, type Report } from "../../errors.js";
import { parseChain } from "../../formats/chunks.js";
import { GraphLayer } from "../../formats/commit-graph.js";
import type { Hash } from "../../formats/ids/oid.js";
import { KernelFile } from "../../kernel/host/files.js";
import { readText } from "../../platform/files.js";
import type { Watch } from "../../platform/fresh.js";
import type { RegionGroup } from "../../platform/memory/regions.js";
import { type ByteString, fromText } from "../../text.js";

/**
 * The layers of the first commit-graph in the object directories, oldest first. The commits hold all
 * that a graph does, so a damaged or missing layer is left out, with those above it.
 */
export function openGraph(
  directories: ByteString[],
  hash: Hash,
  group: RegionGroup,
  watch: Watch,
  report: Report,
): GraphLayer[] {
  const layers: GraphLayer[] = [];
  const add = (path: ByteString): boolean => {
    const file = watch(path) && KernelFile.open(path, "index", group);
    const below = layers.at(-1);
    const checksums = layers.map((layer) => layer.checksum);
    if (file) layers.push(new GraphLayer(file, hash, group, below ? below.base + below.table.count : 0, checksums));
    return file !== undefined;
  };
  for (const directory of directories) {
    try {
      const chain = `${directory}/info/commit-graphs/commit-graph-chain`;
      if (add(`${directory}/info/commit-graph`)) break;
      for (const checksum of parseChain((watch(chain) && readText(chain)) ?? "", hash, chain)) {
        if (!directories.some((holder) => add(`${holder}/info/commit-graphs/graph-${checksum}.graph`))) break;
      }
    } catch (error) {
      report("warning", fromText(expected(error).message));
    }
    if (layers.length > 0) break;
  }
  return layers;
}
