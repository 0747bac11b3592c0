import { existsSync } from "node:fs";
import { dirname } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { lacksDescriptors } from "./files.js";
import { installedRequire } from "./installed.js";
import { loadModule } from "./loading.js";

type Koffi = typeof import("koffi");

/** The C functions that oidex calls. Addresses are plain numbers, since user space ends far below 2^53. */
export interface Native {
  mmap(address: number, length: number, protection: number, flags: number, fd: number, offset: 0): number | bigint;
  munmap(address: number, length: number): number;
  view(address: number, length: number): Buffer;
  addressOf(bytes: Uint8Array): number;
  /** Binds one more function of the running program, or throws if it has none of that name. */
  bind<F>(name: string, result: string, parameters: string[]): F;
}

const KOFFI_VERSION = manifest.optionalDependencies.koffi;
/** Windows will not delete a mapped file, so files are read there. */
const PLATFORMS = ["linux", "darwin", "freebsd"];
const LITTLE_ENDIAN_64 = ["x64", "arm64", "riscv64", "loong64"];

let loaded: Native | null | undefined;

/** The addon by itself, where it is easily found and needs no choosing between C libraries. */
function loadAddon(load: NodeJS.Require): Koffi | undefined {
  const { platform, arch } = process;
  try {
    const folder = `@koromix/koffi-linux-${arch}`;
    if (platform !== "linux" || existsSync(`/lib/ld-musl-${arch === "x64" ? "x86_64" : "aarch64"}.so.1`))
      return undefined;
    return load(`${folder}/package.json`).version === KOFFI_VERSION
      ? load(`${folder}/linux_${arch}/koffi.node`)
      : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Loading the addon directly takes 3 ms, and through koffi's JavaScript 12. The addon's path, `load(null)` and
 * `address` are outside koffi's manual. So a koffi of another version, as the host may have where ours was
 * left out, is not even loaded.
 */
function loadKoffi(): Koffi | undefined {
  const load = installedRequire();
  const isPinned = (): boolean => load(`${dirname(load.resolve("koffi"))}/package.json`).version === KOFFI_VERSION;
  return loadAddon(load) ?? (isPinned() ? load("koffi") : undefined);
}

/** Undefined if it is only a descriptor that is lacking, so that a later call tries again. */
function connect(): Native | null | undefined {
  if (!PLATFORMS.includes(process.platform) || !LITTLE_ENDIAN_64.includes(process.arch)) return null;
  try {
    const koffi = loadModule("koffi", loadKoffi);
    if (!koffi) return null;
    const program = koffi.load(null);
    const bind = <F>(name: string, result: string, parameters: string[]): F =>
      program.func(name, result, parameters) as F;
    // Electron forbids external buffers, and says so only when one is made.
    koffi.view(koffi.address(Buffer.allocUnsafeSlow(1)), 1);
    return {
      mmap: bind("mmap", "intptr_t", ["intptr_t", "size_t", "int", "int", "int", "int64_t"]),
      munmap: bind("munmap", "int", ["intptr_t", "size_t"]),
      view: (address, length) => Buffer.from(koffi.view(BigInt(address), length)),
      addressOf: (bytes) => Number(koffi.address(bytes)),
      bind,
    };
  } catch (error) {
    return lacksDescriptors(error) ? undefined : null;
  }
}

/** Loads koffi, at a cost of some milliseconds. Null where it cannot serve, and callers then use Node's own means. */
export function native(): Native | null {
  if (loaded === undefined) loaded = connect();
  return loaded ?? null;
}

/** For work that gains from koffi but is too small to repay loading it. */
export function nativeIfLoaded(): Native | null {
  return loaded ?? null;
}
