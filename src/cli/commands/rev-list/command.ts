import { UnsupportedError } from "../../../errors.js";
import { AbsentCommitError } from "../../../history/commits.js";
import { HiddenRefsConflict } from "../../../refs/selection.js";
import type { Command } from "../../context.js";
import { usageOf } from "../../help.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../../output/messages.js";
import { printList } from "./print.js";
import { Request } from "./request.js";

function checkTogether({ flags, limits }: Request): void {
  if (flags.has("--count") && flags.has("--objects") && flags.has("--left-right"))
    throw fatal("marked counting and '--objects' cannot be used together");
  if (flags.has("-z") && flags.has("--left-right")) throw fatal("-z option used with unsupported option");
  if (limits.noWalk && (limits.boundary || limits.ancestryPath || (flags.has("--objects") && limits.side)))
    throw new UnsupportedError("--no-walk with these options");
}

export const revList: Command = (args, context) => {
  const request = new Request(context.session);
  try {
    request.read(args, false);
  } catch (error) {
    throw error instanceof HiddenRefsConflict ? new Exit(EXIT_USAGE, labelled("error", error.message)) : error;
  }
  if (!request.hasInput) throw new Exit(EXIT_USAGE, `${usageOf("rev-list")}\n`);
  checkTogether(request);
  try {
    printList(request, context);
  } catch (error) {
    if (!(error instanceof AbsentCommitError && (request.limits.order || request.tips.some((tip) => tip.isExcluded))))
      throw error;
    throw fatal("revision walk setup failed");
  }
  return 0;
};
