import { lstat, pathFrom } from "../../platform/files.js";
import { evaluate } from "../../revision/evaluate.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { fatal } from "../output/messages.js";

/** Where revisions and paths share a command line with no `--`, git looks at the disk to tell them apart. */

export const SEPARATOR_ADVICE =
  "Use '--' to separate paths from revisions, like this:\n'git <command> [<revision>...] -- [<file>...]'";

export function namesFile({ location }: Stores, prefix: ByteString, argument: ByteString): boolean {
  const magic = /^:[/!^]/.exec(argument)?.[0];
  const path = argument.slice(magic?.length ?? 0);
  if (magic && path === "") return true;
  const full = magic === ":/" || path.startsWith("/") ? path : prefix + path;
  return full !== "" && lstat(pathFrom(location.base, full)) !== undefined;
}

function isPattern(argument: ByteString): boolean {
  return argument.startsWith(":(") || /[*?[]/.test(argument.replace(/\\./gs, ""));
}

/** Dies, with the best diagnosis there is, unless the argument is a path. The first one may be a misspelt revision. */
export function requirePath(stores: Stores, prefix: ByteString, argument: ByteString, mayBeRevision: boolean): void {
  if (argument.startsWith("-")) throw fatal(`option '${argument}' must come before non-option arguments`);
  if (isPattern(argument) || namesFile(stores, prefix, argument)) return;
  if (!mayBeRevision) {
    throw fatal(
      `${argument}: no such path in the working tree.\nUse 'git <command> -- <path>...' to specify paths that do not exist locally.`,
    );
  }
  const outcome = /^:([^A-Za-z0-9]|$)/.test(argument)
    ? undefined
    : evaluate(stores, argument, { isQuiet: true, prefix });
  const diagnosis = outcome?.status === "found" ? undefined : outcome?.explain?.(prefix);
  throw fatal(
    diagnosis ??
      `ambiguous argument '${argument}': unknown revision or path not in the working tree.\n${SEPARATOR_ADVICE}`,
  );
}
