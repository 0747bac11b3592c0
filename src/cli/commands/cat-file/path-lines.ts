import type { Chunk } from "../../../batch/names/chunk.js";
import { isFullId } from "../../../formats/ids/oid.js";
import type { TreeEntry } from "../../../formats/objects/tree.js";
import type { ObjectDatabase } from "../../../objects/database.js";
import { type ByteString, toBuffer } from "../../../text.js";
import type { Output } from "../../output/output.js";

/** A path that the chunk has asked for, with its last answer. */
interface AskedPath {
  /** Where it was first written in the chunk's text. */
  at: number;
  length: number;
  /** Undefined if another part of the revision syntax could claim it. */
  text: ByteString | undefined;
  entry: TreeEntry | undefined;
  reply: Buffer | undefined;
}

/** Up to four bytes as one number. It reads a whole word, for which a chunk's text has room. */
function wordAt(view: DataView, at: number, left: number): number {
  return view.getInt32(at) >> (Math.max(0, 4 - left) << 3);
}

/** Small enough to be a map's key with no allocation. */
function hashOf(view: DataView, at: number, length: number): number {
  let hash = length;
  for (let done = 0; done < length; done += 4)
    hash = Math.imul(hash ^ (hash >>> 15) ^ wordAt(view, at + done, length - done), 0x9e3779b1);
  return hash >>> 2;
}

function isSameText(view: DataView, a: number, b: number, length: number): boolean {
  let difference = 0;
  for (let done = 0; done < length; done += 4)
    difference |= wordAt(view, a + done, length - done) ^ wordAt(view, b + done, length - done);
  return difference === 0;
}

/**
 * The fast form of `<full id>:<path>` for one chunk, as tools write it for each file of each commit. It
 * takes only names that are found and that no other part of the revision syntax could claim, and leaves
 * the rest to the evaluator. A name that repeats the id before it, and a path whose entry has not
 * changed, cost no string and no allocation.
 */
export class PathLines {
  /** By hash. Of two paths with the same hash, the later takes the place. */
  private readonly asked = new Map<number, AskedPath>();
  /** Where the id that led to `root` is written. */
  private idAt = -1;
  private root: string | undefined = undefined;

  constructor(
    private readonly chunk: Chunk,
    private readonly objects: ObjectDatabase,
    private readonly replyTo: (entry: TreeEntry) => ByteString | undefined,
  ) {}

  static mayStartAt({ text, starts, ends, words }: Chunk, index: number): boolean {
    return ends[index] - starts[index] > words * 8 + 1 && text[starts[index] + words * 8] === 58;
  }

  /** Writes names from `from` on, and returns the first one that it does not take. */
  write(from: number, out: Output): number {
    let index = from;
    for (; index < this.chunk.count; index++) {
      const reply = this.replyAt(index);
      if (reply === undefined) break;
      out.data(reply);
    }
    return index;
  }

  private replyAt(index: number): Buffer | undefined {
    const { chunk, objects } = this;
    if (!PathLines.mayStartAt(chunk, index)) return undefined;
    const root = this.rootAt(chunk.starts[index]);
    const path = this.pathAt(chunk.starts[index] + objects.hash.digits + 1, chunk.ends[index]);
    if (root === undefined || path.text === undefined) return undefined;
    const entry = objects.trees().entryAt(root, path.text);
    if (entry !== path.entry) {
      const reply = entry && this.replyTo(entry);
      path.reply = reply === undefined ? undefined : toBuffer(reply);
      path.entry = entry;
    }
    return path.reply;
  }

  private rootAt(at: number): string | undefined {
    const { chunk, objects } = this;
    const { digits } = objects.hash;
    if (this.idAt >= 0 && isSameText(chunk.view, this.idAt, at, digits)) return this.root;
    const id = chunk.text.toString("latin1", at, at + digits);
    this.root = isFullId(id, objects.hash) ? objects.rootOf(id.toLowerCase()) : undefined;
    this.idAt = at;
    return this.root;
  }

  private pathAt(at: number, end: number): AskedPath {
    const { view } = this.chunk;
    const length = end - at;
    const hash = hashOf(view, at, length);
    const known = this.asked.get(hash);
    if (known?.length === length && isSameText(view, known.at, at, length)) return known;
    const text = this.chunk.text.toString("latin1", at, end);
    const isPlain = !text.includes("{") && !text.startsWith("./") && !text.startsWith("../");
    const path = { at, length, text: isPlain ? text : undefined, entry: undefined, reply: undefined };
    this.asked.set(hash, path);
    return path;
  }
}
