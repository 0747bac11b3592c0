import type { Report } from "../errors.js";
import { toText } from "../text.js";
import { warnOfUnknown } from "./options/unknown.js";

type Listener = (message: string) => void;

const listeners = new WeakMap<object, Listener | undefined>();

/**
 * Gathers the warnings of a repository and its snapshots for `onWarning`. Only what the caller holds keeps that
 * callback alive: its scope often has the repository in it, which could otherwise never be collected.
 */
export class Warnings {
  private readonly listener: WeakRef<Listener>;
  private readonly pending: string[] = [];
  private readonly said = new Set<string>();

  constructor(listener: Listener) {
    this.listener = new WeakRef(listener);
  }

  readonly report: Report = (level, message) => {
    if (level === "warning" || level === "error") this.pending.push(toText(message));
  };

  readonly checkOptions = (call: string, given: object): void =>
    warnOfUnknown(call, given, this.said, (message) => this.pending.push(message));

  keepListenerWith(handle: object): void {
    listeners.set(handle, this.listener.deref());
  }

  deliver(): void {
    if (this.pending.length > 0) for (const message of this.pending.splice(0)) this.listener.deref()?.(message);
  }
}
