import type { Report } from "../errors.js";
import { evictArenas } from "../kernel/host/arena.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Replacements, StandIns } from "../objects/replacements.js";
import type { Clock } from "../platform/fresh.js";
import type { Regions } from "../platform/memory/regions.js";
import type { Client, Overlays, Settled } from "./commits.js";
import { Commits } from "./commits.js";
import type { HistorySources } from "./sources.js";
import { TableFiller, type TableServices } from "./table/filler.js";
import type { CommitGraph } from "./table/graph.js";
import { CommitTable } from "./table/table.js";

/** All that a history is made from, besides the commits. */
export interface Basis extends Overlays {
  graph: CommitGraph | undefined;
}

/** A job, as `jobs.ts` makes it. */
export interface Job extends Client {
  commits: Settled;
  standIns: StandIns;
  mayPause: boolean;
}

/**
 * Gives each request the history that is on disk. It keeps one from request to request, and makes another when the disk
 * contradicts it. The old one goes with its last job.
 */
export class History {
  services: TableServices | undefined = undefined;
  /** The job that is taking a step, whose history is then the only one to be seen. */
  job: Job | undefined = undefined;
  private latest: { commits: Commits; basis: Basis & { replacements: Replacements } } | undefined = undefined;
  private checkedAt = -1;
  private replacementStamp: object | undefined = undefined;
  private stampedAt = -1;
  private losses = 0;
  /** Until a table has been released to make room, as `Arena` explains, and is then wanted again. */
  private isOnProbation = true;

  /** `requests` moves only between requests, since nodes must keep their numbers through a repack that crosses one. */
  constructor(
    readonly objects: ObjectDatabase,
    private readonly clock: Clock,
    private readonly requests: Clock,
    private readonly sources: HistorySources,
    private readonly report: Report,
    readonly regions: Regions,
    readonly beginRequest: () => void,
  ) {}

  current(): Commits {
    return this.job?.commits ?? this.checked().commits;
  }

  /**
   * `current`, having made sure that no commit has gone since it was made. That takes a `stat` for each folder
   * from which a loose commit was read. The nodes are the same, but the object is new if one has.
   */
  settled(): Settled {
    if (this.job) return this.job.commits;
    const { commits, basis } = this.checked();
    commits.filler.checkLoose();
    if (commits.filler.losses !== this.losses || this.hasNewStandIns(basis.replacements))
      this.renew(new Commits(this.objects, commits.filler, basis, this.report), basis);
    return this.checked().commits as Settled;
  }

  /** What the settled history is made from, in a form that later changes on disk leave as it is. */
  basis(): Basis {
    const { basis } = this.checked();
    return { ...basis, replacements: basis.replacements.asOfNow() };
  }

  /** A history in a table of its own, which is never taken back. The caller must release its memory. */
  remake(basis: Basis): Settled {
    return this.onNewTable(basis, false, undefined) as Settled;
  }

  /** Has a job take a step. */
  during<T>(job: Job, step: () => T): T {
    job.commits.workFor(job);
    this.job = job;
    this.objects.heldStandIns = job.standIns;
    try {
      return step();
    } finally {
      this.job = this.objects.heldStandIns = undefined;
      const { commits } = this.latest ?? {};
      if (commits?.table === job.commits.table) commits.workFor(undefined);
    }
  }

  /** The parents that a shallow boundary or a graft gives a commit, if any does. It needs no table. */
  overrideOf(oid: string): string[] | undefined {
    return (this.job?.commits.overlays.overrides ?? this.sources.overrides()).get(oid);
  }

  /** For the end of a request. */
  finish(): void {
    const commits = this.latest?.commits;
    if (commits && !commits.table.arena.isReleased) commits.filler.finish();
  }

  /** For a session that is closing. */
  drop(): void {
    if (this.latest) this.regions.retire(this.latest.commits.memory);
    this.latest = undefined;
  }

  private checked(): NonNullable<History["latest"]> {
    if (this.latest?.commits.table.arena.isReleased) {
      this.isOnProbation = false;
      this.drop();
    }
    if (!this.latest || this.checkedAt !== this.requests.tick) this.refresh();
    return this.latest as NonNullable<History["latest"]>;
  }

  private refresh(): void {
    const { objects, sources } = this;
    const overrides = sources.overrides();
    const replacements = objects.replaceRefs();
    // A graph records the parents that commits name, so git does without it where those are overridden.
    const graph = overrides.size === 0 && replacements.refs.size === 0 ? sources.graph() : undefined;
    const basis = { overrides, replacements, graph, doubtsGraph: graph !== undefined && sources.doubtsGraph() };
    const { commits, basis: before } = this.latest ?? {};
    // Not even a job may go on with a saved table that has been written over.
    if (commits?.table.saved?.isIntact() === false) commits.table.arena.release();
    if (!commits || !before || commits.table.arena.isReleased || before.graph !== graph || !commits.filler.refresh())
      this.renew(this.onNewTable(basis, this.isOnProbation, this.services), basis);
    else if (
      overrides !== before.overrides ||
      replacements !== before.replacements ||
      basis.doubtsGraph !== before.doubtsGraph ||
      // A request reads each stand-in anew, and must not write what it finds into the history of a job.
      (commits.memory.hasOthers && this.hasNewStandIns(replacements))
    )
      this.renew(new Commits(this.objects, commits.filler, basis, this.report), basis);
    else commits.forgetLoads();
    this.checkedAt = this.requests.tick;
    evictArenas(this.checked().commits.table.arena);
  }

  /** Replace refs are read once in a request, however many questions it asks. */
  private hasNewStandIns(replacements: Replacements): boolean {
    const known = this.replacementStamp;
    if (known && this.stampedAt === this.requests.tick) return false;
    this.stampedAt = this.requests.tick;
    this.replacementStamp = replacements.stamp();
    return known !== undefined && known !== this.replacementStamp;
  }

  private onNewTable(basis: Basis, isOnProbation: boolean, services: TableServices | undefined): Commits {
    const { objects } = this;
    const table = new CommitTable(objects.hash.words, basis.graph, isOnProbation);
    try {
      return new Commits(objects, new TableFiller(table, objects, this.clock, services), basis, this.report);
    } finally {
      table.memory.release();
    }
  }

  private renew(commits: Commits, basis: Basis & { replacements: Replacements }): void {
    if (basis.replacements !== this.latest?.basis.replacements) this.replacementStamp = undefined;
    this.drop();
    this.regions.hold(commits.memory);
    this.latest = { commits, basis };
    this.losses = commits.filler.losses;
  }
}
