import type { Commits } from "../../../history/commits.js";
import { Walk } from "../../../history/walk/walk.js";
import { runToEnd } from "../../../steps.js";
import type { Context } from "../../context.js";
import { MissingObjects } from "./missing.js";
import { ObjectPrinter } from "./objects.js";
import type { Request } from "./request.js";

/** With none of these, a commit's line is its id. */
const DECORATIONS = ["--left-right", "--abbrev-commit", "--parents", "-z", "--quiet", "--objects"];

/** How many plain lines are written at a time. */
const RUN = 1024;

function commitPrinter(
  { flags }: Request,
  commits: Commits,
  walk: Walk,
  { session, out }: Context,
): (node: number) => void {
  const [showsSide, isShort, showsParents, usesNul] = ["--left-right", "--abbrev-commit", "--parents", "-z"].map(
    (flag) => flags.has(flag),
  );
  return (node) => {
    const isBoundary = walk.isBoundary(node);
    if (usesNul || isBoundary || showsSide || isShort || showsParents) {
      const oid = commits.oidOf(node);
      const mark = usesNul ? "" : isBoundary ? "-" : !showsSide ? "" : walk.isLeft(node) ? "<" : ">";
      const parents =
        showsParents && commits.isLoaded(node) ? walk.parentsOf(node).map((parent) => ` ${commits.oidOf(parent)}`) : [];
      const note = usesNul && isBoundary ? "\0boundary=yes" : "";
      out.text(
        mark + (isShort ? session.shortIds.abbreviate(oid) : oid) + note + parents.join("") + (usesNul ? "\0" : "\n"),
      );
    } else out.line(commits.oidOf(node));
  };
}

export function printList(request: Request, context: Context): void {
  const { tips, limits, flags } = request;
  const { session, out } = context;
  const commits = session.commits();
  const [isCounting, isQuiet, listsObjects] = ["--count", "--quiet", "--objects"].map((flag) => flags.has(flag));
  const printCounts = (left: number, right: number): void => {
    // Git counts nothing when it is quiet.
    const [shownLeft, shownRight] = isQuiet ? [0, 0] : [left, right];
    out.line(flags.has("--left-right") ? `${shownLeft}\t${shownRight}` : String(shownLeft + shownRight));
  };
  const walk = runToEnd(Walk.begin(commits, tips, limits));
  const missing = request.missing && new MissingObjects(request.missing === "print");
  if (isCounting && !listsObjects && !missing) {
    const nodes = runToEnd(walk.rest());
    const left = tips.some((tip) => tip.isLeft) ? nodes.filter((node) => walk.isLeft(node)).length : 0;
    printCounts(left, nodes.length - left);
    return;
  }
  if (!DECORATIONS.some((flag) => flags.has(flag)) && !limits.boundary && !missing) {
    for (let run = runToEnd(walk.take(RUN)); run.length > 0; run = runToEnd(walk.take(RUN)))
      out.line(commits.oidsOf(run).join("\n"));
    return;
  }
  const print = isCounting || isQuiet ? undefined : commitPrinter(request, commits, walk, context);
  const objects = listsObjects ? new ObjectPrinter(request, commits, walk, missing, print && out) : undefined;
  let count = 0;
  for (let node = walk.next(); node >= 0; node = walk.next(), count++) {
    objects?.declareParents(node);
    print?.(node);
    missing?.noteParents(commits, node, limits.firstParent);
    objects?.addCommit(node);
    if (!limits.reverse) walk.forgetParents(node);
  }
  count += objects?.finish() ?? 0;
  missing?.print(out, flags.has("-z"));
  if (isCounting) printCounts(0, count);
}
