import { OidexError } from "../../errors.js";
import { basesOf } from "../../history/reach/bases.js";
import { Reachability } from "../../history/reach/reachability.js";
import { stat } from "../../platform/files.js";
import { forkPoint, pastOf } from "../../revision/fork-point.js";
import type { CommitsOptions, HistoryQueries } from "../api/history.js";
import type { Commit } from "../api/reading.js";
import type { BulkOptions, Name, Result } from "../api/results.js";
import { nameOf, namesOf, takenNames } from "../arguments.js";
import { aheadBehindAll } from "../history/ahead-behind.js";
import { walkerOf, walkOf } from "../history/ranges.js";
import { commitIdOf, commitNamed } from "../names/commits.js";
import { type Logging, logAll, takenOptions } from "../reading/log.js";
import { resultsOf } from "../reading/pages.js";
import { ask, finish, follow, Handle, lead, servicesOf } from "./handle.js";

export class HistoryCalls extends Handle implements HistoryQueries {
  mergeBase(a: Name, b: Name): string | undefined {
    return ask(this, (session) => {
      const [base] = basesOf(session.history, commitNamed(session, nameOf(a)), [commitNamed(session, nameOf(b))], true);
      return base === undefined ? undefined : session.commits().oidOf(base);
    });
  }

  forkPoint(ref: Name, commit: Name = "HEAD"): string | undefined {
    return ask(this, (session) => {
      const point = forkPoint(session, pastOf(session, nameOf(ref)), commitNamed(session, nameOf(commit)));
      return point === undefined ? undefined : session.commits().oidOf(point);
    });
  }

  isAncestor(ancestor: Name, descendant: Name): boolean {
    return ask(this, (session) =>
      Reachability.of(session.history.settled()).isAncestor(
        commitNamed(session, nameOf(ancestor)),
        commitNamed(session, nameOf(descendant)),
      ),
    );
  }

  commits(range: Name | Name[], options?: CommitsOptions): string[] {
    return ask(this, (session) => {
      const nodes = walkOf(session, namesOf(range), options ?? {});
      return session.commits().oidsOf(nodes);
    });
  }

  log(range: Name | Name[], options?: CommitsOptions & BulkOptions): AsyncGenerator<Commit, void> {
    const [taken, asked] = [takenNames([range].flat()), takenOptions(options)];
    const start = (): Logging =>
      lead(this, (session) => ({
        newWalk: walkerOf(session, namesOf(taken), asked),
        session,
      }));
    return resultsOf(
      logAll(
        start,
        options?.signal,
        () => servicesOf(this).deliverWarnings(),
        () => finish(this),
      ),
    );
  }

  aheadBehind(name: Name, base: Name): { ahead: number; behind: number } {
    return ask(this, (session) => {
      const reachability = Reachability.of(session.history.settled());
      const [difference] = reachability.differences(
        [commitNamed(session, nameOf(name))],
        commitNamed(session, nameOf(base)),
      );
      if (difference instanceof OidexError) throw difference;
      return difference;
    });
  }

  async aheadBehindMany(
    names: Iterable<Name>,
    base: Name,
    options?: BulkOptions,
  ): Promise<Result<{ ahead: number; behind: number }>[]> {
    const list = takenNames(names);
    const oid = lead(this, (session) => commitIdOf(session, nameOf(base)));
    return follow(this, ({ engine }) => aheadBehindAll(engine, list, oid, options?.signal));
  }

  isShallow(): boolean {
    return ask(this, (session) => stat(session.shallowFile) !== undefined);
  }
}
