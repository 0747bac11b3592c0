import type { Report } from "../errors.js";
import type { GraphLayer } from "../formats/commit-graph.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Clock } from "../platform/fresh.js";
import type { Regions } from "../platform/memory/regions.js";
import { NO_REPLACEMENTS } from "../refs/replacements.js";
import { Commits } from "./commits.js";
import { type Overlay, overlaysOf } from "./overlays.js";
import { TableFiller, type TableServices } from "./table/filler.js";
import { Generations } from "./table/generations.js";
import { CommitTable } from "./table/table.js";

/** The state of the disk, as of the current request. A value that has not changed may keep its identity. */
export interface HistorySources {
  overrides(): Map<string, string[]>;
  /** Empty where there is no commit-graph or it is turned off. */
  graph(): GraphLayer[];
  /** Git's `GIT_COMMIT_GRAPH_PARANOIA`. */
  doubtsGraph(): boolean;
}

const NO_GRAPH: GraphLayer[] = [];

/** Keeps one session's commit table from request to request, and starts afresh when the disk contradicts it. */
export class History {
  services: TableServices | undefined = undefined;
  private commits: Commits | undefined = undefined;
  private checkedAt = -1;
  /** What `commits` was made from. */
  private overrides: Map<string, string[]> | undefined = undefined;
  private replacements = NO_REPLACEMENTS;
  private replacementStamp: object | undefined = undefined;
  private overlays = new Map<number, Overlay>();
  private losses = 0;
  private doubtsGraph = false;
  /** Until a table has been released to make room, as `Columns` explains, and is then wanted again. */
  private isOnTrial = true;

  /** `requests` moves only between requests, since nodes must keep their numbers through a repack that crosses one. */
  constructor(
    private readonly objects: ObjectDatabase,
    private readonly clock: Clock,
    private readonly requests: Clock,
    private readonly sources: HistorySources,
    private readonly report: Report,
    private readonly regions: Regions,
  ) {}

  current(): Commits {
    if (this.commits?.table.columns.isReleased) {
      this.isOnTrial = false;
      this.drop();
    }
    if (!this.commits || this.checkedAt !== this.requests.tick) this.refresh();
    return this.commits as Commits;
  }

  /**
   * `current`, having made sure that no commit has gone since it was made. That takes a `stat` for each folder
   * from which a loose commit was read. The nodes are the same, but the object is new if one has.
   */
  settled(): Commits {
    const { filler, generations } = this.current();
    filler.checkLoose();
    const stamp = this.replacements.stamp();
    const hasMovedRef = stamp !== (this.replacementStamp ?? stamp);
    if (filler.losses !== this.losses || hasMovedRef) this.renew(filler, generations);
    this.replacementStamp = stamp;
    return this.commits as Commits;
  }

  /** Whether a shallow boundary or a graft gives a commit other parents. It needs no table. */
  isOverridden(oid: string): boolean {
    return this.sources.overrides().has(oid);
  }

  /** For the end of a request. */
  finish(): void {
    if (!this.commits?.table.columns.isReleased) this.commits?.filler.finish();
  }

  /** For a session that is closing. */
  drop(): void {
    this.commits?.table.retire();
    this.commits = undefined;
  }

  private refresh(): void {
    const { objects, sources, commits } = this;
    const overrides = sources.overrides();
    const replacements = objects.replacements();
    // A graph records the parents that commits name, so git does without it where those are overridden.
    const graph = overrides.size === 0 && replacements.refs.size === 0 ? sources.graph() : NO_GRAPH;
    const before = commits?.generations.layers;
    const isKept =
      commits && (before === graph || (before?.length === 0 && graph.length === 0)) && commits.filler.refresh();
    const doubtsGraph = graph.length > 0 && sources.doubtsGraph();
    const isSame =
      doubtsGraph === this.doubtsGraph && overrides === this.overrides && replacements === this.replacements;
    this.doubtsGraph = doubtsGraph;
    this.overrides = overrides;
    this.replacements = replacements;
    if (!isKept) {
      this.drop();
      const table = new CommitTable(objects.hash.words, graph, this.regions, this.isOnTrial);
      this.overlay(
        new TableFiller(table, objects, this.clock, this.services, graph.length > 0),
        new Generations(graph, table),
      );
    } else if (isSame) commits.forgetLoads();
    else this.overlay(commits.filler, commits.generations);
    this.checkedAt = this.requests.tick;
  }

  private overlay(filler: TableFiller, generations: Generations): void {
    this.overlays = overlaysOf(filler.table, this.overrides ?? new Map(), this.objects.replacements());
    this.renew(filler, generations);
  }

  private renew(filler: TableFiller, generations: Generations): void {
    this.commits = new Commits(this.objects, filler, generations, this.overlays, this.report, this.doubtsGraph);
    this.losses = filler.losses;
    this.replacementStamp = undefined;
  }
}
