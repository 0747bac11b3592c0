import { Crew } from "../batch/ahead/crew.js";
import { Engine } from "../batch/engine.js";
import { Dispatcher } from "../batch/schedule/dispatcher.js";
import { sharedPool } from "../batch/schedule/pool.js";
import type { CacheFolder } from "../cache/folder.js";
import { SavedTable } from "../history/table/saved.js";
import type { Session } from "../session.js";

export interface Resources {
  /** Counts the main thread. Undefined leaves it to each job's size. */
  threads: number | undefined;
  cache(): CacheFolder | undefined;
  /** Hears how many commits a long request has read, and at its end 0. */
  progress?: ((commits: number) => void) | undefined;
}

/** Microseconds of history that repay a crew, even if the workers are running. Less is not worth loading the pool's code for. */
const LEAST_SHARED = { byDefault: 20_000, whenAsked: 300 };

/** A session with what makes it fast: the engine, the cache and the pool. None is loaded until a request repays it. */
export class Connection {
  private started: Engine | undefined = undefined;
  private crew: Crew | undefined = undefined;

  constructor(
    readonly session: Session,
    private readonly resources: Resources,
  ) {
    session.tableServices = {
      openSaved: () => this.savedTable()?.open(session.regions),
      save: (table, packs) => this.savedTable()?.save(table, packs),
      lookahead: (cost) => this.lookahead(cost),
      progress: resources.progress,
    };
    // A program that never lets the event loop turn must not have a crew hold its old files for good.
    session.onRequest = () => {
      if (this.crew?.isOver === false && this.crew.isIdle) this.crew.end();
    };
    session.onPacksChanged = (set) => {
      this.crew?.end();
      this.started?.onPacksChanged(set);
    };
  }

  get engine(): Engine {
    const { session, resources } = this;
    this.started ??= new Engine(session, new Dispatcher(sharedPool, resources.threads), resources.cache());
    return this.started;
  }

  close(): void {
    this.crew?.end();
    this.session.close();
    this.started?.close();
    if (this.crew) sharedPool.dismiss(this);
  }

  savedTable(): SavedTable | undefined {
    const folder = this.resources.cache();
    return folder && new SavedTable(folder, this.session.objects);
  }

  private lookahead(cost: number): Crew | undefined {
    const { objects, regions } = this.session;
    const { threads } = this.resources;
    if (cost < (threads === undefined ? LEAST_SHARED.byDefault : LEAST_SHARED.whenAsked)) return undefined;
    if (!sharedPool.mayServe(threads, cost)) return undefined;
    const crew = Crew.of(objects, regions, () => sharedPool.enlist(this, threads, cost, 0));
    this.crew = crew ?? this.crew;
    return crew;
  }
}
