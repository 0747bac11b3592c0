import manifest from "../../package.json" with { type: "json" };
import type { Report } from "../errors.js";
import { load } from "../platform/load.js";
import { commandLine } from "../platform/stdio.js";
import { captureEnvironment } from "../setup/environment.js";
import type { ByteString } from "../text.js";
import { type Command, Context } from "./context.js";
import { parseGlobalOptions } from "./global-options.js";
import { HELP, MAIN_HELP } from "./help.js";
import { EXIT_USAGE, Exit, exitFor, printable, printError, report } from "./messages.js";

/** A command's modules are set up only when it is the one that runs. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["rev-parse", async () => (await import("./rev-parse/command.js")).revParse],
  ["cat-file", async () => (await import("./cat-file/command.js")).catFile],
  ["merge-base", async () => (await import("./merge-base.js")).mergeBase],
  ["rev-list", async () => (await import("./rev-list.js")).revList],
  ["resolve", async () => (await import("./resolve.js")).resolve],
  ["abbrev", async () => (await import("./abbrev.js")).abbrev],
  ["points-at", async () => (await import("./points-at.js")).pointsAt],
  ["collisions", async () => (await import("./collisions.js")).collisions],
  ["cache", async () => (await import("./cache.js")).cache],
]);
const GIT_COMMANDS = ["rev-parse", "cat-file", "merge-base", "rev-list"];

/** Git's commands print what git prints. Our own never let a repository's text steer the terminal. */
const safeReport: Report = (level, message) => report(level, message.split("\n").map(printable).join("\n"));

function unknownCommand(name: ByteString): Exit {
  const { closest, distance } = load<typeof import("fastest-levenshtein")>("fastest-levenshtein");
  const nearest =
    [...COMMANDS.keys()].find((known) => name !== "" && known.startsWith(name)) ?? closest(name, [...COMMANDS.keys()]);
  const suggestion = nearest.startsWith(name) || distance(name, nearest) <= 3 ? ` Did you mean '${nearest}'?` : "";
  return new Exit(1, `oidex: '${printable(name)}' is not an oidex command.${suggestion} See 'oidex --help'.\n`);
}

async function dispatch([name, ...args]: ByteString[], context: Context): Promise<number> {
  if (name === undefined) throw new Exit(EXIT_USAGE, `${MAIN_HELP}\n`);
  if (["-v", "--version", "version"].includes(name)) {
    context.out.line(`oidex version ${manifest.version}`);
    return 0;
  }
  const wantsHelp = ["-h", "--help", "help"].includes(name);
  const topic = wantsHelp ? args[0] : name;
  const command = COMMANDS.get(topic);
  if (!command && topic !== undefined) throw unknownCommand(topic);
  const isGits = GIT_COMMANDS.includes(name);
  const flags = isGits ? args.slice(0, 1) : args.slice(0, args.includes("--") ? args.indexOf("--") : undefined);
  if (command && !wantsHelp && !flags.includes("--help") && !flags.includes("-h"))
    return (await command())(args, context);
  context.out.line(command ? HELP[topic] : MAIN_HELP);
  return isGits && args[0] === "-h" ? EXIT_USAGE : 0;
}

async function main(): Promise<number> {
  let context: Context | undefined;
  let isGits = true;
  try {
    const { rest, variables, settings, threads } = parseGlobalOptions(commandLine());
    isGits = GIT_COMMANDS.includes(rest[0]);
    context = new Context(captureEnvironment(process.env, variables), settings, threads, isGits ? report : safeReport);
    try {
      return await dispatch(rest, context);
    } finally {
      context.out.flush();
      context.trace();
    }
  } catch (error) {
    const { status, text } = exitFor(error);
    printError(
      isGits
        ? text
        : text
            .split("\n")
            .map((line) => line.split("\t").map(printable).join("\t"))
            .join("\n"),
    );
    return status;
  }
}

// All output has been written by blocking calls, so there is nothing to wait for, not even the workers.
main().then((status) => process.exit(status));
