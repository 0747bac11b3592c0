import { expected } from "../../errors.js";
import type { Stores } from "../../revision/stores.js";

/**
 * Runs the rules of the single-name path on behalf of a stage. A stage works out of order and once for many names,
 * so it must say nothing: whatever would be reported or thrown counts as failure, and the single path says it later.
 */
export class SilentRunner {
  /** The same stores, with reports going nowhere. */
  readonly stores: Stores;
  private hasReported = false;

  constructor(host: Stores) {
    const report = (): void => {
      this.hasReported = true;
    };
    const { location, env, hash, objects, refs, history, shortIds } = host;
    this.stores = {
      ...{ location, env, hash, objects, refs, history, shortIds },
      report: host.report && report,
      settings: () => host.settings(),
      commits: () => host.commits(),
      staging: () => host.staging(),
    };
  }

  succeeds<T>(attempt: (subject: T) => boolean, subject: T): boolean {
    const { objects } = this.stores;
    const { excuse } = objects;
    objects.excuse = undefined;
    this.hasReported = false;
    try {
      return attempt(subject) && !this.hasReported;
    } catch (error) {
      expected(error);
      return false;
    } finally {
      objects.excuse = excuse;
    }
  }
}
