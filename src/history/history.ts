import type { Report } from "../errors.js";
import type { GraphLayer } from "../formats/commit-graph.js";
import { Arena, evictArenas } from "../kernel/host/arena.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import { Columns } from "../kernel/host/columns.js";
import type { ObjectDatabase } from "../objects/database.js";
import type { Clock } from "../platform/fresh.js";
import type { Regions } from "../platform/memory/regions.js";
import { steadyTime } from "../platform/time.js";
import { NO_REPLACEMENTS } from "../refs/replacements.js";
import type { Steps } from "../steps.js";
import { runToEnd } from "../steps.js";
import type { Client, Overlays, Settled } from "./commits.js";
import { Commits } from "./commits.js";
import { TableFiller, type TableServices } from "./table/filler.js";
import { CommitTable } from "./table/table.js";
import { WarningsGiven } from "./warnings-given.js";

/** The state of the disk, as of the current request. A value that has not changed may keep its identity. */
export interface HistorySources {
  overrides(): Map<string, string[]>;
  /** Empty where there is no commit-graph or it is turned off. */
  graph(): GraphLayer[];
  /** Git's `GIT_COMMIT_GRAPH_PARANOIA`. */
  doubtsGraph(): boolean;
}

/** Plain code in a job is interrupted only by work that takes longer than this. */
const LONGEST_UNBROKEN_MS = 4;

/** Thrown by `History.complete` through the plain code that called it, and caught by `History.interruptible`. */
class Interruption {
  constructor(
    readonly key: string,
    readonly work: (commits: Commits) => Steps<unknown>,
  ) {}
}

/**
 * Owns one session's commit table and all that is derived from it. It keeps them from request to request, starts
 * afresh when the disk contradicts them, and runs the jobs that need them across pauses.
 */
