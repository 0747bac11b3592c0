import { Engine } from "../batch/engine.js";
import { Pool } from "../batch/pool.js";
import { CacheFolder } from "../cache/folder.js";
import type { Report } from "../errors.js";
import { realPath } from "../platform/files.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import type { Environment } from "../setup/environment.js";
import type { ByteString } from "../text.js";
import { fatal, printError } from "./messages.js";
import { Output } from "./output.js";

/** Runs with the arguments after its name, and returns the exit status. */
export type Command = (args: ByteString[], context: Context) => number | Promise<number>;

export function currentDirectory(): ByteString {
  const cwd = realPath(".");
  if (cwd === undefined) throw fatal("Unable to read current working directory: No such file or directory");
  return cwd;
}

/** What the global options have set up. The repository is opened only if a command asks for it. */
export class Context {
  readonly out = new Output();
  private openSession: Session | undefined;
  private openEngine: Engine | undefined;

  constructor(
    readonly env: Environment,
    private readonly settings: Setting[],
    private readonly threads: number | undefined,
    private readonly report: Report,
  ) {}

  get session(): Session {
    this.openSession ??= Session.open(currentDirectory(), this.env, this.settings, this.report);
    return this.openSession;
  }

  get cacheFolder(): CacheFolder | undefined {
    return CacheFolder.from(this.env, currentDirectory());
  }

  get engine(): Engine {
    if (!this.openEngine) {
      const engine = new Engine(this.session, new Pool(this.threads), this.cacheFolder);
      this.session.onPacksChanged = (set) => engine.onPacksChanged(set);
      this.openEngine = engine;
    }
    return this.openEngine;
  }

  /** With `OIDEX_TRACE` set, says how the bulk work was done. */
  trace(): void {
    if (!this.openEngine || !this.env("OIDEX_TRACE")) return;
    const { pool, filled } = this.openEngine;
    printError(
      `trace: ${JSON.stringify({ rowsByThread: Array.from(pool.served, (rows) => rows ?? 0), cellsFilled: filled })}\n`,
    );
  }
}
