import { UnsupportedError } from "../../../errors.js";
import { checkLimit } from "../../../limits.js";
import { mailmapAtHand } from "../../../mailmap/sources.js";
import type { Input } from "../../../platform/stdio.js";
import { environmentFlag, parseBoolean } from "../../../setup/environment.js";
import type { ByteString } from "../../../text.js";
import type { Context } from "../../context.js";
import { fatal } from "../../output/messages.js";
import type { Batch } from "./batch.js";

const READ_BYTES = 2 ** 20;
/** A pattern keeps a place to go back to for each repeat, so their number is bounded. */
const LINES_AT_ONCE = 1000;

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

/** Lines of `info` and `contents` that wait to be answered, as the input of a feed, which ends at a `mailmap` command. */
class Queue implements Input {
  hasContents = false;
  private pieces: ByteString[] = [];
  private bytes = 0;
  /** The argument of each `mailmap` command that waits its turn, and the lines that follow it. */
  private readonly switches: { argument: ByteString; pieces: ByteString[] }[] = [];

  add(lines: ByteString): void {
    if (lines === "") return;
    (this.switches.at(-1)?.pieces ?? this.pieces).push(lines);
    if (this.switches.length === 0) this.bytes += lines.length;
  }

  addSwitch(argument: ByteString): void {
    this.switches.push({ argument, pieces: [] });
  }

  /** Once all lines before the next `mailmap` command have been read, gives its argument and lets the feed go on. */
  takeSwitch(): ByteString | undefined {
    const next = this.switches.shift();
    this.pieces = next?.pieces ?? [];
    this.bytes = this.pieces.reduce((sum, piece) => sum + piece.length, 0);
    return next?.argument;
  }

  read(target: Buffer, at: number, length: number): number {
    let done = 0;
    while (done < length && this.pieces.length > 0) {
      const count = target.write(this.pieces[0], at + done, length - done, "latin1");
      if (count < this.pieces[0].length) this.pieces[0] = this.pieces[0].slice(count);
      else this.pieces.shift();
      done += count;
    }
    this.bytes -= done;
    return done;
  }

  isReady(): boolean {
    return true;
  }

  remaining(): number {
    return this.bytes;
  }
}

/** `--batch-command`. With `isBuffered`, commands wait for `flush`; otherwise all that have arrived run together. */
export async function runCommands(
  batch: Batch,
  input: Input,
  terminator: "\n" | "\0",
  isBuffered: boolean,
  { session, out }: Context,
): Promise<void> {
  const queue = new Queue();
  const feed = batch.lineFeed(queue, terminator, true);
  const dispatch = async (): Promise<void> => {
    const contents = queue.hasContents ? "asked" : "none";
    queue.hasContents = false;
    for (;;) {
      if (queue.remaining() > 0) await batch.run(feed.resume(), contents);
      const argument = queue.takeSwitch();
      if (argument === undefined) break;
      const isOn = parseBoolean(argument);
      batch.hasFailed = isOn === undefined;
      if (isOn === undefined) throw fatal(`mailmap: invalid boolean '${argument}'`);
      batch.options.usesMailmap = isOn;
      if (isOn) mailmapAtHand(session);
    }
    out.flush();
  };

  const [pastInfo, pastBoth] = ["info", "info|contents"].map(
    (verbs) => new RegExp(`(?:(?:${verbs}) [^${terminator}]*${terminator}?){0,${LINES_AT_ONCE}}`, "y"),
  );
  /** Where the first line is, from `start` on, that does more than join the queue. */
  const skipQueued = (text: ByteString, start: number): number => {
    const run = queue.hasContents ? pastBoth : pastInfo;
    run.lastIndex = start;
    for (let before = -1; run.lastIndex > before; run.test(text)) before = run.lastIndex;
    return run.lastIndex;
  };

  /** Whole lines, or at the end of the input one that has no terminator. */
  const take = async (text: ByteString): Promise<void> => {
    let from = 0;
    for (let start = skipQueued(text, 0), end = 0; start < text.length; start = skipQueued(text, end)) {
      end = text.indexOf(terminator, start) + 1 || text.length;
      if (text.startsWith("contents ", start)) {
        queue.hasContents = true;
        continue;
      }
      queue.add(text.slice(from, start));
      from = end;
      const line = text.slice(start, end).replace(terminator === "\n" ? /\r?\n$/ : /\0$/, "");
      const { name, argument } = parseCommand(line.split("\0", 1)[0]);
      if (name === "flush" && !isBuffered) throw fatal("flush is only for --buffer mode");
      if (name === "flush") await dispatch();
      else queue.addSwitch(argument);
    }
    queue.add(text.slice(from));
  };

  const buffer = Buffer.allocUnsafeSlow(READ_BYTES);
  let partial = "";
  try {
    for (let count = input.read(buffer, 0, READ_BYTES); count > 0; count = input.read(buffer, 0, READ_BYTES)) {
      const text = partial + buffer.toString("latin1", 0, count);
      const whole = text.lastIndexOf(terminator) + 1;
      partial = text.slice(whole);
      await take(text.slice(0, whole));
      if (!isBuffered) await dispatch();
      checkLimit("name length", partial.length, "a line of input");
    }
    await take(partial);
  } catch (error) {
    if (!isBuffered && !batch.hasFailed) await dispatch();
    throw error;
  }
  if (!isBuffered || !environmentFlag(session.env, "GIT_TEST_CAT_FILE_NO_FLUSH_ON_EXIT", false)) await dispatch();
}
