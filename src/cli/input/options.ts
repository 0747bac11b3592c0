import { splitSetting } from "../../setup/command-config.js";
import type { ByteString } from "../../text.js";
import { HELP_OPTIONS } from "../help.js";
import { Exit, printLine, usageError } from "../output/messages.js";

/** Whether an option takes a value: never, always, or only when attached with `=`. */
export type OptionKind = "flag" | "value" | "optional";

export interface Option {
  /** In full, with its dashes. */
  name: string;
  value: ByteString | undefined;
}

function fullName(written: ByteString, known: string[], usage: string): string {
  if (known.includes(written)) return written;
  if (HELP_OPTIONS.includes(written)) {
    printLine(usage);
    throw new Exit(0);
  }
  const matches = written.startsWith("--") ? known.filter((name) => name.startsWith(written)) : [];
  if (matches.length === 1) return matches[0];
  const problem =
    matches.length > 1
      ? `ambiguous option: ${written} (could be ${matches.join(" or ")})`
      : `unknown option '${written}'`;
  throw usageError(problem, usage);
}

/**
 * Reads options by the rules of gitcli(7): a long one may be shortened while it stays unique, short
 * flags may be bundled, options may follow operands, and `--` or `--end-of-options` ends them. Options
 * come back in order, since a later one may undo an earlier. A request for help prints the usage and ends the command.
 */
export function parseOptions(
  args: ByteString[],
  kinds: Record<string, OptionKind>,
  usage: string,
): { options: Option[]; operands: ByteString[] } {
  const options: Option[] = [];
  const operands: ByteString[] = [];
  const known = Object.keys(kinds);
  for (let index = 0; index < args.length; index++) {
    const argument = args[index];
    if (argument === "--" || argument === "--end-of-options")
      return { options, operands: operands.concat(args.slice(index + 1)) };
    if (argument.startsWith("--")) {
      const [written, attached] = splitSetting(argument);
      const name = fullName(written, known, usage);
      const value = attached ?? (kinds[name] === "value" ? args[++index] : undefined);
      if (kinds[name] === "flag" && value !== undefined) throw usageError(`option '${name}' takes no value`, usage);
      if (kinds[name] === "value" && value === undefined) throw usageError(`option '${name}' requires a value`, usage);
      options.push({ name, value });
    } else if (argument.startsWith("-") && argument !== "-") {
      for (const letter of argument.slice(1))
        options.push({ name: fullName(`-${letter}`, known, usage), value: undefined });
    } else operands.push(argument);
  }
  return { options, operands };
}

export function lastValue(options: Option[], name: string): ByteString | undefined {
  return options.findLast((option) => option.name === name)?.value;
}

export function has(options: Option[], ...names: string[]): boolean {
  return options.some((option) => names.includes(option.name));
}

/** Whether `--name` was given, and not undone by a later `--no-name`. */
export function isOn(options: Option[], name: string, ...aliases: string[]): boolean {
  const negated = `--no-${name.slice(2)}`;
  const last = options.findLast((option) => [name, negated, ...aliases].includes(option.name));
  return last !== undefined && last.name !== negated;
}

/** The one option, of several that exclude each other, that was given. */
export function modeOf(options: Option[], modes: string[], usage: string): string | undefined {
  const [first, second] = new Set(options.map((option) => option.name).filter((name) => modes.includes(name)));
  if (second) throw usageError(`options '${second}' and '${first}' cannot be used together`, usage);
  return first;
}

/** A number that an option gives, or undefined if the option is absent. */
export function numberOption(
  options: Option[],
  name: string,
  wanted: string,
  isValid: (value: number) => boolean,
  usage: string,
): number | undefined {
  const text = lastValue(options, name);
  if (text === undefined) return undefined;
  if (/^[\d.]+(e-?\d+)?$/.test(text) && isValid(Number(text))) return Number(text);
  throw usageError(`${name} takes ${wanted}, not '${text}'`, usage);
}
