import type { Engine } from "../../batch/engine.js";
import type { Host } from "../../batch/job.js";
import type { Pacer } from "../../batch/schedule/pacer.js";
import { MissingError } from "../../errors.js";
import { PacedWalk } from "../../history/walk/paced.js";
import type { Walk } from "../../history/walk/walk.js";
import type { CommitsOptions, ObjectContent, Result } from "../api/queries.js";
import type { Commit } from "../api/reading.js";
import { takenNames } from "../arguments.js";
import { readAll } from "./contents.js";
import type { Page } from "./pages.js";
import { commitFrom } from "./parsed.js";

const COMMITS_FOR_A_REQUEST = 64;

export interface Logging {
  engine: Engine;
  /** Starts the walk from the commits that the range named when the log began. */
  newWalk(): Walk;
}

/** The options as they are now, since a log reads them only when it is first drawn on. */
export function takenOptions(options: CommitsOptions | undefined): CommitsOptions {
  const taken = { ...options };
  if (taken.paths) taken.paths = takenNames([taken.paths].flat());
  for (const bound of ["since", "until"] as const) {
    const date = taken[bound];
    if (typeof date === "object" && date !== null && "getTime" in date) taken[bound] = new Date(date.getTime());
  }
  return taken;
}

/** Walks only as far as it is drawn on, and ends early where the walk pauses. */
function* idsOf(host: Host, walk: PacedWalk, pacer: Pacer, overlaid: Map<string, string[]>): Generator<string> {
  const shouldPause = (): boolean => pacer.isDue;
  for (let isFull = true; isFull; ) {
    host.checkOpen();
    const nodes: number[] = [];
    try {
      walk.take(nodes, COMMITS_FOR_A_REQUEST, shouldPause);
    } finally {
      // The commits that come before a damaged one are given, as git prints them.
      const { commits } = walk;
      for (const node of nodes)
        if (commits.isOverlaid(node)) overlaid.set(commits.oidOf(node), commits.oidsOf(commits.parentsOf(node)));
      yield* commits.oidsOf(nodes);
    }
    isFull = nodes.length === COMMITS_FOR_A_REQUEST;
  }
}

function* startingWith(first: string, rest: Generator<string>): Generator<string> {
  yield first;
  yield* rest;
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
  const pacer = engine.pacerFor({ signal });
  const resolving = { hint: undefined, clues: undefined };
  try {
    pacer.check();
    const walk = new PacedWalk(engine.host.history, newWalk);
    for (;;) {
      const ids = idsOf(engine.host, walk, pacer, overlaid);
      // The walk must begin in the request that resolved its range, and a stretch with no commit needs no reader.
      const first = ids.next();
      if (!first.done)
        for await (const page of readAll(
          () => ({ engine, names: startingWith(first.value, ids), resolving }),
          signal,
          afterStep,
        ))
          yield { length: page.length, at: (index) => parsed(page.at(index), overlaid) };
      if (walk.isOver) return;
      await pacer.pause();
    }
  } finally {
    atEnd();
  }
}
