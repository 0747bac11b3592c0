import { Readable } from "node:stream";
import { createInflate } from "node:zlib";
import { CorruptError, closedError, disappearedError } from "../errors.js";
import { TAG } from "../formats/ids/oid.js";
import { closeFile, type OpenFile, openFile, readAt, withFile } from "../platform/files.js";
import { vanished } from "../platform/memory/descriptors.js";
import { looseHeaderOf } from "./loose.js";
import type { ObjectStore } from "./store.js";

/** Smaller objects are read whole, which is quicker and can fall back on another copy. */
export const STREAM_THRESHOLD = 2 ** 22;
const PIECE_BYTES = 2 ** 16;

/** A zlib stream in a file of which the stream has its own descriptor, so a repack cannot take it away. */
interface Compressed {
  file: OpenFile;
  start: number;
  /** Inflated bytes to drop before the content. */
  skip: number;
  size: number;
}

function openOwn(path: string): OpenFile {
  const file = openFile(path);
  if (!file) throw vanished(path);
  return file;
}

function openCompressed(store: ObjectStore, oid: string): Compressed | "delta" | undefined {
  return store.find<Compressed | "delta">(oid, {
    packed(pack, offset) {
      const { type, start, size } = pack.entry(offset);
      return type > TAG ? "delta" : { file: openOwn(pack.path), start, skip: 0, size };
    },
    loose(path) {
      const header = withFile(path, looseHeaderOf);
      return header && { file: openOwn(path), start: 0, skip: header.length, size: header.size };
    },
  });
}

/** A stream that is neither read to its end nor destroyed keeps its descriptor only until it is collected. */
const dropped = new FinalizationRegistry<{ file: OpenFile; open: Set<OpenFile> }>(({ file, open }) => {
  if (open.delete(file)) closeFile(file);
});

async function* inflatePieces({ file, start, skip, size }: Compressed, open: Set<OpenFile>): AsyncGenerator<Buffer> {
  const inflater = createInflate({ chunkSize: PIECE_BYTES });
  let position = start;
  open.add(file);
  const input: Readable = new Readable({
    read: () => {
      if (!open.has(file)) throw closedError();
      const piece = readAt(file, Buffer.allocUnsafe(PIECE_BYTES), position);
      position += piece.length;
      input.push(piece.length > 0 ? piece : null);
    },
  });
  dropped.register(input, { file, open });
  input.on("error", (error) => inflater.destroy(error)).pipe(inflater);
  let seen = -skip;
  try {
    for await (const piece of inflater as AsyncIterable<Buffer>) {
      if (!open.has(file)) throw closedError();
      seen += piece.length;
      if (seen > size) break;
      if (seen > 0) yield piece.subarray(Math.max(0, piece.length - seen));
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith("Z_")) throw error;
    seen = -1;
  } finally {
    input.destroy();
    if (open.delete(file)) closeFile(file);
  }
  if (seen !== size) throw new CorruptError(file.path, `the data at offset ${start} cannot be inflated`);
}

/**
 * An object's content in pieces. A large object that is no delta takes constant memory. Nothing is
 * opened until the first piece is asked for, so `store` is a function that starts a request then.
 */
export async function* streamObject(store: () => ObjectStore, oid: string, size: number): AsyncGenerator<Buffer> {
  const objects = store();
  const compressed = size >= STREAM_THRESHOLD ? openCompressed(objects, oid) : undefined;
  if (typeof compressed === "object") return yield* inflatePieces(compressed, objects.streamed);
  const object = objects.read(oid);
  if (!object) throw disappearedError(oid);
  yield object.data;
}
