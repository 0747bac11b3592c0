import { checkLimit } from "../../limits.js";
import type { ByteString } from "../../text.js";
import { isRemote } from "../file-systems.js";
import { type OpenFile, readAt, withFile } from "../files.js";
import { isRacy } from "../fresh.js";
import { native, nativeIfLoaded } from "../native.js";
import { checkRoomFor } from "./address-space.js";

/** A file's bytes, mapped or read. Each `openWhole` is matched by a `release`. */
interface WholeFile {
  bytes: Buffer;
  release(): void;
}

const PROT_READ = 1;
const MAP_PRIVATE = 2;
/** Reading this much costs about what loading koffi does. */
const LARGEST_READ = 2 ** 22;
/** Asking for the limits on memory loads more code, which a question about refs is mostly spared. */
const LARGEST_UNCHECKED = 2 ** 25;

/** One serves every repository and snapshot of this thread that has the file open. */
const opened = new Map<string, { whole: WholeFile; users: number }>();

function map({ fd, stats: { size } }: OpenFile): WholeFile | undefined {
  const system = size > 0 ? native() : null;
  const address = Number(system?.mmap(0, size, PROT_READ, MAP_PRIVATE, fd, 0) ?? -1);
  if (!system || address === -1) return undefined;
  return { bytes: system.view(address, size), release: () => void system.munmap(address, size) };
}

function read(file: OpenFile): WholeFile {
  return { bytes: readAt(file, Buffer.allocUnsafeSlow(file.stats.size), 0), release: () => {} };
}

export function openWhole(path: ByteString, mayMap: boolean, prefersMapping: boolean): WholeFile | undefined {
  return withFile(path, (file) => {
    const { dev, ino, size, ctimeMs } = file.stats;
    checkLimit("index file size", size, path);
    const load = (): WholeFile => {
      if (size > LARGEST_UNCHECKED) checkRoomFor(size, path);
      const isRepaid = size > LARGEST_READ || nativeIfLoaded() !== null;
      return (mayMap && (prefersMapping || (isRepaid && !isRemote(file))) && map(file)) || read(file);
    };
    if (isRacy(file.stats)) return load();
    const key = `${dev} ${ino} ${size} ${ctimeMs} ${mayMap} ${prefersMapping} ${path}`;
    const entry = opened.get(key) ?? { whole: load(), users: 0 };
    opened.set(key, entry);
    entry.users++;
    const release = (): void => {
      if (--entry.users > 0) return;
      opened.delete(key);
      entry.whole.release();
    };
    return { bytes: entry.whole.bytes, release };
  });
}
