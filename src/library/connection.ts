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

/** A session with what makes it fast: the engine, the cache and the pool. None is loaded until a request repays it. */
export class Connection {
  private started: Engine | undefined = undefined;

  constructor(
    readonly session: Session,
    private readonly resources: Resources,
  ) {
    session.tableServices = {
      openSaved: () => this.savedTable()?.open(session.regions),
      save: (table, packs) => this.savedTable()?.save(table, packs),
      progress: resources.progress,
    };
  }

  get engine(): Engine {
    if (this.started) return this.started;
    const engine = new Engine(this.session, new Dispatcher(sharedPool, this.resources.threads), this.resources.cache());
    this.session.onPacksChanged = (set) => engine.onPacksChanged(set);
    this.started = engine;
    return engine;
  }

  close(): void {
    this.session.close();
    this.started?.close();
  }

  savedTable(): SavedTable | undefined {
    const folder = this.resources.cache();
    return folder && new SavedTable(folder, this.session.objects);
  }
}
