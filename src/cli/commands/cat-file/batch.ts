import type { Engine } from "../../../batch/engine.js";
import { LineFeed, type LineSyntax } from "../../../batch/feeds/lines.js";
import type { Chunk, Feed } from "../../../batch/names/chunk.js";
import { ABSENT, FOUND } from "../../../batch/schedule/work.js";
import { MODE_GITLINK, type TreeEntry } from "../../../formats/objects/tree.js";
import { cellSize, cellType } from "../../../formats/packs/cell.js";
import { STREAM_THRESHOLD, streamObject } from "../../../objects/stream.js";
import type { Input } from "../../../platform/stdio.js";
import { evaluate, evaluateThroughLinks } from "../../../revision/evaluate.js";
import { type ByteString, toBuffer } from "../../../text.js";
import type { Output } from "../../output/output.js";
import { echoName, type Field, RowWriter } from "../../output/row-writer.js";
import type { Filter } from "./filter.js";
import { type Facts, formatLine, type Piece, usesAtom } from "./format.js";
import { PathLines } from "./path-lines.js";
import { ContentReplies } from "./replies.js";

interface BatchOptions {
  pieces: Piece[];
  outputTerminator: "\n" | "\0";
  followsLinks: boolean;
  filter: Filter | undefined;
  /** Every object, as stored: no names, and no replace refs. */
  isAllObjects: boolean;
}

const [NUL, TAB, CR, SPACE] = [0, 9, 13, 32];

/** Git drops the CR of a CRLF, stops at a NUL, and for `%(rest)` stops at the first blank. */
function gitSyntax(terminator: string, isSplit: boolean): LineSyntax {
  return {
    terminator: terminator.charCodeAt(0),
    trim({ text, starts, ends, lineEnds }, index, isTerminated) {
      let end = ends[index];
      if (isTerminated && terminator === "\n" && end > starts[index] && text[end - 1] === CR) end--;
      let at = starts[index];
      while (at < end && text[at] !== NUL && !(isSplit && (text[at] === SPACE || text[at] === TAB))) at++;
      ends[index] = at;
      lineEnds[index] = end;
      return true;
    },
  };
}

/** What follows the name and the blanks after it. */
function restAt({ text, ends, lineEnds }: Chunk, index: number): ByteString {
  if (text[ends[index]] !== SPACE && text[ends[index]] !== TAB) return "";
  return /^[ \t]*([^\0]*)/.exec(text.toString("latin1", ends[index], lineEnds[index]))?.[1] ?? "";
}

function rowWriterFor({ pieces, filter }: BatchOptions): RowWriter | undefined {
  if (filter || usesAtom(pieces, "rest", "objectsize:disk", "deltabase")) return undefined;
  // A bare id has no mode.
  return RowWriter.of(
    pieces.map(({ text, atom }) => ({ text, field: atom === "objectmode" ? undefined : (atom as Field | undefined) })),
  );
}

/** Answers lists of names, with or without contents. */
export class Batch {
  private readonly writer: RowWriter | undefined;
  private readonly isSplit: boolean;
  private readonly needsInfo: boolean;
  private readonly takesPaths: boolean;
  private readonly missing: Buffer;
  private replies: ContentReplies | undefined;

  constructor(
    private readonly options: BatchOptions,
    private readonly engine: Engine,
    private readonly out: Output,
  ) {
    this.writer = rowWriterFor(options);
    this.isSplit = usesAtom(options.pieces, "rest");
    this.needsInfo = options.filter !== undefined || usesAtom(options.pieces, "objecttype", "objectsize");
    this.takesPaths = !this.isSplit && !options.followsLinks && !options.filter && !options.isAllObjects;
    this.missing = toBuffer(` missing${options.outputTerminator}`);
  }

  lineFeed(input: Input, terminator: string, splitsRest: boolean): Feed {
    return new LineFeed(input, gitSyntax(terminator, splitsRest && this.isSplit));
  }

  async run(feed: Feed, withContents: boolean): Promise<void> {
    const job = { needsInfo: this.needsInfo || withContents, asStored: this.options.isAllObjects };
    if (withContents) this.replies ??= new ContentReplies(this.engine, this.out);
    const replies = withContents ? this.replies : undefined;
    try {
      await this.engine.run(job, feed, async (chunk) => {
        if (replies) await this.writeContents(chunk, replies, feed.remaining());
        else this.writeInfo(chunk);
        if (feed.isReady()) return;
        await replies?.drain();
        this.out.flush();
      });
    } finally {
      await replies?.drain();
    }
  }

  /** One name, with none of the set-up of a bulk job. */
  async answer(name: ByteString, withContents: boolean): Promise<void> {
    const answer = this.fromName(name, "", this.needsInfo || withContents);
    this.out.text(this.lineOf(answer));
    if (!withContents || typeof answer === "string") return;
    for await (const piece of streamObject(() => this.engine.host.objects.store, answer.storedOid, answer.size))
      this.out.data(piece);
    this.out.text(this.options.outputTerminator);
  }

