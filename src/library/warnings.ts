import type { Report } from "../errors.js";
import { toText } from "../text.js";

type Listener = (message: string) => void;

const listeners = new WeakMap<object, Listener | undefined>();

/**
 * Gathers the warnings of a repository and its snapshots for `onWarning`. Only what the caller holds keeps that
 * callback alive: its scope often has the repository in it, which could otherwise never be collected.
 */
export class Warnings {
  private readonly listener: WeakRef<Listener>;
  private readonly pending: string[] = [];

  constructor(listener: Listener) {
    this.listener = new WeakRef(listener);
  }

  readonly report: Report = (level, message) => {
    if (level === "warning" || level === "error") this.pending.push(toText(message));
  };

  keepListenerWith(handle: object): void {
    listeners.set(handle, this.listener.deref());
  }

  /** The user's callback may call back in, so this never runs in the middle of a request. */
  deliver(): void {
    if (this.pending.length > 0) for (const message of this.pending.splice(0)) this.listener.deref()?.(message);
  }
}
