import { IoError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import { closeFile, IS_WINDOWS, type OpenFile, openFile } from "../files.js";

const MAX_DESCRIPTORS = 32;
const LONGEST_MAPPING_MS = 2000;

/** The descriptors that this thread keeps between reads, oldest first. */
const descriptors = new Map<object, OpenFile>();
const releases = new Set<() => void>();
let mappingTimer: NodeJS.Timeout | undefined;
let isClosingSoon = false;

export function vanished(path: ByteString): IoError {
  return new IoError("unable to open", path, { code: "ENOENT", message: "ENOENT: no such file or directory" });
}

export function descriptorOf(owner: { path: ByteString }): OpenFile {
  let file = descriptors.get(owner);
  if (file) return file;
  if (descriptors.size >= MAX_DESCRIPTORS) closeDescriptorOf(descriptors.keys().next().value as object);
  file = openFile(owner.path);
  if (!file) throw vanished(owner.path);
  descriptors.set(owner, file);
  if (IS_WINDOWS && !isClosingSoon) {
    isClosingSoon = true;
    setImmediate(closeDescriptors);
  }
  return file;
}

/**
 * Has a mapping released once, when the descriptors are all closed. It outlasts the pauses of a job, since its pages
 * would have to fault in again. The timer is for a job that waits on its caller.
 */
export function releaseSoon(release: () => void): void {
  releases.add(release);
  mappingTimer ??= setTimeout(closeAllDescriptors, LONGEST_MAPPING_MS).unref();
}

function closeDescriptors(): void {
  isClosingSoon = false;
  for (const owner of [...descriptors.keys()]) closeDescriptorOf(owner);
}

export function closeDescriptorOf(owner: object): void {
  const file = descriptors.get(owner);
  descriptors.delete(owner);
  if (file) closeFile(file);
}

export function closeAllDescriptors(): void {
  closeDescriptors();
  clearTimeout(mappingTimer);
  mappingTimer = undefined;
  for (const release of releases) release();
  releases.clear();
}

/**
 * For a thread that is about to wait. Windows lets a file that Node has open be deleted, but not replaced, and
 * may keep its name until it is closed. Elsewhere a descriptor is in nobody's way, and keeps a deleted pack readable.
 */
export function freeFilesForOthers(): void {
  if (IS_WINDOWS) closeAllDescriptors();
}
