import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";

const SOURCES = "src/platform/wasm/assembly";
const TARGET = "src/platform/wasm/binary.js";
const OPTIONS =
  "-O3 --noAssert --runtime stub --importMemory --zeroFilledMemory --noExportMemory --enable simd --use abort=";

/** Compiles the kernel, which takes seconds, unless nothing has changed since the last time. */
export function buildKernel(): void {
  const timeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const inputs = [...readdirSync(SOURCES).map((name) => `${SOURCES}/${name}`), "scripts/build/kernel.ts"];
  if (inputs.every((path) => timeOf(path) < timeOf(TARGET))) return;

  const compiler = "node_modules/assemblyscript/bin/asc.js";
  execFileSync(process.execPath, [compiler, `${SOURCES}/index.ts`, "-o", `${TARGET}.wasm`, ...OPTIONS.split(" ")], {
    stdio: "inherit",
  });
  writeFileSync(TARGET, `export const KERNEL_BINARY = "${readFileSync(`${TARGET}.wasm`, "base64")}";\n`);
  rmSync(`${TARGET}.wasm`);
}
