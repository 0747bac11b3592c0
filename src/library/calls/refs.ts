import { withoutPrefix } from "../../refs/names.js";
import { expandBranchName, trackingOf } from "../../revision/branch-name.js";
import type { Stores } from "../../revision/stores.js";
import { toText } from "../../text.js";
import type { Ref, RefQueries, RefsOptions } from "../api/refs.js";
import type { Name } from "../api/results.js";
import { nameOf } from "../arguments.js";
import { listRefs } from "../history/refs.js";
import { ask, Handle } from "./handle.js";

export class RefCalls extends Handle implements RefQueries {
  refs(options?: RefsOptions): Ref[] {
    return ask(this, (session) => listRefs(session, options ?? {}));
  }

  currentBranch(): string | undefined {
    const name = ask(this, (session) => session.refs.currentBranch());
    return name && toText(name);
  }

  upstream(branch?: Name): string | undefined {
    return ask(this, (session) => trackedRef(session, branch, "upstream"));
  }

  pushRef(branch?: Name): string | undefined {
    return ask(this, (session) => trackedRef(session, branch, "push"));
  }
}

function trackedRef(stores: Stores, branch: Name | undefined, kind: "upstream" | "push"): string | undefined {
  const name = expandBranchName(stores, nameOf(branch ?? "HEAD"));
  const tracking = trackingOf(stores, withoutPrefix(name, "refs/heads/") ?? name, kind);
  return "ref" in tracking ? toText(tracking.ref) : undefined;
}
