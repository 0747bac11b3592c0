import { IoError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import { closeFile, IS_WINDOWS, type OpenFile, openFile } from "../files.js";
import { afterTurn } from "../time.js";

interface Owner {
  readonly path: ByteString;
  /** Called before the descriptor is taken away, while it can still be used. */
  beforeClosing?(): void;
}

const MAX_DESCRIPTORS = 32;

/** The descriptors that this thread keeps between reads, oldest first. */
const descriptors = new Map<Owner, OpenFile>();
let isClosingSoon = false;

export function vanished(path: ByteString): IoError {
  return new IoError("unable to open", path, { code: "ENOENT", message: "ENOENT: no such file or directory" });
}

function takeFrom(owner: Owner): void {
  owner.beforeClosing?.();
  closeDescriptorOf(owner);
}

export function keepDescriptor(owner: Owner, file: OpenFile): OpenFile {
  if (descriptors.size >= MAX_DESCRIPTORS) takeFrom(descriptors.keys().next().value as Owner);
  descriptors.set(owner, file);
  if (IS_WINDOWS && !isClosingSoon) {
    isClosingSoon = true;
    afterTurn(freeFilesForOthers);
  }
  return file;
}

export function descriptorOf(owner: Owner): OpenFile {
  const known = descriptors.get(owner);
  if (known) return known;
  const file = openFile(owner.path);
  if (!file) throw vanished(owner.path);
  return keepDescriptor(owner, file);
}

export function closeDescriptorOf(owner: Owner): void {
  const file = descriptors.get(owner);
  descriptors.delete(owner);
  if (file) closeFile(file);
}

/**
 * For a thread that is about to wait. Windows lets a file that Node has open be deleted, but not replaced, and
 * may keep its name until it is closed. Elsewhere a descriptor is in nobody's way, and keeps a deleted pack readable.
 */
export function freeFilesForOthers(): void {
  isClosingSoon = false;
  if (IS_WINDOWS) for (const owner of [...descriptors.keys()]) takeFrom(owner);
}
