import { AbsentCommitError } from "../../history/commits.js";
import { independent, isReachable, mergeBases, octopusBases } from "../../history/reach/merge-base.js";
import { evaluate } from "../../revision/evaluate.js";
import { forkPoint, pastOf } from "../../revision/fork-point.js";
import { nodeAt } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import { runToEnd } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Command } from "../context.js";
import { usageOf } from "../help.js";
import { isOn, modeOf, type OptionKind, parseOptions } from "../input/options.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../output/messages.js";

const MODES = ["--octopus", "--independent", "--is-ancestor", "--fork-point"];
const KINDS = Object.fromEntries(
  [...MODES, "-a", "--all", "--no-all"].map((name): [string, OptionKind] => [name, "flag"]),
);

function commitArgument(stores: Stores, name: ByteString): number {
  const outcome = evaluate(stores, name, {});
  if (outcome.status !== "found") throw fatal(`Not a valid object name ${name}`);
  const node = nodeAt(stores, outcome.oid);
  if (node === undefined) throw fatal(`Not a valid commit name ${name}`);
  return node;
}

function forkPoints(stores: Stores, refName: ByteString, commitName: ByteString): number[] {
  const outcome = evaluate(stores, commitName, {});
  if (outcome.status !== "found") throw fatal(`Not a valid object name: '${commitName}'`);
  const commit = nodeAt(stores, outcome.oid);
  const past = pastOf(stores, refName);
  const point = commit === undefined ? undefined : forkPoint(stores, past, commit);
  return point === undefined ? [] : [point];
}

/** For `--is-ancestor`, the first commit if it is one. */
function answer(stores: Stores, mode: string | undefined, operands: ByteString[], findsAll: boolean): number[] {
  if (mode === "--fork-point") return forkPoints(stores, operands[0], operands[1] ?? "HEAD");
  const commits = stores.commits();
  const nodesOf = (names: ByteString[]): number[] => names.map((name) => commitArgument(stores, name));
  if (mode === "--independent" || mode === "--octopus") {
    // Git reads these from the last, which decides which bad name it reports.
    const nodes = nodesOf(operands.toReversed()).reverse();
    return runToEnd((mode === "--octopus" ? octopusBases : independent)(commits, nodes));
  }
  const [one, ...others] = nodesOf(operands);
  if (mode === "--is-ancestor") return runToEnd(isReachable(commits, one, others)) ? [one] : [];
  return runToEnd(mergeBases(commits, one, others, !findsAll));
}

export const mergeBase: Command = (args, context) => {
  const { session, out } = context;
  const usage = usageOf("merge-base");
  const { options, operands } = parseOptions(args, KINDS, usage);
  const mode = modeOf(options, MODES, usage);
  const showsAll = isOn(options, "--all", "-a");
  const least = mode === "--fork-point" ? 1 : mode === undefined || mode === "--is-ancestor" ? 2 : 0;
  if (operands.length < least || (mode === "--fork-point" && operands.length > 2))
    throw new Exit(EXIT_USAGE, `${usage}\n`);
  if (showsAll && (mode === "--is-ancestor" || mode === "--independent"))
    throw fatal(`options '${mode}' and '--all' cannot be used together`);
  if (mode === "--is-ancestor" && operands.length > 2) throw fatal("--is-ancestor takes exactly two commits");

  try {
    const found = answer(session, mode, operands, showsAll);
    const shown = mode === "--is-ancestor" ? 0 : showsAll || mode === "--independent" ? found.length : 1;
    for (const node of found.slice(0, shown)) out.line(session.commits().oidOf(node));
    return found.length > 0 ? 0 : 1;
  } catch (error) {
    if (!(error instanceof AbsentCommitError)) throw error;
    throw new Exit(mode === undefined ? 255 : 128, labelled("error", error.message));
  }
};