  private writeInfo(chunk: Chunk): void {
    const { out, writer } = this;
    let paths: PathLines | undefined;
    for (let index = 0; ; index++) {
      if (writer) index = writer.write(chunk, index, out);
      if (this.takesPaths && index < chunk.count && PathLines.mayStartAt(chunk, index)) {
        paths ??= new PathLines(chunk, this.engine.host.objects, (entry) => this.replyTo(entry));
        const next = paths.write(index, out);
        if (next > index) {
          index = next - 1;
          continue;
        }
      }
      if (index >= chunk.count) return;
      if (chunk.columns.status[chunk.rows[index]] === ABSENT && !this.options.isAllObjects)
        echoName(chunk, index, this.missing, out);
      else out.text(this.lineOf(this.answerAt(chunk, index, this.needsInfo)));
    }
  }

  private async writeContents(chunk: Chunk, replies: ContentReplies, ahead: number): Promise<void> {
    for (let index = 0; index < chunk.count; index++) {
      const answer = this.answerAt(chunk, index, true);
      const line = this.lineOf(answer);
      const facts = typeof answer === "string" ? undefined : answer;
      const isStreamed = facts !== undefined && facts.size >= STREAM_THRESHOLD;
      replies.ahead = ahead + chunk.count - index;
      if (!replies.hasRoom(line.length + (facts && !isStreamed ? facts.size : 0) + 1)) await replies.makeRoom();
      replies.text(line);
      if (!facts) continue;
      if (isStreamed) await replies.stream(facts.storedOid, facts.size);
      else replies.add(facts.storedOid, facts.type, facts.size);
      replies.text(this.options.outputTerminator);
    }
  }

  private replyTo({ oid, mode }: TreeEntry): ByteString | undefined {
    const facts = this.factsOf(oid, mode, "", this.needsInfo);
    return facts && this.lineOf(facts);
  }

  private lineOf(answer: Facts | ByteString): ByteString {
    return typeof answer === "string"
      ? answer
      : formatLine(this.options.pieces, answer, this.engine.host.objects.store);
  }

  /** The facts of a found object, or else the whole reply. */
  private answerAt(chunk: Chunk, index: number, needsInfo: boolean): Facts | ByteString {
    const row = chunk.rows[index];
    const rest = this.isSplit && !this.options.isAllObjects ? restAt(chunk, index) : "";
    if (chunk.columns.status[row] !== FOUND) return this.fromName(chunk.nameAt(index), rest, needsInfo);
    const oid = chunk.oidAt(row);
    const cell = chunk.columns.cells[row];
    const facts = { oid, storedOid: oid, type: cellType(cell), size: cellSize(cell), mode: undefined, rest };
    return this.options.filter ? this.filtered(chunk.nameAt(index), facts) : facts;
  }

  private fromName(name: ByteString, rest: ByteString, needsInfo: boolean): Facts | ByteString {
    const { host } = this.engine;
    const { followsLinks, outputTerminator: end } = this.options;
    const outcome = (followsLinks ? evaluateThroughLinks : evaluate)(host, name, { trustsFullIds: true });
    if (outcome.status === "missing" || outcome.status === "ambiguous") return `${name} ${outcome.status}${end}`;
    if (outcome.status !== "found") {
      const text = outcome.status === "symlink" ? outcome.target : name;
      return `${outcome.status} ${text.length}${end}${text}${end}`;
    }
    // Git gives the top of a tree no mode.
    const mode = "path" in outcome && outcome.path === "" ? undefined : outcome.mode;
    const facts = this.factsOf(outcome.oid, mode, rest, needsInfo);
    if (facts) return this.filtered(name, facts);
    return mode === MODE_GITLINK ? `${outcome.oid} submodule${end}` : `${name} missing${end}`;
  }

  private factsOf(oid: string, mode: number | undefined, rest: ByteString, needsInfo: boolean): Facts | undefined {
    const { objects } = this.engine.host;
    const { isAllObjects } = this.options;
    const storedOid = isAllObjects ? oid : objects.replaced(oid);
    if (!needsInfo) return objects.store.has(storedOid) ? { oid, storedOid, type: 0, size: 0, mode, rest } : undefined;
    const header = isAllObjects ? objects.storedHeader(oid) : objects.header(oid);
    return header && { oid, storedOid, type: header.type, size: header.size, mode, rest };
  }

  private filtered(name: ByteString, facts: Facts): Facts | ByteString {
    const { filter, isAllObjects, outputTerminator } = this.options;
    if (!filter || filter(facts.type, facts.size)) return facts;
    return isAllObjects ? "" : `${name} excluded${outputTerminator}`;
  }
}
