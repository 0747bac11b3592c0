import { Namer } from "../describe/name-rev/namer.js";
import type { TipChoice } from "../describe/name-rev/tips.js";
import { evaluate } from "../revision/evaluate.js";
import { nodeAt } from "../revision/range.js";
import type { ByteString } from "../text.js";
import type { Context } from "./context.js";
import { fatal, printError } from "./output/messages.js";

/** What `name-rev` and `describe --contains` print. */

export interface NameStyle {
  nameOnly: boolean;
  /** For an object with no name: the word `undefined`, its abbreviated id, or an end to the command. */
  fallback: "undefined" | "id" | "fatal";
}

/** `given` is how the user wrote the object. */
export function printName(
  { session, out }: Context,
  namer: Namer,
  oid: string,
  given: ByteString,
  style: NameStyle,
): void {
  if (!style.nameOnly) out.text(`${given} `);
  const name = namer.nameOf(oid);
  if (name === undefined && style.fallback === "fatal") throw fatal(`cannot describe '${oid}'`);
  out.line(name ?? (style.fallback === "id" ? session.shortIds.abbreviate(oid) : "undefined"));
}

/** With `peels`, a tag stands for its commit. An argument that leads nowhere is passed over, with a line on stderr. */
export function printNames(
  context: Context,
  names: ByteString[],
  choice: TipChoice,
  style: NameStyle,
  peels: boolean,
): void {
  const { session } = context;
  const objects: { oid: string; given: ByteString }[] = [];
  const nodes: number[] = [];
  for (const given of names) {
    const outcome = evaluate(session, given, {});
    const oid = outcome.status === "found" && session.objects.header(outcome.oid) ? outcome.oid : undefined;
    const node = oid === undefined ? undefined : nodeAt(session, oid, true);
    if (node !== undefined) nodes.push(node);
    if (oid !== undefined && !peels) objects.push({ oid, given });
    else if (node !== undefined) objects.push({ oid: session.commits().oidOf(node), given });
    else {
      const lacking = outcome.status !== "found" ? "sha1" : oid === undefined ? "object" : "commit";
      printError(`Could not get ${lacking} for ${given}. Skipping.\n`);
    }
  }
  const namer = new Namer(session, choice);
  namer.cover(nodes);
  for (const { oid, given } of objects) printName(context, namer, oid, given, style);
}
