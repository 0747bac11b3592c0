import { ContentStream } from "../../../batch/contents/byte-stream.js";
import { Wanted } from "../../../batch/contents/wanted.js";
import type { Engine } from "../../../batch/engine.js";
import { LineFeed } from "../../../batch/feeds/lines.js";
import type { Feed, Job } from "../../../batch/job.js";
import type { Chunk } from "../../../batch/names/chunk.js";
import { RowWriter } from "../../../batch/names/row-writer.js";
import { formatId } from "../../../formats/ids/oid.js";
import { cellSize, cellType } from "../../../formats/packs/cell.js";
import { ABSENT, FOUND } from "../../../kernel/layout.js";
import { STREAM_THRESHOLD, streamObject } from "../../../objects/stream.js";
import type { Input } from "../../../platform/stdio.js";
import type { Context } from "../../context.js";
import type { Output } from "../../output/output.js";
import { usesAtom } from "./format.js";
import { namesPeople } from "./people.js";
import { type BatchOptions, needsInfo, Replies } from "./replies.js";
import { asksForContents, gitSyntax, restAt } from "./syntax.js";

/** Which names get contents. `asked` goes by each line's verb. */
export type Contents = "none" | "all" | "asked";

/** A chunk of fewer names than this is not worth a window. */
const LEAST_FOR_A_WINDOW = 16;
/** Room for nearly any line. A longer one that does not fit the window is written by way of a string. */
const USUAL_LINE = 1024;

/** Answers lists of names, with or without contents. */
export class Batch {
  /** Set once a name has ended a run, after which no other may be answered. */
  hasFailed = false;
  private readonly engine: Engine;
  private readonly out: Output;
  private readonly writer: RowWriter;
  private readonly replies: Replies;
  private readonly needsInfo: boolean;

  constructor(
    readonly options: BatchOptions,
    { session, engine, out }: Context,
  ) {
    this.engine = engine;
    this.out = out;
    this.writer = new RowWriter(
      options.pieces.map(({ text, atom }) => ({ text, field: atom })),
      options.isAllObjects ? undefined : ` missing${options.outputTerminator}`,
    );
    this.replies = new Replies(options, session);
    this.needsInfo = needsInfo(options);
  }

  lineFeed(input: Input, terminator: string, hasVerb: boolean): LineFeed {
    return new LineFeed(input, gitSyntax(terminator, !hasVerb && usesAtom(this.options.pieces, "rest"), hasVerb));
  }

  async run(feed: Feed, contents: Contents): Promise<void> {
    const { engine, out, options } = this;
    const job: Job = {
      needsInfo: this.needsInfo || contents !== "none",
      needsLocation: contents !== "none",
      needsDiskSize: usesAtom(options.pieces, "objectsize:disk"),
      needsDeltaBase: usesAtom(options.pieces, "deltabase"),
      asStored: options.isAllObjects,
      followsLinks: options.followsLinks,
    };
    let stream: ContentStream | undefined;
    const flushUnlessMore = async (): Promise<void> => {
      if (feed.isReady()) return;
      await stream?.drain();
      out.flush();
    };
    const consumeContents = async (chunk: Chunk): Promise<void> => {
      if (chunk.count < LEAST_FOR_A_WINDOW || this.mayBeRewritten(chunk)) {
        await stream?.drain();
        await this.writeSingly(chunk, contents);
      } else {
        stream ??= await ContentStream.start(engine, (bytes) => out.data(bytes));
        await this.writeContents(chunk, contents, stream, feed.remaining());
      }
      await flushUnlessMore();
    };
    const consumeInfo = (chunk: Chunk): void => {
      this.writeInfo(chunk);
      if (!feed.isReady()) out.flush();
    };
    try {
      await engine.run(job, feed, contents === "none" ? consumeInfo : consumeContents).finally(() => stream?.end());
    } catch (error) {
      this.hasFailed = true;
      throw error;
    }
  }

  /** Whether the mailmap may change some object of a chunk, whose size in a window would then be wrong. */
  private mayBeRewritten(chunk: Chunk): boolean {
    for (let index = 0; this.options.usesMailmap && index < chunk.count; index++)
      if (!this.isWritable(chunk, index)) return true;
    return false;
  }

