import type { Chunk } from "../../batch/chunk.js";
import { isFullId } from "../../formats/oid.js";
import type { TreeEntry } from "../../formats/tree.js";
import type { ObjectDatabase } from "../../objects/database.js";
import type { ByteString } from "../../text.js";
import type { Output } from "../output.js";

const MAX_LINES = 2 ** 14;

/**
 * The fast form of `<full id>:<path>` for one chunk, as tools write it for each file of each commit. It
 * takes only names that are found and that no other part of the revision syntax could claim, and leaves
 * the rest to the evaluator. A reply is made once for each tree entry, however many commits share it.
 */
export class PathLines {
  private readonly text: ByteString;
  private readonly replies = new Map<TreeEntry, ByteString | undefined>();
  private start = "";
  private root: string | undefined = undefined;

  constructor(
    private readonly chunk: Chunk,
    private readonly objects: ObjectDatabase,
    private readonly replyTo: (entry: TreeEntry) => ByteString | undefined,
  ) {
    this.text = chunk.text.toString("latin1", 0, chunk.ends[chunk.count - 1]);
  }

  static mayStartAt({ text, starts, ends, words }: Chunk, index: number): boolean {
    return ends[index] - starts[index] > words * 8 + 1 && text[starts[index] + words * 8] === 58;
  }

  /** Writes names from `from` on, and returns the first one that it does not take. */
  write(from: number, out: Output): number {
    const lines: ByteString[] = [];
    let index = from;
    try {
      for (; index < this.chunk.count && lines.length < MAX_LINES; index++) {
        const reply = this.replyAt(index);
        if (reply === undefined) break;
        lines.push(reply);
      }
    } finally {
      out.text(lines.join(""));
    }
    return index;
  }

  private replyAt(index: number): ByteString | undefined {
    const { chunk, text, objects } = this;
    if (!PathLines.mayStartAt(chunk, index)) return undefined;
    const pathAt = chunk.starts[index] + objects.hash.digits + 1;
    const start = text.slice(chunk.starts[index], pathAt - 1);
    if (start !== this.start) {
      this.root = isFullId(start, objects.hash) ? objects.rootOf(start.toLowerCase()) : undefined;
      this.start = start;
    }
    const path = text.slice(pathAt, chunk.ends[index]);
    if (this.root === undefined || path.includes("{") || path.startsWith("./") || path.startsWith("../"))
      return undefined;
    const entry = objects.trees().entryAt(this.root, path);
    if (!entry) return undefined;
    let reply = this.replies.get(entry);
    if (reply === undefined) {
      reply = this.replyTo(entry);
      this.replies.set(entry, reply);
    }
    return reply;
  }
}
