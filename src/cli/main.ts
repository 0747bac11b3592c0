import { closest, distance } from "fastest-levenshtein";
import manifest from "../../package.json" with { type: "json" };
import { commandLine } from "../platform/process.js";
import type { ByteString } from "../text.js";
import { abbrev } from "./commands/abbrev.js";
import { cache } from "./commands/cache.js";
import { catFile } from "./commands/cat-file/command.js";
import { collisions } from "./commands/collisions.js";
import { describe } from "./commands/describe.js";
import { lastModified } from "./commands/last-modified/command.js";
import { lsTree } from "./commands/ls-tree/command.js";
import { mergeBase } from "./commands/merge-base.js";
import { nameRev } from "./commands/name-rev.js";
import { pointsAt } from "./commands/points-at.js";
import { resolve } from "./commands/resolve.js";
import { revList } from "./commands/rev-list/command.js";
import { revParse } from "./commands/rev-parse/command.js";
import type { Command } from "./context.js";
import { GIT_COMMANDS, HELP, HELP_OPTIONS, MAIN_HELP } from "./help.js";
import { parseGlobalOptions } from "./input/global-options.js";
import { Exit, exitFor, printable, printError, printLine } from "./output/messages.js";
import { runCommand } from "./run.js";

/** Each is behind a function, so that a run loads only its own. */
const RUNNERS: Record<string, () => Command> = {
  "rev-parse": () => revParse,
  "cat-file": () => catFile,
  "merge-base": () => mergeBase,
  "rev-list": () => revList,
  "ls-tree": () => lsTree,
  "last-modified": () => lastModified,
  describe: () => describe,
  "name-rev": () => nameRev,
  resolve: () => resolve,
  abbrev: () => abbrev,
  "points-at": () => pointsAt,
  collisions: () => collisions,
  cache: () => cache,
};
const COMMANDS = Object.keys(RUNNERS);

/** Commands of git's whose questions only the library answers. */
const LIBRARY_CALLS = new Map([
  ["log", "repo.log(range)"],
  ["diff", "repo.changes(from, to)"],
  ["for-each-ref", "repo.refs({ match, sort })"],
]);

function unknownCommand(name: ByteString): Exit {
  const call = LIBRARY_CALLS.get(name);
  if (call) return new Exit(1, `oidex: '${name}' is not an oidex command. The library has ${call}: see docs/api.md.\n`);
  const nearest = COMMANDS.find((known) => name !== "" && known.startsWith(name)) ?? closest(name, COMMANDS);
  const suggestion = nearest.startsWith(name) || distance(name, nearest) <= 3 ? ` Did you mean '${nearest}'?` : "";
  return new Exit(1, `oidex: '${printable(name)}' is not an oidex command.${suggestion} See 'oidex --help'.\n`);
}

function print(text: string, status = 0): number {
  printLine(text);
  return status;
}

/** Among other arguments, each of git's commands has its own way with `-h`. */
function asksForHelp(name: ByteString, args: ByteString[]): boolean {
  if (GIT_COMMANDS.includes(name)) return args[0] === "--help" || (args.length === 1 && HELP_OPTIONS.includes(args[0]));
  const options = args.slice(0, args.includes("--") ? args.indexOf("--") : undefined);
  return options.some((option) => HELP_OPTIONS.includes(option));
}

function dispatch(): number | Promise<number> {
  const options = parseGlobalOptions(commandLine());
  const [name, ...args] = options.rest;
  if (name === undefined) return print(MAIN_HELP, 1);
  if (["-v", "--version", "version"].includes(name)) return print(`oidex version ${manifest.version}`);
  const wantsHelp = ["-h", "--help", "help"].includes(name);
  const topic = wantsHelp ? args[0] : name;
  if (topic === undefined) return print(MAIN_HELP);
  if (!COMMANDS.includes(topic)) throw unknownCommand(topic);
  if (wantsHelp || asksForHelp(name, args)) return print(HELP[topic]);
  return runCommand(RUNNERS[name](), options);
}

async function main(): Promise<number> {
  try {
    return await dispatch();
  } catch (error) {
    const { status, text } = exitFor(error);
    printError(text);
    return status;
  }
}

/** Node has one from 22.8 on. Merely asking an older one takes it half a millisecond. */
function useCompileCache(): void {
  if (Number.parseInt(process.versions.node, 10) < 22 || process.env.OIDEX_CACHE === "off") return;
  (process.getBuiltinModule?.("node:module") as { enableCompileCache?(): unknown } | undefined)?.enableCompileCache?.();
}

useCompileCache();
// All output has been written by blocking calls, so there is nothing to wait for, not even the workers.
main().then((status) => process.exit(status));
