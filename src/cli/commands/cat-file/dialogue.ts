import { streamObject } from "../../../objects/stream.js";
import type { Input } from "../../../platform/stdio.js";
import type { Context } from "../../context.js";
import { memoryInput } from "../../input/lines.js";
import { usesAtom } from "./format.js";
import { type BatchOptions, Replies } from "./replies.js";

const READ_BYTES = 2 ** 18;
const LONGEST_LINE = 1024;
/** A name of which `gitSyntax` would cut nothing off. */
const PLAIN = { alone: /^[^\0\r\n]+$/, beforeRest: /^[^\0\r\n \t]+$/ };

/**
 * Answers a program that waits for each answer before it asks again, which needs none of the engine. Once more than
 * one plain line has arrived at a time, it returns the input that is left. Undefined at the end of the input.
 */
export async function answerLineByLine(
  input: Input,
  terminator: string,
  mode: string,
  options: BatchOptions,
  { session, out }: Context,
): Promise<Input | undefined> {
  if (input.remaining() > 0) return input;
  const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  const replies = new Replies(options, session);
  const hasVerb = mode === "--batch-command";
  const plain = !hasVerb && usesAtom(options.pieces, "rest") ? PLAIN.beforeRest : PLAIN.alone;
  for (let count = input.read(buffer, 0, READ_BYTES); count > 0; count = input.read(buffer, 0, READ_BYTES)) {
    const isLine = count <= LONGEST_LINE && buffer[count - 1] === terminator.charCodeAt(0);
    const text = isLine ? buffer.toString("latin1", 0, count - 1) : "";
    const verb = hasVerb ? /^(?:info|contents) /.exec(text)?.[0] : "";
    const name = verb === undefined ? "" : text.slice(verb.length);
    if (!plain.test(name)) return memoryInput(buffer.subarray(0, count), input);
    const hasContents = mode === "--batch" || verb === "contents ";
    session.begin();
    const { line, object } = replies.to(name, "", hasContents);
    out.text(line);
    if (object && hasContents) {
      for await (const piece of streamObject(() => session.objects.store, object.oid, object.size)) out.data(piece);
      out.text(options.outputTerminator);
    }
    out.flush();
  }
  return undefined;
}
