import { UnsupportedError } from "../../../errors.js";
import { standardInput } from "../../../platform/stdio.js";
import { environmentFlag, parseBoolean } from "../../../setup/environment.js";
import { type ByteString, toBuffer } from "../../../text.js";
import type { Context } from "../../context.js";
import { memoryInput, readLines } from "../../input/lines.js";
import { fatal } from "../../output/messages.js";
import type { Batch } from "./batch.js";

/** A shorter run of one command is answered a name at a time. */
const LEAST_BULK_RUN = 256;

/** Consecutive commands of one kind. */
interface Run {
  withContents: boolean;
  names: ByteString[];
}

function parseCommand(line: ByteString): { name: string; argument: ByteString } {
  if (line === "") throw fatal("empty command in input");
  if (/^[ \t\r\n]/.test(line)) throw fatal(`whitespace before command: '${line}'`);
  const name = /^(contents|info|flush|mailmap)/.exec(line)?.[0];
  if (name === undefined) {
    throw line.startsWith("remote-object-info")
      ? new UnsupportedError("remote-object-info")
      : fatal(`unknown command: '${line}'`);
  }
  if (name === "flush" && line !== name) throw fatal("flush takes no arguments");
  if (name !== "flush" && line[name.length] !== " ") throw fatal(`${name} requires arguments`);
  return { name, argument: line.slice(name.length + 1) };
}

/** `--batch-command`. With `isBuffered`, commands wait for `flush`; otherwise all that have arrived run together. */
export async function runCommands(
  batch: Batch,
  terminator: "\n" | "\0",
  isBuffered: boolean,
  { session, out }: Context,
): Promise<void> {
  const queue: Run[] = [];
  const dispatch = async (): Promise<void> => {
    if (queue.length > 0) session.begin();
    for (const { withContents, names } of queue.splice(0)) {
      if (names.length < LEAST_BULK_RUN) for (const name of names) await batch.answer(name, withContents);
      else await batch.run(batch.lineFeed(memoryInput(toBuffer(`${names.join("\0")}\0`)), "\0", false), withContents);
    }
    out.flush();
  };
  try {
    for (const line of readLines(standardInput(), terminator)) {
      if (line === undefined) {
        if (!isBuffered) await dispatch();
        continue;
      }
      const { name, argument } = parseCommand(line.split("\0", 1)[0]);
      if (name === "flush") {
        if (!isBuffered) throw fatal("flush is only for --buffer mode");
        await dispatch();
      } else if (name === "mailmap") {
        const isOn = parseBoolean(argument);
        if (isOn !== false)
          throw isOn ? new UnsupportedError("mailmap") : fatal(`mailmap: invalid boolean '${argument}'`);
      } else if (queue.at(-1)?.withContents === (name === "contents")) queue[queue.length - 1].names.push(argument);
      else queue.push({ withContents: name === "contents", names: [argument] });
    }
  } catch (error) {
    if (!isBuffered) await dispatch();
    throw error;
  }
  if (!isBuffered || !environmentFlag(session.env, "GIT_TEST_CAT_FILE_NO_FLUSH_ON_EXIT", false)) await dispatch();
}
