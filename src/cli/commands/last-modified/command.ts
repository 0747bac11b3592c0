import { Exclusion } from "../../../changes/last-modified/exclusion.js";
import { type Selection, selectTargets } from "../../../changes/last-modified/targets.js";
import { LastModified } from "../../../changes/last-modified/walk.js";
import { parsePathspecs } from "../../../changes/pathspec.js";
import { UnsupportedError } from "../../../errors.js";
import { TAG, typeName } from "../../../formats/ids/oid.js";
import { evaluate } from "../../../revision/evaluate.js";
import type { Session } from "../../../session.js";
import { parseInteger } from "../../../setup/environment.js";
import { quoteC } from "../../../syntax/quoting.js";
import type { ByteString } from "../../../text.js";
import type { Command, Context } from "../../context.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../../output/messages.js";
import { Request } from "../rev-list/request.js";
import { printingPlaces } from "./order.js";

const EXIT_ERROR = 255;

interface Options extends Omit<Selection, "pathspecs"> {
  usesNul: boolean;
  /** The arguments that are read as `rev-list` reads them. */
  rest: ByteString[];
}

function depthOf(text: ByteString | undefined): number {
  const depth = text ? parseInteger(text) : undefined;
  if (depth !== undefined) return depth < 0 ? Infinity : depth;
  const problem =
    text === undefined
      ? "requires a value"
      : text === ""
        ? "expects a numerical value"
        : "expects an integer value with an optional k/m/g suffix";
  throw new Exit(EXIT_USAGE, labelled("error", `option \`max-depth' ${problem}`));
}

function readOptions(args: ByteString[]): Options {
  const options: Options = { maxDepth: 0, showsTrees: false, usesNul: false, rest: [] };
  const pending = [...args];
  for (let argument = pending.shift(); argument !== undefined; argument = pending.shift()) {
    if (argument === "--" || argument === "--end-of-options") options.rest.push(argument, ...pending.splice(0));
    else if (/^-[rtz]./.test(argument)) pending.unshift(argument.slice(0, 2), `-${argument.slice(2)}`);
    else if (argument === "-r" || argument === "--recursive") options.maxDepth = Infinity;
    else if (argument === "--no-recursive") options.maxDepth = 0;
    else if (argument === "-t" || argument === "--show-trees") options.showsTrees = true;
    else if (argument === "--no-show-trees") options.showsTrees = false;
    else if (argument === "-z") options.usesNul = true;
    else if (argument === "--max-depth") options.maxDepth = depthOf(pending.shift());
    else if (argument.startsWith("--max-depth=")) options.maxDepth = depthOf(argument.slice("--max-depth=".length));
    else if (/^([^-]|$|-n?\d|-n$|--max-count(=|$)|--not$)/.test(argument)) options.rest.push(argument);
    else throw new UnsupportedError(argument);
  }
  return options;
}

function requestOf(session: Session, args: ByteString[]): Request {
  const request = new Request(session);
  request.read(args, false);
  if (!request.hasInput) {
    const { name, oid } = session.refs.follow("HEAD");
    if (oid === undefined)
      throw fatal(`your current branch '${name.replace(/^refs\/heads\//, "")}' does not have any commits yet`);
    request.read(["HEAD", "--"], false);
  }
  const odd = request.named.find(({ type, isExcluded }) => type !== TAG && !isExcluded);
  if (odd) {
    const written = request.revisions.find((text) => {
      const outcome = evaluate(session, text, { isQuiet: true });
      return outcome.status === "found" && session.objects.peel(outcome.oid)?.oid === odd.oid;
    });
    throw new Exit(
      EXIT_ERROR,
      labelled("error", `revision argument '${written}' is a ${typeName(odd.type)}, not a commit-ish`),
    );
  }
  return request;
}

function printAll({ session, out }: Context, request: Request, start: number, options: Options): void {
  const selection = { ...options, pathspecs: parsePathspecs(session, request.paths) };
  const commits = session.history.settled();
  commits.load(start);
  const targets = selectTargets(session, commits.treeOf(start), selection);
  const places = printingPlaces(targets.map(({ path }) => path));
  const quotesHighBytes = session.settings().config.boolean("core.quotepath") ?? true;
  /** The ids of the entries that are still to be printed. */
  const waiting = new Map(targets.map(({ path, oid }) => [path, oid]));
  const print = (commit: string, path: ByteString): void => {
    if (waiting.delete(path))
      out.text(options.usesNul ? `${commit}\t${path}\0` : `${commit}\t${quoteC(path, quotesHighBytes)}\n`);
  };

  const excluded = new Exclusion(
    commits,
    request.tips.flatMap(({ node, isExcluded }) => (isExcluded ? node : [])),
  );
  const walk = new LastModified(session, commits);
  for (const target of targets) walk.add(target);
  walk.begin(start);
  for (let taken = 0; walk.next >= 0 && waiting.size > 0; taken++) {
    const node = walk.next;
    if (taken >= request.limits.maxCount || excluded.has(node)) {
      // A boundary takes every entry that it has unchanged, whichever way that entry was going.
      walk.drop();
      for (const { path, oid } of selectTargets(session, commits.treeOf(node), selection))
        if (waiting.get(path) === oid) print(`^${commits.oidOf(node)}`, path);
      continue;
    }
    excluded.extendBelow(node);
    const changed = walk.step((_targets, error) => {
      throw error;
    });
    for (const number of changed.toSorted((a, b) => places[a] - places[b]))
      print(commits.oidOf(node), targets[number].path);
  }
}

export const lastModified: Command = (args, context) => {
  const { session } = context;
  const options = readOptions(args);
  const request = requestOf(session, options.rest);
  const excluded = new Set(request.tips.flatMap(({ node, isExcluded }) => (isExcluded ? node : [])));
  const starts = request.tips.filter(({ node }) => !excluded.has(node));
  if (starts.length > 1)
    throw new Exit(EXIT_ERROR, labelled("error", "last-modified can only operate on one commit at a time"));
  if (starts.length === 1) printAll(context, request, starts[0].node, options);
  return 0;
};
