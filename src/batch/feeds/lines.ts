import { kernel } from "../../kernel/host/instance.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { STOPPED_AT } from "../../kernel/layout.js";
import { CHUNK_NAMES, END_MARK, TEXT_BYTES } from "../../kernel/names/layout.js";
import { checkLimit } from "../../limits.js";
import type { Input } from "../../platform/stdio.js";
import type { Feed } from "../job.js";
import type { Chunk } from "../names/chunk.js";

export interface LineSyntax {
  /** Newline or NUL. */
  terminator: number;
  /** Whether a name ends at a blank, with the rest of its line after it. */
  hasRest?: boolean;
  /** Whether each line starts with a word and a space, before its name. */
  hasVerb?: boolean;
  /** Narrows `chunk.starts[index]` and `chunk.ends[index]` from the line to its name. False drops the line. */
  trim(chunk: Chunk, index: number, isTerminated: boolean): boolean;
}

const NOTHING = Buffer.alloc(0);
/** A read of less than this is taken for one side of a dialogue, and is answered without asking whether more has come. */
const SHORT_READ = 256;
const READ_BYTES = 2 ** 18;
/** How long a line is taken to be before any has been read. */
const USUAL_LINE = 41;

/** Names from a stream, one on each line. A chunk takes all that has arrived, and never waits for more. */
export class LineFeed implements Feed {
  readonly isStream = true;
  /** What was read beyond the last chunk's lines. */
  private carried: Buffer = NOTHING;
  private store: Buffer | undefined = undefined;
  private hasWholeLine = false;
  private isOver = false;
  private names = 0;
  private bytes = 0;

  constructor(
    private readonly input: Input,
    private readonly syntax: LineSyntax,
  ) {}

  /** For an input that has more after it has run out. */
  resume(): this {
    this.isOver = false;
    return this;
  }

  isReady(): boolean {
    return this.hasWholeLine || this.isOver || this.input.remaining() > 0;
  }

  /** A stream that has kept whole chunks coming is taken to go on for as long again. */
  remaining(): number {
    const known =
      (this.input.remaining() + this.carried.length) / (this.names > 0 ? this.bytes / this.names : USUAL_LINE);
    return this.isOver || this.input.remaining() > 0 || !this.input.isReady() ? known : Math.max(known, this.names);
  }

  fill(chunk: Chunk): boolean {
    copyBytes(this.carried, chunk.text, 0);
    chunk.hasLines = true;
    let end = this.carried.length;
    let start = 0;
    let lastRead = Infinity;
    chunk.count = 0;
    for (;;) {
      start = this.takeLines(chunk, start, end);
      if (chunk.count === CHUNK_NAMES || this.isOver) break;
      if (chunk.count > 0 && (end + READ_BYTES > TEXT_BYTES || lastRead < SHORT_READ || !this.input.isReady())) break;
      if (chunk.count === 0) {
        end = chunk.text.copy(chunk.text, 0, start, end);
        start = 0;
        checkLimit("name length", end, "a line of input");
      }
      const count = this.input.read(chunk.text, end, READ_BYTES);
      lastRead = count;
      this.isOver = count === 0;
      end += count;
    }
    this.store ??= Buffer.allocUnsafeSlow(TEXT_BYTES);
    copyBytes(chunk.text.subarray(start, end), this.store, 0);
    this.carried = start === end ? NOTHING : this.store.subarray(0, end - start);
    // A line of blanks may be dropped, so only one with a visible character is sure to be a name.
    const visible = this.carried.findIndex((byte) => byte > 32 && byte < 127);
    this.hasWholeLine = visible >= 0 && this.carried.includes(this.syntax.terminator, visible);
    this.names += chunk.count;
    this.bytes += start;
    return chunk.count > 0;
  }

  private takeLines(chunk: Chunk, from: number, end: number): number {
    const { terminator, hasVerb = false, hasRest = false } = this.syntax;
    const { calls, numbers } = kernel();
    const { address, words } = chunk;
    const text = chunk.text.subarray(0, end);
    chunk.text[end] = END_MARK;
    let start = from;
    while (start < end) {
      chunk.count = calls.takePlainLines(address, chunk.count, start, end, words, terminator, hasVerb, hasRest);
      start = numbers[STOPPED_AT] | 0;
      const found = chunk.count < CHUNK_NAMES && start < end ? text.indexOf(terminator, start) : undefined;
      if (found === undefined || (found < 0 && !this.isOver)) break;
      const index = chunk.count;
      chunk.starts[index] = start;
      chunk.ends[index] = chunk.lineEnds[index] = found < 0 ? end : found;
      start = found < 0 ? end : found + 1;
      if (!this.syntax.trim(chunk, index, found >= 0)) continue;
      calls.readName(address, index, chunk.starts[index], chunk.ends[index] - chunk.starts[index], words);
      chunk.count++;
    }
    return start;
  }
}