  /** Whether a name's line can be written from the chunk's columns. */
  private isWritable(chunk: Chunk, index: number): boolean {
    if (!this.isKept(chunk, index)) return false;
    return !this.options.usesMailmap || !namesPeople(cellType(chunk.columns.cells[chunk.rows[index]]));
  }

  private isKept({ rows, columns }: Chunk, index: number): boolean {
    const { filter } = this.options;
    const cell = columns.cells[rows[index]];
    return columns.status[rows[index]] === FOUND && (!filter || filter(cellType(cell), cellSize(cell)));
  }

  /** The reply's line, and the object if it was found, by way of strings. */
  private slowReply(chunk: Chunk, index: number, hasContents: boolean): ReturnType<Replies["to"]> {
    const { options, replies } = this;
    const status = chunk.columns.status[chunk.rows[index]];
    if (status === FOUND && !this.isKept(chunk, index))
      return replies.excluded(options.isAllObjects ? "" : chunk.nameAt(index));
    if (status === ABSENT && !options.isAllObjects)
      return { line: `${chunk.nameAt(index)} missing${options.outputTerminator}` };
    return replies.to(chunk.nameAt(index), options.isAllObjects ? "" : restAt(chunk, index), hasContents);
  }

  private writeInfo(chunk: Chunk): void {
    const { out, writer, options } = this;
    for (let index = 0; index < chunk.count; index++) {
      let end = options.filter || options.usesMailmap ? index : chunk.count;
      while (end < chunk.count && this.isWritable(chunk, end)) end++;
      index = writer.write(chunk, index, out, end);
      if (index === chunk.count) return;
      out.text(this.slowReply(chunk, index, false).line);
    }
  }

  private async writeSingly(chunk: Chunk, contents: Contents): Promise<void> {
    const { out, engine } = this;
    for (let index = 0; index < chunk.count; index++) {
      const isAsked = contents === "all" || asksForContents(chunk, index);
      const { line, object } = this.slowReply(chunk, index, isAsked);
      out.text(line);
      if (!object || !isAsked) continue;
      for await (const piece of streamObject(() => engine.host.objects.store, object.oid, object.size)) out.data(piece);
      out.text(this.options.outputTerminator);
    }
  }

  private async writeContents(chunk: Chunk, contents: Contents, stream: ContentStream, ahead: number): Promise<void> {
    const { writer } = this;
    const object = new Wanted(1, chunk.words);
    const terminator = this.options.outputTerminator.charCodeAt(0);
    for (let index = 0; index < chunk.count; index++) {
      const isAsked = contents === "all" || asksForContents(chunk, index);
      stream.ahead = ahead + chunk.count - index;
      const sizeHere = (size: number): number => (isAsked && size < STREAM_THRESHOLD ? size : 0) + 1;
      let hasObject = isAsked;
      let length = 0;
      if (this.isWritable(chunk, index)) {
        object.setFromChunk(0, chunk, index);
        const after = sizeHere(object.sizes[0]);
        if (!stream.open.hasRoom(USUAL_LINE + after)) await stream.makeRoom();
        const { bytes, at } = stream.open;
        length = writer.writeAt(chunk, index, bytes.byteOffset + at, bytes.length - at - after);
      }
      if (length === 0) {
        const slow = this.slowReply(chunk, index, isAsked);
        if (slow.object) object.setFromHeader(0, slow.object);
        hasObject &&= slow.object !== undefined;
        if (!stream.open.hasRoom(slow.line.length + sizeHere(slow.object?.size ?? 0))) await stream.makeRoom();
        length = stream.open.bytes.write(slow.line, stream.open.at, "latin1");
      }
      stream.open.at += length;
      if (!hasObject) continue;
      if (object.sizes[0] >= STREAM_THRESHOLD)
        await stream.stream(formatId(object.ids, 0, object.words), object.sizes[0]);
      else stream.open.add(object, 0);
      stream.open.bytes[stream.open.at++] = terminator;
    }
  }
}
