import type { Report } from "../errors.js";
import type { GraphLayer } from "../formats/commit-graph.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Clock } from "../platform/fresh.js";
import { Commits } from "./commits.js";
import { TableFiller, type TableServices } from "./table/filler.js";
import { Generations } from "./table/generations.js";
import { CommitTable } from "./table/table.js";

/** The state of the disk, as of the current request. A value that has not changed may keep its identity. */
export interface HistorySources {
  overrides(): Map<string, string[]>;
  /** Empty where there is no commit-graph or it is turned off. */
  graph(): GraphLayer[];
}

const NO_GRAPH: GraphLayer[] = [];

/** Keeps one session's commit table from request to request, and starts afresh when the disk contradicts it. */
export class History {
  services: TableServices | undefined = undefined;
  private commits: Commits | undefined = undefined;
  private checkedAt = -1;
  /** What `commits` was made from. */
  private overrides: Map<string, string[]> | undefined = undefined;
  private replacements = "";
  private losses = 0;

  /** `requests` moves only between requests, since nodes must keep their numbers through a repack that crosses one. */
  constructor(
    private readonly objects: ObjectDatabase,
    private readonly clock: Clock,
    private readonly requests: Clock,
    private readonly sources: HistorySources,
    private readonly report: Report,
  ) {}

  current(): Commits {
    if (this.checkedAt !== this.requests.tick) this.refresh();
    return this.commits as Commits;
  }

  /**
   * `current`, having made sure that no commit has gone since it was made. That takes a `stat` for each folder
   * from which a loose commit was read. The nodes are the same, but the object is new if one has.
   */
  settled(): Commits {
    const { filler, generations } = this.current();
    filler.checkLoose();
    if (filler.losses !== this.losses) this.overlay(filler, generations);
    return this.commits as Commits;
  }

  /** For the end of a request. */
  finish(): void {
    this.commits?.filler.finish();
  }

  /** For a session that is closing. */
  drop(): void {
    this.commits?.filler.stopScouts();
    this.commits = undefined;
  }

  private refresh(): void {
    const { objects, sources, commits } = this;
    const overrides = sources.overrides();
    const replacements = [...objects.replacements()].join();
    // A graph records the parents that commits name, so git does without it where those are overridden.
    const graph = overrides.size === 0 && replacements === "" ? sources.graph() : NO_GRAPH;
    const before = commits?.generations.layers;
    const isKept =
      commits && (before === graph || (before?.length === 0 && graph.length === 0)) && commits.filler.refresh();
    const isSame = isKept && overrides === this.overrides && replacements === this.replacements;
    this.overrides = overrides;
    this.replacements = replacements;
    if (!isKept) {
      commits?.table.saved?.release();
      this.drop();
      const table = new CommitTable(objects.hash.words, graph);
      this.overlay(
        new TableFiller(table, objects, this.clock, this.services, graph.length > 0),
        new Generations(graph),
      );
    } else if (isSame) commits.forgetLoads();
    else this.overlay(commits.filler, commits.generations);
    this.checkedAt = this.requests.tick;
  }

  private overlay(filler: TableFiller, generations: Generations): void {
    const { objects, overrides = new Map() } = this;
    this.commits = new Commits(
      objects,
      filler,
      generations,
      overrides,
      [...objects.replacements().keys()],
      this.report,
    );
    this.losses = filler.losses;
  }
}
