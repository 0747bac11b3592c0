import { readFileSync } from "node:fs";

function privateMegabytes(pid: number | undefined): number {
  try {
    return Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** Samples a process's private memory until the result is called, which gives the peak. */
export function watchMemory(pid: number | undefined, everyMs: number): () => number {
  let megabytes = 0;
  const timer = setInterval(() => {
    megabytes = Math.max(megabytes, privateMegabytes(pid));
  }, everyMs);
  return () => {
    clearInterval(timer);
    return megabytes;
  };
}
