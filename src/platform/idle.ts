/** Gives memory and workers back once this thread has asked nothing for a few seconds. */

const CHECK_MS = 1500;

const releases = new Set<() => void>();
let timer: NodeJS.Timeout | undefined;
let wasUsed = false;
let holds = 0;

function stopTimer(): void {
  clearInterval(timer);
  timer = undefined;
}

function check(): void {
  const isBusy = wasUsed || holds > 0;
  wasUsed = false;
  if (isBusy) return;
  stopTimer();
  const due = [...releases];
  releases.clear();
  for (const release of due) release();
}

/** Has `release` called once, between requests. The timer never keeps the process alive. */
export function releaseWhenIdle(release: () => void): void {
  releases.add(release);
  wasUsed = true;
  if (timer) return;
  timer = setInterval(check, CHECK_MS);
  timer.unref?.();
}

/** For an owner that is closing: a thread that is never idle would hold on to it for good. */
export function cancelRelease(release: () => void): void {
  releases.delete(release);
  if (releases.size === 0) stopTimer();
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
