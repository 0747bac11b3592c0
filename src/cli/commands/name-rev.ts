import { Namer } from "../../describe/name-rev/namer.js";
import { standardInput } from "../../platform/stdio.js";
import type { Command, Context } from "../context.js";
import { usageOf } from "../help.js";
import { readLines } from "../input/lines.js";
import { valuesOf, withNegations } from "../input/negatable.js";
import { isOn, parseOptions } from "../input/options.js";
import { type NameStyle, printName, printNames } from "../named-objects.js";
import { report, usageError } from "../output/messages.js";

const STDIN_WARNING =
  "--stdin is deprecated. Please use --annotate-stdin instead, which is functionally equivalent.\n" +
  "This option will be removed in a future release.";

/** Copies the input, with a name for each run of exactly a full id's lower-case digits. */
function annotate({ session, out }: Context, namer: Namer, nameOnly: boolean): void {
  const { digits } = session.objects.hash;
  const runs = new RegExp(`[0-9a-f]{${digits},}`, "g");
  const named = (run: string): string => {
    const name = run.length === digits ? namer.nameOf(run) : undefined;
    return name === undefined ? run : nameOnly ? name : `${run} (${name})`;
  };
  let waiting = "";
  for (const line of readLines(standardInput(), "\n")) {
    if (line !== undefined) {
      // Git stops at a NUL, and so loses the line's end too.
      const nul = line.indexOf("\0");
      waiting += nul < 0 ? `${line}\n` : `${line.slice(0, nul)}\0`;
      continue;
    }
    out.text(waiting.replace(runs, named).replaceAll("\0", ""));
    out.flush();
    waiting = "";
  }
  out.text(waiting.replace(runs, named).replaceAll("\0", ""));
}

export const nameRev: Command = (args, context) => {
  const { session } = context;
  const usage = usageOf("name-rev");
  const kinds = withNegations({
    "--name-only": "flag",
    "--tags": "flag",
    "--refs": "value",
    "--exclude": "value",
    "--all": "flag",
    "--stdin": "flag",
    "--annotate-stdin": "flag",
    "--undefined": "flag",
    "--always": "flag",
    "--peel-tag": "flag",
  });
  const { options, operands } = parseOptions(args, kinds, usage);
  const on = (name: string): boolean => isOn(options, name);
  if (on("--stdin")) report("warning", STDIN_WARNING);
  const annotates = on("--stdin") || on("--annotate-stdin");
  if ([annotates, on("--all"), operands.length > 0].filter(Boolean).length > 1)
    throw usageError("Specify either a list, or --all, not both!", usage);

  const nameOnly = on("--name-only");
  const allowsUndefined = options.findLast(({ name }) => name.endsWith("undefined"))?.name !== "--no-undefined";
  const style: NameStyle = { nameOnly, fallback: allowsUndefined ? "undefined" : on("--always") ? "id" : "fatal" };
  const choice = {
    tagsOnly: on("--tags"),
    shortens: on("--tags") && nameOnly,
    refs: valuesOf(options, "--refs"),
    exclude: valuesOf(options, "--exclude"),
  };
  if (annotates) {
    const namer = new Namer(session, choice);
    namer.cover();
    annotate(context, namer, nameOnly);
  } else if (on("--all")) {
    const namer = new Namer(session, choice);
    for (const oid of namer.coverAndList()) printName(context, namer, oid, oid, style);
  } else printNames(context, operands, choice, style, on("--peel-tag"));
  return 0;
};
