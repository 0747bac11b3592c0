import type { Report } from "../errors.js";
import type { ObjectDatabase } from "../objects/database.js";
import { type Clock, Fresh, type Watch } from "../platform/fresh.js";
import type { Regions } from "../platform/memory/regions.js";
import { sameItems } from "../refs/backend.js";
import type { ByteString } from "../text.js";
import { type CommitGraph, isSameGraph, openGraph } from "./table/graph.js";
import { GRAFT_ADVICE, isSameOverrides, readOverrides } from "./table/overrides.js";

/** What lies on disk over the commits, as of the current request. A value that has not changed keeps its identity. */
export interface HistorySources {
  overrides(): Map<string, string[]>;
  /** Undefined where there is no commit-graph or it is turned off. */
  graph(): CommitGraph | undefined;
  /** Git's `GIT_COMMIT_GRAPH_PARANOIA`. */
  doubtsGraph(): boolean;
}

interface HistorySettings {
  files(): { grafts: ByteString; shallow: ByteString };
  advisesOnGrafts(): boolean;
  usesGraph(): boolean;
  doubtsGraph(): boolean;
}

export function historySources(
  { store, hash }: ObjectDatabase,
  clock: Clock,
  regions: Regions,
  report: Report,
  settings: HistorySettings,
): HistorySources {
  const advise = (): void => {
    if (settings.advisesOnGrafts()) report("hint", GRAFT_ADVICE);
  };
  const overrides = new Fresh(clock, (watch) => readOverrides(settings.files(), hash, watch, report, advise), {
    isSame: isSameOverrides,
  });
  let directories: ByteString[] = [];
  const loadGraph = (watch: Watch): CommitGraph | undefined => {
    const opened = openGraph(directories, hash, regions, watch, report);
    if (opened) regions.hold(opened.memory);
    return opened;
  };
  const graph = new Fresh(clock, loadGraph, { isSame: isSameGraph, drop: (old) => old && regions.retire(old.memory) });
  return {
    overrides: () => overrides.get(),
    graph() {
      if (!settings.usesGraph()) return undefined;
      const before = directories;
      directories = store.packSet().directories;
      if (!sameItems(before, directories)) graph.distrust();
      return graph.get();
    },
    doubtsGraph: settings.doubtsGraph,
  };
}
