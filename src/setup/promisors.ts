import type { Report } from "../errors.js";
import { booleanOf, type Config, textOf } from "./config.js";
import type { RepositoryFormat } from "./repository-format.js";

/** Whether a remote has promised objects that may be absent. As in git, a later `promisor = false` undoes nothing. */
export function hasPromisorRemote(config: Config, format: RepositoryFormat, report: Report | undefined): boolean {
  let isFound = format.hasPartialClone;
  for (const entry of config.entries) {
    const [, name = "", variable] = /^remote\.(?:(.*)\.)?(promisor|partialclonefilter)$/s.exec(entry.key) ?? [];
    if (variable === undefined || (variable === "promisor" && !booleanOf(entry))) continue;
    if (name.startsWith("/")) report?.("warning", `promisor remote name cannot begin with '/': ${name}`);
    else {
      // A filter must have a value.
      if (variable === "partialclonefilter") textOf(entry);
      isFound = true;
    }
  }
  return isFound;
}
