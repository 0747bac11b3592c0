import manifest from "../../package.json" with { type: "json" };
import { loadCompiled } from "../platform/compiled.js";
import { load } from "../platform/load.js";
import { commandLine } from "../platform/process.js";
import { writeAll } from "../platform/stdio.js";
import { type ByteString, toBuffer } from "../text.js";
import type { Entry } from "./entry.js";
import { GIT_COMMANDS, HELP, MAIN_HELP } from "./help.js";
import { parseGlobalOptions } from "./input/global-options.js";
import { EXIT_USAGE, Exit, exitFor, printable, printError } from "./output/messages.js";

const COMMANDS = Object.keys(HELP);

function unknownCommand(name: ByteString): Exit {
  const { closest, distance } = load<typeof import("fastest-levenshtein")>("fastest-levenshtein");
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
  // Each command is built into a file of its own, so a run parses only the code that it can reach.
  return loadCompiled<{ run: Entry }>(`${__dirname}/commands/${name}.cjs`).run(options);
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