export class History {
  services: TableServices | undefined = undefined;
  /** Set while `interruptible` runs something that it may have run before. */
  warningsGiven: WarningsGiven | undefined = undefined;
  private commits: Commits | undefined = undefined;
  private checkedAt = -1;
  /** What `commits` was made from. */
  private overlays: Overlays = { overrides: new Map(), replacements: NO_REPLACEMENTS, doubtsGraph: false };
  private replacementStamp: object | undefined = undefined;
  private stampedAt = -1;
  private losses = 0;
  /** Until a table has been released to make room, as `Arena` explains, and is then wanted again. */
  private isOnProbation = true;
  /** Set while a job takes a step. */
  private running: "with pauses" | "to its end" | undefined = undefined;
  /** Set while `interruptible` makes an attempt: the outcome of each piece of work that interrupted an earlier one. */
  private completed: Map<string, () => unknown> | undefined = undefined;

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
    if (this.commits?.table.arena.isReleased) {
      this.isOnProbation = false;
      this.drop();
    }
    if (!this.commits || this.checkedAt !== this.requests.tick) this.refresh();
    return this.commits as Commits;
  }

  /**
   * `current`, having made sure that no commit has gone since it was made. That takes a `stat` for each folder
   * from which a loose commit was read. The nodes are the same, but the object is new if one has.
   */
  settled(): Settled {
    if (this.running) return this.commits as Settled;
    const { filler } = this.current();
    filler.checkLoose();
    // Replace refs are read once in a request, however many steps its jobs take.
    const known = this.stampedAt === this.requests.tick ? this.replacementStamp : undefined;
    const stamp = known ?? this.overlays.replacements.stamp();
    this.stampedAt = this.requests.tick;
    if (filler.losses !== this.losses || stamp !== (this.replacementStamp ?? stamp)) this.renew(filler);
    this.replacementStamp = stamp;
    return this.commits as Settled;
  }

  /**
   * Makes a job of work that holds nodes across its pauses, and passes on whatever it yields. The job has its own
   * memory and its own loads. If a pause brings another history, in which its nodes mean nothing, it starts again.
   */
  *steps<T, Part = never>(
    work: (commits: Settled) => Generator<Part | undefined, T, void>,
  ): Generator<Part | undefined, T, void> {
    if (this.running) return yield* work(this.settled());
    // Opening the history can take as long as a slice, so it is a step of its own.
    this.current();
    yield;
    for (let isOnProbation = true; ; ) {
      const commits = this.settled();
      const job = this.newJob(isOnProbation);
      try {
        const steps = work(commits);
        do {
          const step = this.asJob(job, "with pauses", () => steps.next());
          if (step.done) return step.value;
          yield step.value;
        } while (this.settled() === commits && !job.arena.isReleased);
        isOnProbation &&= !job.arena.isReleased;
      } finally {
        this.endJob(job);
      }
    }
  }

  /** The same work for a call that never pauses. */
  run<T>(work: (commits: Settled) => Steps<T>): T {
    const commits = this.settled();
    if (this.running) return runToEnd(work(commits));
    const job = this.newJob(false);
    try {
      return this.asJob(job, "to its end", () => runToEnd(work(commits)));
    } finally {
      this.endJob(job);
    }
  }

  /**
   * Does work that may be long for plain code, such as the evaluation of a name, which cannot itself pause. `key` tells
   * this work from any other, and the result must hold no node.
   */
  complete<T>(key: string, work: (commits: Commits) => Steps<T>): T {
    const { completed } = this;
    const outcome = completed?.get(key);
    if (outcome) return outcome() as T;
    const deadline = completed ? steadyTime() + LONGEST_UNBROKEN_MS : Infinity;
    const steps = work(this.current());
    this.completed = undefined;
    try {
      while (!completed || steadyTime() < deadline) {
        const step = steps.next();
        if (step.done) return step.value;
      }
    } finally {
      this.completed = completed;
    }
    steps.return(undefined as T);
    throw new Interruption(key, work);
  }

  /** Lets plain code pause. Where it asks to `complete` long work, that is done in steps, and the code is then run again. */
  *interruptible<T>(attempt: () => T): Steps<T> {
    if (this.running === "to its end") return attempt();
    const warnings = new WarningsGiven();
    for (const completed = new Map<string, () => unknown>(); ; ) {
      let interruption: Interruption;
      try {
        this.completed = completed;
        return this.withoutRepeats(warnings.beginRun(), attempt);
      } catch (error) {
        if (!(error instanceof Interruption)) throw error;
        interruption = error;
      } finally {
        this.completed = undefined;
      }
      try {
        const result = yield* this.steps((commits) => this.runAgain(interruption.work(commits), warnings));
        completed.set(interruption.key, () => result);
      } catch (error) {
        completed.set(interruption.key, () => {
          throw error;
        });
      }
    }
  }

  /** The parents that a shallow boundary or a graft gives a commit, if any does. It needs no table. */
  overrideOf(oid: string): string[] | undefined {
    return this.sources.overrides().get(oid);
  }

  /** For the end of a request. */
  finish(): void {
    if (!this.commits?.table.arena.isReleased) this.commits?.filler.finish();
  }

  /** For a session that is closing. */
  drop(): void {
    if (this.commits) this.regions.retire(this.commits.table.arena);
    this.commits = undefined;
  }

  private *runAgain<T>(steps: Steps<T>, warnings: WarningsGiven): Steps<T> {
    for (warnings.beginRun(); ; yield) {
      const step = this.withoutRepeats(warnings, () => steps.next());
      if (step.done) return step.value;
    }
  }

  private withoutRepeats<T>(warnings: WarningsGiven, run: () => T): T {
    const outer = this.warningsGiven;
    this.warningsGiven = warnings;
    try {
      return run();
    } finally {
      this.warningsGiven = outer;
    }
  }

  private refresh(): void {
    const { objects, sources, commits, overlays: before } = this;
    const overrides = sources.overrides();
    const replacements = objects.replacements();
    // A graph records the parents that commits name, so git does without it where those are overridden.
    const graph = overrides.size === 0 && replacements.refs.size === 0 ? sources.graph() : [];
    const hasSameGraph = commits?.table.hasGraph ? commits.table.graph === graph : graph.length === 0;
    const isKept = commits && hasSameGraph && commits.filler.refresh();
    const doubtsGraph = graph.length > 0 && sources.doubtsGraph();
    this.overlays = { overrides, replacements, doubtsGraph };
    if (!isKept) {
      this.drop();
      const table = new CommitTable(objects.hash.words, graph, this.isOnProbation);
      this.regions.hold(table.arena);
      this.renew(new TableFiller(table, objects, this.clock, this.services));
    } else if (
      overrides === before.overrides &&
      replacements === before.replacements &&
      doubtsGraph === before.doubtsGraph
    )
      commits.forgetLoads();
    else this.renew(commits.filler);
    this.checkedAt = this.requests.tick;
    evictArenas((this.commits as Commits).table.arena);
  }

  private renew(filler: TableFiller): void {
    this.commits?.dropDerived();
    this.commits = new Commits(this.objects, filler, this.overlays, this.report);
    this.losses = filler.losses;
    this.replacementStamp = undefined;
  }

  private newJob(isOnProbation: boolean): Client {
    const arena = new Arena(isOnProbation);
    this.regions.hold(arena);
    return { arena, loads: new Columns(arena, SIZE_OF.Loads) };
  }

  private asJob<T>(job: Client, running: History["running"], step: () => T): T {
    const commits = this.commits as Commits;
    commits.workFor(job);
    this.running = running;
    try {
      return step();
    } finally {
      this.running = undefined;
      commits.workFor(undefined);
    }
  }

  private endJob({ arena }: Client): void {
    arena.release();
    this.regions.retire(arena);
  }
}
