import { type Pathspec, parsePathspecs, plainPathspec } from "../../../changes/pathspec.js";
import { Scope } from "../../../changes/scope.js";
import { listTree } from "../../../changes/trees/list.js";
import { AbsentTreeError } from "../../../changes/trees/read.js";
import { MIN_PREFIX } from "../../../formats/ids/oid.js";
import { MODE_GITLINK, MODE_TREE } from "../../../formats/objects/tree.js";
import { evaluate } from "../../../revision/evaluate.js";
import type { Stores } from "../../../revision/stores.js";
import { quoteC } from "../../../syntax/quoting.js";
import type { ByteString } from "../../../text.js";
import type { Command } from "../../context.js";
import { usageOf } from "../../help.js";
import { has, isOn, lastValue, modeOf, type Option, type OptionKind, parseOptions } from "../../input/options.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../../output/messages.js";
import { compileFormat, DEFAULT_FORMAT, FORMATS, isBuiltIn } from "./format.js";

const FLAGS = ["-d", "-r", "-t", "-z", "--full-name", "--no-full-name", "--full-tree", "--no-full-tree", "--no-abbrev"];
const KINDS: Record<string, OptionKind> = {
  ...Object.fromEntries([...FLAGS, ...Object.keys(FORMATS)].map((name) => [name, "flag"])),
  "--format": "value",
  "--abbrev": "optional",
};
const REFUSED_MAGIC = { glob: "'glob'", icase: "'icase'", exclude: "'exclude' (mnemonic: '!')" } as const;

function formatOf(options: Option[], usage: string): ByteString {
  const spelling = options.find(({ name }) => name === "-l" || name === "--long")?.name;
  const merged = options.map((option) =>
    option.name === "-l" || option.name === "--long" ? { ...option, name: spelling as string } : option,
  );
  const mode = modeOf(merged, Object.keys(FORMATS), usage);
  const format = lastValue(options, "--format");
  if (mode && format !== undefined)
    throw new Exit(EXIT_USAGE, `fatal: --format can't be combined with other format-altering options\n\n${usage}\n`);
  return format ?? (mode ? FORMATS[mode] : DEFAULT_FORMAT);
}

function abbreviationOf({ shortIds }: Stores, options: Option[]): number | undefined {
  const given = options.filter(({ name }) => name.endsWith("abbrev"));
  if (given.some(({ value }) => value !== undefined && !/^\s*[+-]?\d+$/.test(value)))
    throw new Exit(EXIT_USAGE, labelled("error", "option `abbrev' expects a numerical value"));
  const last = given.at(-1);
  if (last?.name !== "--abbrev" || Number(last.value) === 0) return undefined;
  return last.value === undefined ? shortIds.defaultLength() : Math.max(MIN_PREFIX, Number(last.value));
}

/** To `ls-tree`, a path is never a pattern. */
function pathsOf(stores: Stores, written: ByteString[], prefix: ByteString): Pathspec[] {
  if (written.length === 0) return [plainPathspec(prefix)];
  return written.map((text) => {
    const [{ text: path, magic }] = parsePathspecs(stores, [text], prefix);
    const refused = (["glob", "icase", "exclude"] as const).filter((name) => magic.has(name));
    if (refused.length === 0) return plainPathspec(path);
    const names = refused.map((name) => REFUSED_MAGIC[name]).join(", ");
    throw fatal(`${text}: pathspec magic not supported by this command: ${names}`);
  });
}

/** A path from the top as it counts from a folder, which is empty or ends in a slash. */
function relativeTo(folder: ByteString, path: ByteString): ByteString {
  let above = folder;
  let climb = "";
  for (; !`${path}/`.startsWith(above); climb += "../")
    above = above.slice(0, above.lastIndexOf("/", above.length - 2) + 1);
  return climb + path.slice(above.length) || "./";
}

export const lsTree: Command = (args, { session, out }) => {
  const usage = usageOf("ls-tree");
  const { options, operands } = parseOptions(args, KINDS, usage);
  const abbreviation = abbreviationOf(session, options);
  const format = formatOf(options, usage);
  const [name, ...written] = operands;
  if (name === undefined) throw new Exit(EXIT_USAGE, `${usage}\n`);
  const outcome = evaluate(session, name, {});
  if (outcome.status !== "found") throw fatal(`Not a valid object name ${name}`);
  const prefix = isOn(options, "--full-tree") ? "" : session.location.prefix;
  const scope = Scope.of(pathsOf(session, written, prefix));
  const root = session.objects.rootOf(outcome.oid);
  if (root === undefined || !session.objects.header(root)) throw fatal("not a tree object");

  const [onlyTrees, isRecursive, usesNul] = ["-d", "-r", "-z"].map((flag) => has(options, flag));
  const showsTrees = has(options, "-t") || (onlyTrees && isRecursive);
  const folder = isOn(options, "--full-name") ? "" : prefix;
  const quotesHighBytes = session.settings().config.boolean("core.quotepath") ?? true;
  const isQuoted = !(usesNul && isBuiltIn(format));
  const line = compileFormat(session, format, {
    abbreviation,
    showPath(path) {
      const shown = folder === "" ? path : relativeTo(folder, path);
      return isQuoted ? quoteC(shown, quotesHighBytes) : shown;
    },
  });
  const print = (path: ByteString, mode: number, oid: string): void =>
    out.text(line(path, mode, oid) + (usesNul ? "\0" : "\n"));
  try {
    listTree(session, root, scope, {
      isRecursive,
      showsTrees,
      entry(path, mode, oid) {
        if (!onlyTrees || mode === MODE_GITLINK || mode === MODE_TREE) print(path, mode, oid);
      },
      tree(path, oid, part, within) {
        if (!within.passes(part)) return false;
        const isEntered = isRecursive || within.spellsPast(part);
        if (showsTrees || !isEntered) print(path, MODE_TREE, oid);
        return isEntered;
      },
    });
  } catch (error) {
    if (!(error instanceof AbsentTreeError)) throw error;
    throw new Exit(1, labelled("error", error.isPromised ? error.message : `Could not read ${error.input}`));
  }
  return 0;
};
