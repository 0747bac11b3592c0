import { COMMIT, TREE } from "../../../formats/ids/oid.js";
import type { Commits } from "../../../history/commits.js";
import { ObjectWalk } from "../../../history/walk/objects.js";
import { Walk } from "../../../history/walk/walk.js";
import { runToEnd } from "../../../steps.js";
import type { ByteString } from "../../../text.js";
import type { Context } from "../../context.js";
import { fatal, report } from "../../output/messages.js";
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

/** Git learns the type of a commit's tree when it parses the commit, which it does for a tip or as the parent of `child`. */
function declareCommit(objects: ObjectWalk, commits: Commits, node: number, child?: number): void {
  if (!commits.isLoaded(node)) return;
  const [oid, tree] = [commits.oidOf(node), commits.treeOf(node)];
  objects.declare(oid, COMMIT);
  if (objects.declare(tree, TREE)) return;
  report("error", `bad tree pointer ${tree} in commit ${oid}`);
  throw fatal(
    child === undefined ? `bad object ${oid}` : `Failed to traverse parents of commit ${commits.oidOf(child)}`,
  );
}

/** Git hides only what the excluded objects that were named, and the excluded commits next to the range, have. */
function objectsPastEdges({ named, tips }: Request, commits: Commits, walk: Walk): ObjectWalk {
  const objects = new ObjectWalk(commits.objects, report);
  for (const { oid, type } of named) objects.declare(oid, type);
  for (const { node } of tips) declareCommit(objects, commits, node);
  const isExcluded = (node: number): boolean => walk.isExcluded(node);
  for (const { oid, type } of named.filter((object) => object.isExcluded)) objects.exclude(oid, type);
  for (const node of walk.begunWith) {
    for (const edge of isExcluded(node) ? [node] : commits.parentsOf(node).filter(isExcluded))
      if (commits.tryLoad(edge, true)) objects.exclude(commits.treeOf(edge), TREE);
  }
  return objects;
}

function objectLine({ flags }: Request, oid: string, path: ByteString): ByteString {
  const isNamed = !flags.has("--no-object-names");
  if (flags.has("-z")) return `${oid}\0${isNamed && path !== "" ? `path=${path}\0` : ""}`;
  return isNamed ? `${oid} ${path.split("\n", 1)[0]}\n` : `${oid}\n`;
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
  if (isCounting && !listsObjects) {
    const nodes = runToEnd(walk.rest());
    const left = tips.some((tip) => tip.isLeft) ? nodes.filter((node) => walk.isLeft(node)).length : 0;
    printCounts(left, nodes.length - left);
    return;
  }
  if (!DECORATIONS.some((flag) => flags.has(flag)) && !limits.boundary) {
    for (let run = runToEnd(walk.take(RUN)); run.length > 0; run = runToEnd(walk.take(RUN)))
      out.line(commits.oidsOf(run).join("\n"));
    return;
  }
  const objects = listsObjects ? objectsPastEdges(request, commits, walk) : undefined;
  const print = isCounting || isQuiet ? undefined : commitPrinter(request, commits, walk, context);
  const held: number[] = [];
  for (let node = walk.next(); node >= 0; node = walk.next()) {
    if (objects && commits.isLoaded(node))
      for (const parent of commits.parentsOf(node)) declareCommit(objects, commits, parent, node);
    if (objects) held.push(node);
    print?.(node);
    if (!limits.reverse) walk.forgetParents(node);
  }
  if (!objects) return;

  let count = held.length;
  const visit = (oid: string, path: ByteString): void => {
    count++;
    if (print) out.text(objectLine(request, oid, path));
  };
  for (const { oid, type, name } of request.named) objects.add(oid, type, name, visit);
  for (const node of held) if (commits.isLoaded(node)) objects.add(commits.treeOf(node), TREE, "", visit);
  if (isCounting) printCounts(0, count);
}
