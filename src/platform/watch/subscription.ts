import { cancelRelease, releaseWhenIdle } from "../idle.js";
import { isWorkerThread } from "../process.js";
import { Watcher } from "./watcher.js";

/**
 * `auto` watches once that repays its cost, and never on a worker thread, where `terminate()` aborts the whole
 * process if it finds the thread inside koffi. `on` watches from the first request, on any thread.
 */
export type WatchMode = "auto" | "on" | "off";

/** In a process that has just started, so many calls of `stat` cost about what loading koffi and watching do. */
const CHECKS_THAT_REPAY_A_WATCHER = 500;
/** Setting the watches again costs several requests' checks, so files that keep changing are mostly left to `stat`. */
const REQUESTS_THAT_REPAY_WATCHES = 32;

const subscribers = new Set<Subscription>();
let shared: Watcher | undefined;

function stopWatching(): void {
  for (const subscriber of subscribers) subscriber.end();
}

/** Decides, request by request, whether one handle uses the watcher that its thread shares. */
export class Subscription {
  private readonly mode: WatchMode;
  /** The handle's count of checks, and what it was when the handle last went back to them. */
  private checks = 0;
  private checksBefore = 0;
  /** How many more requests go without, after a change. */
  private pause = 0;
  private epoch = 0;

  constructor(mode: WatchMode) {
    this.mode = mode === "auto" && isWorkerThread() ? "off" : mode;
  }

  /** For the start of a request. The watcher has just been polled. */
  next(checks: number): Watcher | undefined {
    this.checks = checks;
    if (this.pause > 0) {
      this.pause--;
      return undefined;
    }
    const watcher = this.epoch === 0 ? this.subscribeIfDue() : shared;
    if (!watcher) return undefined;
    watcher.poll();
    if (watcher.epoch === this.epoch) return watcher;
    this.epoch = watcher.epoch;
    if (this.mode === "on") return watcher;
    this.pause = REQUESTS_THAT_REPAY_WATCHES;
    return undefined;
  }

  /** Gives back this handle's watches. They are not told apart from the others', who set theirs again. */
  end(): void {
    if (!subscribers.delete(this)) return;
    this.epoch = 0;
    this.checksBefore = this.checks;
    if (subscribers.size > 0) shared?.forget();
    else {
      shared?.close();
      shared = undefined;
      cancelRelease(stopWatching);
    }
  }

  private subscribeIfDue(): Watcher | undefined {
    const isRepaid = this.checks - this.checksBefore >= CHECKS_THAT_REPAY_A_WATCHER;
    if (this.mode === "auto" ? !isRepaid : this.mode === "off") return undefined;
    this.checksBefore = this.checks;
    shared ??= Watcher.open();
    if (!shared) return undefined;
    subscribers.add(this);
    releaseWhenIdle(stopWatching);
    this.epoch = shared.epoch;
    return shared;
  }
}
