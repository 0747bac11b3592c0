import { withoutPrefix } from "../../refs/names.js";
import { expandBranchName, trackingOf } from "../../revision/branch-name.js";
import type { Stores } from "../../revision/stores.js";
import { toText } from "../../text.js";
import { nameOf } from "../arguments.js";
import type { Call } from "../call.js";
import { listRefs } from "./list.js";
import { noteOn } from "./notes.js";
import { NOTE_OPTIONS, REFS_OPTIONS } from "./options.js";
import type { Ref } from "./types.js";

export function refs(call: Call): Ref[] {
  return listRefs(call.session, call.options(REFS_OPTIONS));
}

export function note(call: Call, name: unknown): string | undefined {
  return noteOn(call.session, nameOf(name), call.options(NOTE_OPTIONS).ref);
}

export function currentBranch({ session }: Call): string | undefined {
  const name = session.refs.currentBranch();
  return name && toText(name);
}

function trackedRef(stores: Stores, branch: unknown, kind: "upstream" | "push"): string | undefined {
  const name = expandBranchName(stores, nameOf(branch ?? "HEAD", "branch"));
  const tracking = trackingOf(stores, withoutPrefix(name, "refs/heads/") ?? name, kind);
  return "ref" in tracking ? toText(tracking.ref) : undefined;
}

export function upstream({ session }: Call, branch: unknown): string | undefined {
  return trackedRef(session, branch, "upstream");
}

export function pushRef({ session }: Call, branch: unknown): string | undefined {
  return trackedRef(session, branch, "push");
}
