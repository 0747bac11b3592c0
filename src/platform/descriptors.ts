import { IoError } from "../errors.js";
import type { ByteString } from "../text.js";
import { closeFile, IS_WINDOWS, type OpenFile, openFile } from "./files.js";

const MAX_DESCRIPTORS = 32;

/** The descriptors that this thread keeps between reads, oldest first. */
const descriptors = new Map<object, OpenFile>();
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
    setImmediate(freeFilesForOthers);
  }
  return file;
}

export function closeDescriptorOf(owner: object): void {
  const file = descriptors.get(owner);
  descriptors.delete(owner);
  if (file) closeFile(file);
}

export function closeAllDescriptors(): void {
  for (const owner of [...descriptors.keys()]) closeDescriptorOf(owner);
}

/**
 * For a thread that is about to wait. Windows lets a file that Node has open be deleted, but not replaced, and
 * may keep its name until it is closed. Elsewhere a descriptor is in nobody's way, and keeps a deleted pack readable.
 */
export function freeFilesForOthers(): void {
  isClosingSoon = false;
  if (IS_WINDOWS) closeAllDescriptors();
}
