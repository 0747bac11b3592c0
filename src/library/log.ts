import type { Engine } from "../batch/engine.js";
import type { Host } from "../batch/job.js";
import { MissingError } from "../errors.js";
import type { Commits } from "../history/commits.js";
import type { Walk } from "../history/walk/walk.js";
import type { ObjectContent, Result } from "./api.js";
import { readAll } from "./contents.js";
import type { Page } from "./pages.js";
import { commitFrom } from "./parsed.js";
import type { Commit } from "./reading-api.js";

const COMMITS_FOR_A_REQUEST = 64;

export interface Logging {
  engine: Engine;
  /** Starts the walk from the commits that the range named when the log began. */
  newWalk(): Walk;
}

/** Walks only as far as it is drawn on. If the table is replaced meanwhile, it walks again to where it was. */
function* idsOf(host: Host, newWalk: () => Walk, overlaid: Map<string, string[]>): Generator<string> {
  let commits: Commits | undefined;
  let walk: Walk | undefined;
  for (let given = 0; ; ) {
    host.checkOpen();
    if (!walk || commits !== host.history.settled()) {
      commits = host.history.settled();
      walk = newWalk();
      for (let skipped = 0; skipped < given; skipped++) walk.next();
    }
    const nodes: number[] = [];
    for (let node = walk.next(); node >= 0; node = walk.next()) {
      if (commits.isOverlaid(node)) overlaid.set(commits.oidOf(node), commits.oidsOf(commits.parentsOf(node)));
      if (nodes.push(node) === COMMITS_FOR_A_REQUEST) break;
    }
    given += nodes.length;
    yield* commits.oidsOf(nodes);
    if (nodes.length < COMMITS_FOR_A_REQUEST) return;
  }
}

function parsed(result: Result<ObjectContent>, overlaid: Map<string, string[]>): Commit {
  if (result.status === "error") throw result.error;
  if (result.status !== "found" || result.type !== "commit")
    throw new MissingError("", "a commit disappeared during the walk");
  return commitFrom(result.oid, result.data, overlaid.size > 0 ? overlaid.get(result.oid) : undefined);
}

/** The commits of a walk, parsed. Their bytes are read ahead as `readMany` reads them. */
export async function* logAll(
  start: () => Logging,
  signal: AbortSignal | undefined,
  afterStep: () => void,
  atEnd: () => void,
): AsyncGenerator<Page<Commit>, void> {
  const { engine, newWalk } = start();
  const overlaid = new Map<string, string[]>();
  const names = idsOf(engine.host, newWalk, overlaid);
  try {
    for await (const page of readAll(
      () => ({ engine, names, resolving: { hint: undefined, clues: undefined } }),
      signal,
      afterStep,
    ))
      yield { length: page.length, at: (index) => parsed(page.at(index), overlaid) };
  } finally {
    atEnd();
  }
}
