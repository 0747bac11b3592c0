import type { Hash } from "../formats/ids/oid.js";
import { parseReflogLine, type ReflogEntry } from "../formats/refs/ref.js";
import { checkLimit } from "../limits.js";
import { closeFile, openFile, readAt } from "../platform/files.js";
import type { ByteString } from "../text.js";

const LOG_PIECE_BYTES = 2 ** 14;

function* linesFromEnd(path: ByteString): Generator<ByteString> {
  const file = openFile(path);
  if (!file) return;
  try {
    // What follows the last newline is a line still being written.
    let partial: ByteString | undefined;
    for (let end = file.stats.size; end > 0; end -= LOG_PIECE_BYTES) {
      const start = Math.max(0, end - LOG_PIECE_BYTES);
      const pieces = readAt(file, Buffer.allocUnsafe(end - start), start)
        .toString("latin1")
        .split("\n");
      for (let index = pieces.length - 1; index > 0; index--) {
        if (partial !== undefined) yield pieces[index] + partial;
        partial = "";
      }
      if (partial !== undefined) partial = pieces[0] + partial;
      checkLimit("text size", partial?.length ?? 0, `a line of ${path}`);
    }
    if (partial !== undefined) yield partial;
  } finally {
    closeFile(file);
  }
}

/** Newest first, read only as far as it is consumed. */
export function* readLogFile(path: ByteString, hash: Hash): Generator<ReflogEntry> {
  for (const line of linesFromEnd(path)) {
    const entry = parseReflogLine(line, hash);
    if (entry) yield entry;
  }
}
