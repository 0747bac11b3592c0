import { BLOB, COMMIT, TAG, TREE, typeCode, typeName } from "../../../formats/ids/oid.js";
import { formatMode, MODE_GITLINK, MODE_TREE } from "../../../formats/objects/tree.js";
import type { Mailmap } from "../../../mailmap/mailmap.js";
import type { ObjectDatabase } from "../../../objects/database.js";
import { streamObject } from "../../../objects/stream.js";
import { entriesOf } from "../../../objects/trees/entries.js";
import { evaluate } from "../../../revision/evaluate.js";
import { quoteC } from "../../../syntax/quoting.js";
import type { ByteString } from "../../../text.js";
import type { Context } from "../../context.js";
import { fatal } from "../../output/messages.js";
import { mappedText, namesPeople } from "./people.js";

/** Undefined where the object is shown as it is stored. */
function textUnder(mailmap: Mailmap | undefined, objects: ObjectDatabase, oid: string): ByteString | undefined {
  if (!mailmap || !namesPeople(objects.header(oid)?.type ?? 0)) return undefined;
  return mappedText(objects.store, objects.replaced(oid), mailmap);
}

async function printContent({ session, out }: Context, oid: string, mailmap: Mailmap | undefined): Promise<void> {
  const { objects } = session;
  const text = textUnder(mailmap, objects, oid);
  if (text !== undefined) return out.text(text);
  for await (const piece of streamObject(() => objects.store, objects.replaced(oid), objects.header(oid)?.size ?? 0))
    out.data(piece);
}

function printTree({ session, out }: Context, oid: string): void {
  const quotesHighBytes = session.settings().config.boolean("core.quotepath") ?? true;
  for (const entry of entriesOf(session.objects, oid)) {
    const type = entry.mode === MODE_TREE ? TREE : entry.mode === MODE_GITLINK ? COMMIT : BLOB;
    out.line(`${formatMode(entry.mode)} ${typeName(type)} ${entry.oid}\t${quoteC(entry.name, quotesHighBytes)}`);
  }
}

/** `mode` is `-t`, `-s`, `-e`, `-p`, or the type that the object must be or lead to. */
export async function showObject(
  mode: ByteString,
  isFlag: boolean,
  name: ByteString,
  mailmap: Mailmap | undefined,
  context: Context,
): Promise<number> {
  const { session, out } = context;
  const { objects } = session;
  const outcome = evaluate(session, name, {});
  if (outcome.status !== "found") throw fatal(outcome.explain?.("") ?? `Not a valid object name ${name}`);
  const { oid } = outcome;

  if (!isFlag) {
    const wanted = typeCode(mode);
    if (wanted === 0) throw fatal(`invalid object type "${mode}"`);
    const target = wanted === TREE ? objects.rootOf(oid) : wanted === TAG ? oid : objects.peel(oid)?.oid;
    // An object that is there but unreadable is reported as damaged, not as being of the wrong type.
    if (target === undefined) objects.read(oid);
    if (target === undefined || objects.header(target)?.type !== wanted) throw fatal(`git cat-file ${name}: bad file`);
    await printContent(context, target, mailmap);
    return 0;
  }
  if (mode === "-e") return objects.store.has(oid) ? 0 : 1;
  const header = objects.header(oid);
  if (!header)
    throw fatal(mode === "-p" ? `Not a valid object name ${name}` : "git cat-file: could not get object info");
  if (mode === "-t") out.line(typeName(header.type));
  else if (mode === "-s") out.line(String(textUnder(mailmap, objects, oid)?.length ?? header.size));
  else if (header.type === TREE) printTree(context, oid);
  else await printContent(context, oid, mailmap);
  return 0;
}
