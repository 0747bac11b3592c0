import { readFileSync } from "node:fs";
import { LimitError } from "../../errors.js";
import { lacksDescriptors } from "../files.js";
import { isWorkerThread } from "../process.js";

/**
 * What the system's limits on memory leave to this process, which only Linux tells. V8 ends the process if its own heap
 * finds no room, so oidex takes only a share.
 */

interface Limits {
  /** `ulimit -v` and `ulimit -d`, in bytes. */
  addressSpace: number;
  data: number;
  /** Whether the system refuses to promise more memory than it has. */
  isStrict: boolean;
}

/** A thread of the program's own is taken to be one of many, which may all be looking at the same spare memory. */
const SHARE_OF_A_WORKER_THREAD = 1 / 32;
/** Bulk jobs need about this much, so such a thread may have it for as long as that is no large part of what is left. */
const ENOUGH_FOR_BULK_JOBS = 192 * 2 ** 20;
/** Anything smaller is left to the room that the share keeps free. */
const LEAST_CHECKED = 2 ** 22;

let known: Limits | undefined;

/** Empty where there is no such file, and undefined if it could be read another time. */
function systemText(path: string): string | undefined {
  try {
    // Node reads UTF-8 in one native call, which saves a millisecond at the start.
    return process.platform === "linux" ? readFileSync(`/proc/${path}`, "utf8") : "";
  } catch (error) {
    return lacksDescriptors(error) ? undefined : "";
  }
}

function numberAfter(label: string, text: string): number | undefined {
  const at = text.indexOf(`\n${label}`);
  const value = at < 0 ? Number.NaN : Number.parseInt(text.slice(at + 1 + label.length), 10);
  return Number.isNaN(value) ? undefined : value;
}

function limits(): Limits {
  if (known) return known;
  const text = systemText("self/limits");
  const found = {
    addressSpace: numberAfter("Max address space", text ?? "") ?? Infinity,
    data: numberAfter("Max data size", text ?? "") ?? Infinity,
    isStrict: systemText("sys/vm/overcommit_memory") === "2\n",
  };
  if (text !== undefined) known = found;
  return found;
}

function bytesIn(path: string, label: string): number | undefined {
  const kibibytes = numberAfter(label, systemText(path) ?? "");
  return kibibytes && kibibytes * 1024;
}

function leftOf(limit: number, label: string): number {
  return limit === Infinity ? limit : limit - (bytesIn("self/status", label) ?? 0);
}

/** How many more bytes of address space this process may take under `ulimit -v`. */
export function spareAddressSpace(): number {
  return leftOf(limits().addressSpace, "VmSize:");
}

/** Whether private memory counts against a limit as soon as it is writable, though it may never be touched. */
export function isWritableLimited(): boolean {
  const { data, isStrict } = limits();
  return isStrict || data < Infinity;
}

/** How many more private bytes this process may make writable, under `ulimit -d` and strict overcommit. */
export function spareWritable(): number {
  const { data, isStrict } = limits();
  const unpromised = isStrict
    ? (bytesIn("meminfo", "CommitLimit:") ?? Infinity) - (bytesIn("meminfo", "Committed_AS:") ?? 0)
    : Infinity;
  return Math.min(leftOf(data, "VmData:"), unpromised);
}

/** How much more may be allocated under all the limits. */
export function spareMemory(): number {
  return Math.min(spareAddressSpace(), spareWritable());
}

/** How much of `spare` this thread may take for long. */
export function shareOf(spare: number): number {
  if (spare === Infinity || !isWorkerThread()) return spare / 2;
  return Math.max(spare * SHARE_OF_A_WORKER_THREAD, Math.min(spare / 4, ENOUGH_FOR_BULK_JOBS));
}

/** Call it before allocating a buffer whose size the repository decides. */
export function checkRoomFor(bytes: number, subject: string): void {
  const room = bytes < LEAST_CHECKED ? Infinity : Math.floor(spareMemory() / 2);
  if (bytes > room) throw new LimitError("working memory", room, subject);
}
