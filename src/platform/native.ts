import { existsSync } from "node:fs";
import { installedRequire } from "./installed.js";
import { throughGate } from "./native-gate.js";

type Koffi = typeof import("koffi");

/** The C functions that oidex calls. Addresses are plain numbers, since user space ends far below 2^53. */
export interface Native {
  mmap(hint: 0, length: number, protection: number, flags: number, fd: number, offset: 0): number | bigint;
  munmap(address: number, length: number): number;
  view(address: number, length: number): Buffer;
  addressOf(bytes: Uint8Array): number;
  /** Binds one more function of the running program, or throws if it has none of that name. */
  bind<F>(name: string, result: string, parameters: string[]): F;
}

const PLATFORMS = ["linux", "darwin", "freebsd"];
const LITTLE_ENDIAN_64 = ["x64", "arm64", "riscv64", "loong64"];

let loaded: Native | null | undefined;

/**
 * Loading koffi's addon directly takes 3 ms, and through its JavaScript 12. Wherever the addon is not
 * where this expects it, or needs choosing between C libraries, koffi is left to find it. This path,
 * `load(null)` and `address` are outside koffi's manual, so package.json pins its version.
 */
function loadKoffi(): Koffi {
  const { platform, arch } = process;
  const load = installedRequire();
  try {
    if (platform !== "linux" || existsSync(`/lib/ld-musl-${arch === "x64" ? "x86_64" : "aarch64"}.so.1`))
      return load("koffi");
    return load(`@koromix/koffi-linux-${arch}/linux_${arch}/koffi.node`);
  } catch {
    return load("koffi");
  }
}

function connect(): Native | null {
  if (!PLATFORMS.includes(process.platform) || !LITTLE_ENDIAN_64.includes(process.arch)) return null;
  try {
    const koffi = loadKoffi();
    const program = koffi.load(null);
    const bind = <F>(name: string, result: string, parameters: string[]): F =>
      throughGate(throughGate(() => program.func(name, result, parameters))()) as F;
    // Electron forbids external buffers, and says so only when one is made.
    koffi.view(koffi.address(Buffer.allocUnsafeSlow(1)), 1);
    return {
      mmap: bind("mmap", "intptr_t", ["intptr_t", "size_t", "int", "int", "int", "int64_t"]),
      munmap: bind("munmap", "int", ["intptr_t", "size_t"]),
      view: throughGate((address, length) => Buffer.from(koffi.view(BigInt(address), length))),
      addressOf: throughGate((bytes) => Number(koffi.address(bytes))),
      bind,
    };
  } catch {
    return null;
  }
}

/** Loads koffi, at a cost of some milliseconds. Null where it cannot serve, and callers then use Node's own means. */
export function native(): Native | null {
  if (loaded === undefined) loaded = throughGate(connect)();
  return loaded;
}

/** For work that gains from koffi but is too small to repay loading it. */
export function nativeIfLoaded(): Native | null {
  return loaded ?? null;
}
