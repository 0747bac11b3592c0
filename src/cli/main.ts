import { closest, distance } from "fastest-levenshtein";
import manifest from "../../package.json" with { type: "json" };
import { commandLine } from "../platform/process.js";
import { writeAll } from "../platform/stdio.js";
import { type ByteString, toBuffer } from "../text.js";
import { abbrev } from "./commands/abbrev.js";
import { cache } from "./commands/cache.js";
import { catFile } from "./commands/cat-file/command.js";
import { collisions } from "./commands/collisions.js";
import { mergeBase } from "./commands/merge-base.js";
import { pointsAt } from "./commands/points-at.js";
import { resolve } from "./commands/resolve.js";
import { revList } from "./commands/rev-list/command.js";
import { revParse } from "./commands/rev-parse/command.js";
import type { Command } from "./context.js";
import { GIT_COMMANDS, HELP, MAIN_HELP } from "./help.js";
import { parseGlobalOptions } from "./input/global-options.js";
import { EXIT_USAGE, Exit, exitFor, printable, printError } from "./output/messages.js";
import { runCommand } from "./run.js";

/** Each is behind a function, so that a run loads only its own. */
const RUNNERS: Record<string, () => Command> = {
  "rev-parse": () => revParse,
  "cat-file": () => catFile,
  "merge-base": () => mergeBase,
  "rev-list": () => revList,
  resolve: () => resolve,
  abbrev: () => abbrev,
  "points-at": () => pointsAt,
  collisions: () => collisions,
  cache: () => cache,
};
const COMMANDS = Object.keys(RUNNERS);

function unknownCommand(name: ByteString): Exit {
  const nearest = COMMANDS.find((known) => name !== "" && known.startsWith(name)) ?? closest(name, COMMANDS);
  const suggestion = nearest.startsWith(name) || distance(name, nearest) <= 3 ? ` Did you mean '${nearest}'?` : "";
  return new Exit(1, `oidex: '${printable(name)}' is not an oidex command.${suggestion} See 'oidex --help'.\n`);
}

function print(text: string, status = 0): number {
  writeAll(1, toBuffer(`${text}\n`));
  return status;
}

function dispatch(): number | Promise<number> {
  const options = parseGlobalOptions(commandLine());
  const [name, ...args] = options.rest;
  if (name === undefined) throw new Exit(EXIT_USAGE, `${MAIN_HELP}\n`);
  if (["-v", "--version", "version"].includes(name)) return print(`oidex version ${manifest.version}`);
  const wantsHelp = ["-h", "--help", "help"].includes(name);
  const topic = wantsHelp ? args[0] : name;
  if (topic === undefined) return print(MAIN_HELP);
  if (!COMMANDS.includes(topic)) throw unknownCommand(topic);
  const isGits = GIT_COMMANDS.includes(name);
  const flags = isGits ? args.slice(0, 1) : args.slice(0, args.includes("--") ? args.indexOf("--") : undefined);
  if (wantsHelp || flags.some((flag) => ["-h", "--help", "--help-all"].includes(flag)))
    return print(HELP[topic], isGits && args[0] !== "--help" ? EXIT_USAGE : 0);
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

// All output has been written by blocking calls, so there is nothing to wait for, not even the workers.
main().then((status) => process.exit(status));
