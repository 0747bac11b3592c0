import { readFileSync } from "node:fs";

/** How many more bytes of address space this process may take under `ulimit -v`. Known only on Linux. */
export function spareAddressSpace(): number {
  if (process.platform !== "linux") return Infinity;
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"));
    const used = limit && /^VmSize:\s+(\d+) kB/m.exec(readFileSync("/proc/self/status", "latin1"));
    return limit && used ? Number(limit[1]) - Number(used[1]) * 1024 : Infinity;
  } catch {
    return Infinity;
  }
}
