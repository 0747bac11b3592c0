/** Gives memory and workers back once this thread has asked nothing for a few seconds. */

const CHECK_MS = 1500;

const releases = new Set<() => void>();
const jobEnds = new Set<() => void>();
let timer: NodeJS.Timeout | undefined;
let wasUsed = false;
let holds = 0;

function check(): void {
  const isBusy = wasUsed || holds > 0;
  wasUsed = false;
  if (isBusy) return;
  clearInterval(timer);
  timer = undefined;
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
}

export function noteUse(): void {
  wasUsed = true;
}

/** Whether a bulk job is running. If so, `onEnd` is called as soon as the last one ends. */
export function duringJobs(onEnd: () => void): boolean {
  if (holds > 0) jobEnds.add(onEnd);
  return holds > 0;
}

/** Counts as use until the result is called. */
export function holdBusy(): () => void {
  holds++;
  return () => {
    holds--;
    wasUsed = true;
    if (holds === 0) for (const onEnd of jobEnds) onEnd();
  };
}
