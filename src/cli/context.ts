import type { Engine } from "../batch/engine.js";
import { CacheFolder } from "../cache/folder.js";
import type { Report } from "../errors.js";
import { Connection } from "../library/connection.js";
import { isTerminal } from "../platform/stdio.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import type { Environment } from "../setup/environment.js";
import type { ByteString } from "../text.js";
import { currentDirectory } from "./input/global-options.js";
import { excuseAsGitDoes } from "./output/damage.js";
import { printError } from "./output/messages.js";
import { Output } from "./output/output.js";
import { clearProgress, showProgress } from "./output/progress.js";

/** Runs with the arguments after its name, and returns the exit status. */
export type Command = (args: ByteString[], context: Context) => number | Promise<number>;

/** What the global options have set up. The repository is opened only if a command asks for it. */
export class Context {
  readonly out = new Output();
  private opened: Connection | undefined;
  private isTracing = false;

  constructor(
    readonly env: Environment,
    private readonly settings: Setting[],
    readonly threads: number | undefined,
    private readonly report: Report,
    private readonly isGits: boolean,
  ) {}

  get connection(): Connection {
    if (this.opened) return this.opened;
    const { env, threads } = this;
    const session = Session.open(currentDirectory(), env, this.settings, this.report);
    if (this.isGits) session.excuse = excuseAsGitDoes;
    const progress = (read: number): void => {
      if (read === 0) clearProgress();
      // It would mix with a list that is going to the same terminal.
      else if (!isTerminal(1) || this.out.isUnused) showProgress(env, `Reading commits: ${read}`);
    };
    this.opened = new Connection(session, { threads, cache: () => CacheFolder.from(env), progress });
    return this.opened;
  }

  get session(): Session {
    return this.connection.session;
  }

  /** With `OIDEX_TRACE` set, it says at exit how its work was done. */
  get engine(): Engine {
    const { engine } = this.connection;
    if (this.env("OIDEX_TRACE") && !this.isTracing)
      process.once("exit", () => printError(`trace: ${JSON.stringify(engine.trace())}\n`));
    this.isTracing = true;
    return engine;
  }

  /** Ends the command's last request. */
  finish(): void {
    this.out.flush();
    this.opened?.session.finish();
  }
}
