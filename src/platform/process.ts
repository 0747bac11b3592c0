import { closeSync, openSync, readFileSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { type ByteString, fromText, toBuffer } from "../text.js";

/** Node decodes arguments and the environment as UTF-8. Where that lost bytes, Linux still has them. */
function originalBytes(file: string, decoded: string[]): ByteString[] | undefined {
  if (process.platform !== "linux" || !decoded.some((text) => text.includes("\ufffd"))) return undefined;
  return readFileSync(`/proc/self/${file}`, "latin1").split("\0").slice(0, -1);
}

export function commandLine(): ByteString[] {
  const decoded = process.argv.slice(2);
  return originalBytes("cmdline", decoded)?.slice(-decoded.length) ?? decoded.map(fromText);
}

/** An environment variable's bytes. */
export function variableBytes(name: string, decoded: string): ByteString {
  const entries = process.env[name] === decoded ? originalBytes("environ", [decoded]) : undefined;
  return entries?.find((entry) => entry.startsWith(`${name}=`))?.slice(name.length + 1) ?? fromText(decoded);
}

/** `process.chdir` takes only UTF-8, so any other name is entered through a descriptor. */
export function changeDirectory(path: ByteString): void {
  const bytes = toBuffer(path);
  const fd = fromText(bytes.toString()) === path ? undefined : openSync(bytes, "r");
  try {
    process.chdir(fd === undefined ? bytes.toString() : `/dev/fd/${fd}`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Loading `node:worker_threads` takes Node over a millisecond, and it marks the calls that a worker may not make. */
export function isWorkerThread(): boolean {
  return "bun" in process.versions || "deno" in process.versions ? !isMainThread : "disabled" in process.abort;
}
