import { checkLimit } from "../../limits.js";
import type { Input } from "../../platform/stdio.js";
import type { ByteString } from "../../text.js";

const READ_BYTES = 2 ** 18;

/** Lines as git reads them. `undefined` comes between lines whenever the next one has to be read first. */
export function* readLines(input: Input, terminator: "\n" | "\0"): Generator<ByteString | undefined> {
  const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  let partial = "";
  for (let count = input.read(buffer, 0, READ_BYTES); count > 0; count = input.read(buffer, 0, READ_BYTES)) {
    const lines = (partial + buffer.toString("latin1", 0, count)).split(terminator);
    partial = lines.pop() as ByteString;
    for (const line of lines) yield terminator === "\n" && line.endsWith("\r") ? line.slice(0, -1) : line;
    yield undefined;
    checkLimit("name length", partial.length, "a line of input");
  }
  if (partial !== "") yield partial;
}

/** Bytes that are already in memory, and then those of `rest`. */
export function memoryInput(bytes: Buffer, rest?: Input): Input {
  let given = 0;
  return {
    read(target, at, length) {
      if (given === bytes.length) return rest?.read(target, at, length) ?? 0;
      const count = bytes.copy(target, at, given, given + length);
      given += count;
      return count;
    },
    isReady: () => given < bytes.length || (rest?.isReady() ?? true),
    remaining: () => bytes.length - given + (rest?.remaining() ?? 0),
  };
}
