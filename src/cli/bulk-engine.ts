import { Engine } from "../batch/engine.js";
import { Pool } from "../batch/schedule/pool.js";
import { CacheFolder } from "../cache/folder.js";
import type { Context } from "./context.js";
import { printError } from "./output/messages.js";

let engine: Engine | undefined;

function trace({ pool, filled }: Engine): void {
  printError(
    `trace: ${JSON.stringify({ rowsByThread: Array.from(pool.served, (rows) => rows ?? 0), cellsFilled: filled })}\n`,
  );
}

/** The process's one engine. With `OIDEX_TRACE` set, it says at exit how its work was done. */
export function engineOf(context: Context): Engine {
  if (engine) return engine;
  const started = new Engine(context.session, new Pool(context.threads), CacheFolder.from(context.env));
  context.session.onPacksChanged = (set) => started.onPacksChanged(set);
  if (context.env("OIDEX_TRACE")) process.once("exit", () => trace(started));
  engine = started;
  return started;
}
