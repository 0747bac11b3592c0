import { PathFilter } from "../../../changes/path-filter.js";
import type { Pathspec } from "../../../changes/pathspec.js";
import { parsePathspecs } from "../../../changes/pathspec.js";
import { MissingError, UnsupportedError } from "../../../errors.js";
import { AbsentCommitError } from "../../../history/commits.js";
import type { Session } from "../../../session.js";
import type { Command } from "../../context.js";
import { usageOf } from "../../help.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../../output/messages.js";
import { printList } from "./print.js";
import { isUsageMistake, Request } from "./request.js";

function checkTogether({ flags, limits, missing }: Request): void {
  if (missing && (limits.boundary || flags.has("--left-right")))
    throw new UnsupportedError("--missing with --boundary or --left-right");
  if (flags.has("--count") && flags.has("--objects") && flags.has("--left-right"))
    throw fatal("marked counting and '--objects' cannot be used together");
  if (flags.has("-z") && flags.has("--left-right")) throw fatal("-z option used with unsupported option");
  if (limits.noWalk && (limits.boundary || limits.ancestryPath || (flags.has("--objects") && limits.side)))
    throw new UnsupportedError("--no-walk with these options");
  // With a commit-graph, the order of git's boundary then depends on how far its sorting happens to have read.
  if (limits.order && limits.firstParent && limits.boundary)
    throw new UnsupportedError("--boundary with --first-parent and an order");
}

function limitByPaths({ flags, limits, tips }: Request, session: Session, pathspecs: Pathspec[]): void {
  if (flags.has("--objects") || limits.noWalk)
    throw new UnsupportedError(`${limits.noWalk ? "--no-walk" : "--objects"} with paths`);
  // With a commit-graph, the parents that git then shows depend on how far its sorting happens to have read.
  if (limits.order && flags.has("--parents") && (limits.firstParent || tips.some((tip) => tip.isExcluded)))
    throw new UnsupportedError("--parents with paths and an order, in a range or with --first-parent");
  limits.paths = {
    test: new PathFilter(session, session.history.settled(), pathspecs),
    isFull: flags.has("--full-history") || limits.ancestryPath !== undefined,
    isSparse: flags.has("--sparse"),
    rewritesParents: flags.has("--parents"),
  };
}

export const revList: Command = (args, context) => {
  const request = new Request(context.session);
  try {
    request.read(args, false);
  } catch (error) {
    if (error instanceof MissingError && args.some((argument) => /^--missing=(?!error$)/.test(argument)))
      throw new UnsupportedError("--missing with a revision that is itself missing");
    throw isUsageMistake(error) ? new Exit(EXIT_USAGE, labelled("error", error.message)) : error;
  }
  const pathspecs = request.paths.length > 0 ? parsePathspecs(context.session, request.paths) : undefined;
  if (!request.hasInput) throw new Exit(EXIT_USAGE, `${usageOf("rev-list")}\n`);
  checkTogether(request);
  if (request.missing) request.limits.absent = "ignore";
  if (pathspecs) limitByPaths(request, context.session, pathspecs);
  try {
    printList(request, context);
  } catch (error) {
    if (!(error instanceof AbsentCommitError && (request.limits.order || request.tips.some((tip) => tip.isExcluded))))
      throw error;
    throw fatal("revision walk setup failed");
  }
  return 0;
};
