import type { ByteString } from "../../text.js";
import type { Option, OptionKind } from "./options.js";

/** For git's commands in which every option has a `--no-` form. */

export function withNegations(kinds: Record<string, OptionKind>): Record<string, OptionKind> {
  return { ...kinds, ...Object.fromEntries(Object.keys(kinds).map((name) => [`--no-${name.slice(2)}`, "flag"])) };
}

/** The values of an option that may be repeated, since its `--no-` form last cleared them. */
export function valuesOf(options: Option[], name: string): ByteString[] {
  const cleared = options.findLastIndex((option) => option.name === `--no-${name.slice(2)}`);
  return options.slice(cleared + 1).flatMap((option) => (option.name === name ? (option.value ?? []) : []));
}
