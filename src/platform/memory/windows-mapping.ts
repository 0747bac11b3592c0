import { toNamespacedPath } from "node:path";
import type { ByteString } from "../../text.js";
import { osPath } from "../files.js";
import { loadKoffi } from "../native.js";
import { throughGate } from "../native-gate.js";

/** One thread's view of a whole file. Windows will not delete the file until it is released. */
export interface BriefMapping {
  view(start: number, length: number): Buffer;
  release(): void;
}

type MapFile = (path: string, size: number) => BriefMapping | undefined;

const GENERIC_READ = 0x80000000;
const SHARE_READ_WRITE_DELETE = 7;
const OPEN_EXISTING = 3;
const INVALID_HANDLE = -1;
const PAGE_READONLY = 2;
const FILE_MAP_READ = 4;
const STD_INPUT_HANDLE = -10;

let mapFile: MapFile | null | undefined;
let waitingInput: (() => number) | undefined;

function connect(): MapFile | null {
  try {
    const koffi = process.arch === "x64" || process.arch === "arm64" ? loadKoffi() : undefined;
    if (!koffi) return null;
    // Electron forbids external buffers, and says so only when one is made.
    koffi.view(koffi.address(Buffer.allocUnsafeSlow(1)), 1);
    const kernel = koffi.load("kernel32.dll");
    const bind = (name: string, result: string, parameters: string): ((...values: unknown[]) => number) => {
      const call = kernel.func(name, result, parameters.split(" "));
      return throughGate((...values) => Number(call(...values)));
    };
    const open = bind("CreateFileW", "intptr_t", "str16 uint32 uint32 intptr_t uint32 uint32 intptr_t");
    const newSection = bind("CreateFileMappingW", "intptr_t", "intptr_t intptr_t uint32 uint32 uint32 intptr_t");
    const map = bind("MapViewOfFile", "intptr_t", "intptr_t uint32 uint32 uint32 size_t");
    const unmap = bind("UnmapViewOfFile", "int", "intptr_t");
    const close = bind("CloseHandle", "int", "intptr_t");
    const peek = bind("PeekNamedPipe", "int", "intptr_t intptr_t uint32 intptr_t void* intptr_t");
    const input = bind("GetStdHandle", "intptr_t", "int")(STD_INPUT_HANDLE);
    const count = new Uint32Array(1);
    waitingInput = () => (peek(input, 0, 0, 0, count, 0) === 0 ? 0 : count[0]);
    return (path, size) => {
      const file = open(path, GENERIC_READ, SHARE_READ_WRITE_DELETE, 0, OPEN_EXISTING, 0, 0);
      if (file === INVALID_HANDLE) return undefined;
      const section = newSection(file, 0, PAGE_READONLY, 0, 0, 0);
      close(file);
      if (section === 0) return undefined;
      // This fails if the file has become shorter than `size`.
      const address = map(section, FILE_MAP_READ, 0, 0, size);
      close(section);
      if (address === 0) return undefined;
      return {
        view: throughGate((start, length) => Buffer.from(koffi.view(BigInt(address + start), length))),
        release: () => void unmap(address),
      };
    };
  } catch {
    return null;
  }
}

/** Undefined if the file cannot be mapped, and has to be read. */
export function mapBriefly(path: ByteString, size: number): BriefMapping | undefined {
  if (mapFile === undefined) mapFile = throughGate(connect)();
  return mapFile?.(toNamespacedPath(osPath(path).toString()), size);
}

/** Whether stdin is a pipe with bytes in it, so that mappings need not go before a read. False until a file has been mapped. */
export function hasPipedInput(): boolean {
  return (waitingInput?.() ?? 0) > 0;
}
