import type { Report } from "../errors.js";
import { Session } from "../session.js";
import type { Setting } from "../setup/command-config.js";
import type { Environment } from "../setup/environment.js";
import type { ByteString } from "../text.js";
import { currentDirectory } from "./input/global-options.js";
import { excuseAsGitDoes } from "./output/damage.js";
import { Output } from "./output/output.js";

/** Runs with the arguments after its name, and returns the exit status. */
export type Command = (args: ByteString[], context: Context) => number | Promise<number>;

/** What the global options have set up. The repository is opened only if a command asks for it. */
export class Context {
  readonly out = new Output();
  private openSession: Session | undefined;

  constructor(
    readonly env: Environment,
    private readonly settings: Setting[],
    readonly threads: number | undefined,
    private readonly report: Report,
    private readonly isGits: boolean,
  ) {}

  get session(): Session {
    if (this.openSession) return this.openSession;
    this.openSession = Session.open(currentDirectory(), this.env, this.settings, this.report);
    if (this.isGits) this.openSession.objects.excuse = excuseAsGitDoes;
    return this.openSession;
  }
}
