import { joinSlice } from "../../batch/schedule/pacer.js";
import type { Session } from "../../session.js";
import type { Connection } from "../connection.js";

/** What a repository gives each of its sessions. */
export interface Services {
  readonly connection: Connection;
  /** Starts a request. */
  begin(): Session;
  close(): void;
  /** Hands over the warnings gathered so far. The user's callback may call back in, so it never runs mid-request. */
  deliverWarnings(): void;
  /** Gathers a warning for each option that a call does not know. Undefined when nobody listens. */
  readonly checkOptions: ((call: string, options: object) => void) | undefined;
}

/** What a caller holds: a repository or a snapshot. Each file beside this one has the calls of one subject. */
export class Handle {
  readonly #services: Services;

  constructor(services: Services) {
    this.#services = services;
  }

  static servicesOf(handle: Handle): Services {
    return handle.#services;
  }
}

export const { servicesOf } = Handle;

/** One request. */
export function ask<T>(handle: Handle, question: (session: Session) => T): T {
  try {
    return question(servicesOf(handle).begin());
  } finally {
    finish(handle);
  }
}

/** `ask` for the start of work that pauses. It counts against the slice, since in a new process loading fills one. */
export function lead<T>(handle: Handle, question: (session: Session) => T): T {
  joinSlice();
  return ask(handle, question);
}

/** For work that pauses. It follows a `lead`, which starts its request. */
export async function follow<T>(handle: Handle, job: (connection: Connection) => Promise<T>): Promise<T> {
  try {
    return await job(servicesOf(handle).connection);
  } finally {
    finish(handle);
  }
}

export function finish(handle: Handle): void {
  const services = servicesOf(handle);
  services.connection.session.finish();
  services.deliverWarnings();
}
