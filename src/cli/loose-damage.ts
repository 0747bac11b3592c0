import { OidexError } from "../errors.js";
import type { LooseHeaderError } from "../formats/loose-object.js";
import { readText } from "../platform/files.js";
import { load } from "../platform/load.js";
import { type ByteString, fromText, toBuffer } from "../text.js";
import { report } from "./messages.js";

function zlibComplaint(path: ByteString): string[] {
  const zlib = load<typeof import("node:zlib")>("node:zlib");
  try {
    zlib.inflateSync(toBuffer(readText(path, 1024) ?? ""), { finishFlush: zlib.constants.Z_SYNC_FLUSH });
    return [];
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return [`inflate: ${code === "Z_NEED_DICT" ? "needs dictionary (no message)" : `data stream error (${message})`}`];
  }
}

/** Git prints errors for a loose object whose header it cannot read, and goes on as if it were absent. */
export function excuseAsGitDoes(oid: string, error: LooseHeaderError): boolean {
  const path = fromText(error.path);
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
