import { expected, type Report } from "../errors.js";
import { captureEnvironment } from "../setup/environment.js";
import { IS_MACOS } from "../setup/precompose.js";
import { type ByteString, isAscii } from "../text.js";
import { type Command, Context } from "./context.js";
import { GIT_COMMANDS } from "./help.js";
import type { GlobalOptions } from "./input/global-options.js";
import { asGitDies } from "./output/damage.js";
import { exitFor, printable, printError, report } from "./output/messages.js";

function harmless(message: ByteString): ByteString {
  return message.replace(/[^\t\n]+/g, printable);
}

/** Some commands need no repository, so one is looked for only where an argument's spelling may depend on it. */
function precomposed(args: ByteString[], context: Context): ByteString[] {
  if (!IS_MACOS || args.every(isAscii)) return args;
  try {
    const { precompose } = context.session.location;
    return precompose ? args.map(precompose) : args;
  } catch (error) {
    if (expected(error).code === "not-a-repository") return args;
    throw error;
  }
}

/** Git's commands print what git prints. Our own never let a repository's text steer the terminal. */
export async function runCommand(
  command: Command,
  { rest: [name, ...args], variables, settings, threads }: GlobalOptions,
): Promise<number> {
  const isGits = GIT_COMMANDS.includes(name);
  const reporter: Report = isGits ? report : (level, message) => report(level, harmless(message));
  const context = new Context(captureEnvironment(process.env, variables), settings, threads, reporter, isGits);
  try {
    try {
      return await command(precomposed(args, context), context);
    } finally {
      context.finish();
    }
  } catch (error) {
    const { status, text } = exitFor(isGits ? asGitDies(error) : error);
    printError(isGits ? text : harmless(text));
    return status;
  }
}
