import { idleDelay } from "./time.js";

/** Gives memory and workers back once this thread has asked nothing for a few seconds. */

const CHECK_MS = 1500;

const releases = new Set<() => void>();
let isWaiting = false;
let wasUsed = false;
let holds = 0;

async function releaseAfterQuietSpell(): Promise<void> {
  isWaiting = true;
  while (releases.size > 0 && (wasUsed || holds > 0)) {
    wasUsed = false;
    await idleDelay(CHECK_MS);
  }
  isWaiting = false;
  const due = [...releases];
  releases.clear();
  for (const release of due) release();
}

/** Has `release` called once, between requests. The wait never keeps the process alive. */
export function releaseWhenIdle(release: () => void): void {
  releases.add(release);
  wasUsed = true;
  if (!isWaiting) void releaseAfterQuietSpell();
}

/** For an owner that is closing: a thread that is never idle would hold on to it for good. */
export function cancelRelease(release: () => void): void {
  releases.delete(release);
}

export function noteUse(): void {
  wasUsed = true;
}

/** Counts as use until the result is called. */
export function holdBusy(): () => void {
  holds++;
  return () => {
    holds--;
    wasUsed = true;
  };
}
