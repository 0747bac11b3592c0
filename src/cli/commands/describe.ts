import { DEFAULT_CANDIDATES, type Described, Describer, type Describing, NO_NAMES } from "../../describe/describer.js";
import { containingChoice } from "../../describe/name-rev/containing.js";
import { UnsupportedError } from "../../errors.js";
import { BLOB, MIN_PREFIX } from "../../formats/ids/oid.js";
import { evaluate } from "../../revision/evaluate.js";
import { nodeAt } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import { runToEnd } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Command } from "../context.js";
import { usageOf } from "../help.js";
import { valuesOf, withNegations } from "../input/negatable.js";
import { isOn, type Option, parseOptions } from "../input/options.js";
import { printNames } from "../named-objects.js";
import { fatal, usageError } from "../output/messages.js";

const DECLINED = ["--dirty", "--broken", "--debug"];

function digitsOf(text: ByteString, usage: string): number {
  if (!/^\s*[+-]?\d+$/.test(text)) throw usageError("option `abbrev' expects a numerical value", usage);
  const digits = Number(text) | 0;
  return digits === 0 ? 0 : Math.max(digits, MIN_PREFIX);
}

/** As git reads an integer: decimal, octal or hex, with a unit. */
function candidatesOf(text: ByteString, usage: string): number {
  const [, sign, digits, unit] = /^\s*([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)([kmg]?)$/i.exec(text) ?? [];
  if (digits === undefined)
    throw usageError("option `candidates' expects an integer value with an optional k/m/g suffix", usage);
  const size = Number(digits.replace(/^0(?=\d)/, "0o")) * 1024 ** (unit ? "kmg".indexOf(unit.toLowerCase()) + 1 : 0);
  if (size >= 2 ** 31 + (sign === "-" ? 1 : 0))
    throw usageError(`value ${text} for option \`candidates' not in range [-2147483648,2147483647]`, usage);
  return sign === "-" ? 0 : size;
}

function describingOf(options: Option[], usage: string): Describing {
  let abbrev: number | undefined;
  let candidates = DEFAULT_CANDIDATES;
  for (const { name, value } of options) {
    if (name === "--abbrev") abbrev = value === undefined ? undefined : digitsOf(value, usage);
    else if (name === "--no-abbrev") abbrev = 0;
    else if (name === "--candidates") candidates = candidatesOf(value ?? "", usage);
    else if (name === "--exact-match" || name === "--no-candidates") candidates = 0;
    else if (name === "--no-exact-match") candidates = DEFAULT_CANDIDATES;
  }
  return {
    tags: isOn(options, "--tags"),
    all: isOn(options, "--all"),
    match: valuesOf(options, "--match"),
    exclude: valuesOf(options, "--exclude"),
    firstParent: isOn(options, "--first-parent"),
    long: isOn(options, "--long"),
    always: isOn(options, "--always"),
    abbrev,
    candidates,
  };
}

function describeArgument(stores: Stores, describer: Describer, name: ByteString): Described {
  const outcome = evaluate(stores, name, {});
  if (outcome.status !== "found") throw fatal(`Not a valid object name ${name}`);
  const { oid } = outcome;
  const node = nodeAt(stores, oid, true);
  if (node !== undefined) return runToEnd(describer.commit(node, stores.commits().oidOf(node)));
  if (stores.objects.header(oid)?.type !== BLOB) throw fatal(`${name} is neither a commit nor blob`);
  return runToEnd(describer.blob(oid, new Set([oid])));
}

export const describe: Command = (args, context) => {
  const { session, out } = context;
  const usage = usageOf("describe");
  const kinds = withNegations({
    "--contains": "flag",
    "--debug": "flag",
    "--all": "flag",
    "--tags": "flag",
    "--long": "flag",
    "--first-parent": "flag",
    "--abbrev": "optional",
    "--exact-match": "flag",
    "--candidates": "value",
    "--match": "value",
    "--exclude": "value",
    "--always": "flag",
    "--dirty": "optional",
    "--broken": "optional",
  });
  const { options, operands } = parseOptions(args, kinds, usage);
  const describing = describingOf(options, usage);
  const declined = DECLINED.find((name) => isOn(options, name));
  if (declined) throw new UnsupportedError(`describe ${declined}`);
  if (describing.long && describing.abbrev === 0)
    throw fatal("options '--long' and '--abbrev=0' cannot be used together");

  const names = operands.length > 0 ? operands : ["HEAD"];
  if (isOn(options, "--contains")) {
    const fallback = describing.always ? "id" : "fatal";
    printNames(context, names, containingChoice(describing), { nameOnly: true, fallback }, true);
    return 0;
  }
  // Git counts a broken ref as a name here, and says nothing of it.
  const describer = new Describer(
    session,
    session.history.settled(),
    (prefix) => session.refs.list(prefix),
    describing,
  );
  if (describer.isHopeless) throw fatal(NO_NAMES);
  for (const name of names) {
    const described = describeArgument(session, describer, name);
    if (described.status !== "found") throw fatal(described.reason);
    out.line(described.text);
  }
  return 0;
};
