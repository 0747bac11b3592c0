import { constants, inflateSync } from "node:zlib";
import { CorruptError, OidexError } from "../../errors.js";
import { LooseHeaderError } from "../../formats/objects/loose-object.js";
import { BEYOND_THE_INDEX } from "../../kernel/host/problems.js";
import { readText } from "../../platform/files.js";
import { type ByteString, fromText, toBuffer } from "../../text.js";
import { fatal, report } from "./messages.js";

function zlibComplaint(path: ByteString): string[] {
  try {
    inflateSync(toBuffer(readText(path, 1024) ?? ""), { finishFlush: constants.Z_SYNC_FLUSH });
    return [];
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return [`inflate: ${code === "Z_NEED_DICT" ? "needs dictionary (no message)" : `data stream error (${message})`}`];
  }
}

/** Git prints errors for an object whose header it cannot read, and goes on as if it were absent. */
export function excuseAsGitDoes(oid: string, error: CorruptError): boolean {
  const path = fromText(error.path);
  // Git dies of this, in a pack's index and in a multi-pack index.
  if (error.message.endsWith(BEYOND_THE_INDEX)) return false;
  if (!(error instanceof LooseHeaderError)) {
    report("error", fromText(error.message));
    return true;
  }
  if (error.problem === "type") throw new OidexError("corrupt", "invalid object type");
  const lines = {
    empty: [`object file ${path} is empty`],
    zlib: [...(error.problem === "zlib" ? zlibComplaint(path) : []), `unable to unpack ${oid} header`],
    length: [`header for ${oid} too long, exceeds 32 bytes`],
    syntax: [`unable to parse ${oid} header`],
  }[error.problem];
  for (const line of lines) report("error", line);
  return true;
}

/** An object that cannot be read ends the command with git's line, after ours on what is wrong with it. */
export function asGitDies(error: unknown): unknown {
  if (!(error instanceof CorruptError) || error.oid === undefined) return error;
  const path = fromText(error.path);
  report("error", fromText(error.message));
  return fatal(
    `${path.endsWith(error.oid.slice(2)) ? "loose" : "packed"} object ${error.oid} (stored in ${path}) is corrupt`,
  );
}
