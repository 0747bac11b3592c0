import { compileGlob } from "../../../syntax/glob.js";
import { unquoteC } from "../../../syntax/quoting.js";
import type { ByteString } from "../../../text.js";

/** The syntax of gitattributes(5). */

/** Set, unset, set to a value, or with null made unspecified again. */
export type AttributeState = boolean | ByteString | null;
export type Assignment = [name: string, state: AttributeState];

/** Lines and their assignments are listed last first, since the last to name an attribute decides. */
export interface AttributesFile {
  /** `matches` takes a path that counts from the file's folder. */
  rules: { matches(path: ByteString): boolean; assignments: Assignment[] }[];
  macros: Map<string, Assignment[]>;
}

export interface ParseOptions {
  /** The file's name in warnings. */
  shown: ByteString;
  /** Only a file for the whole tree may define macros. */
  isAtTop: boolean;
  ignoreCase: boolean;
  /** Hears of each line that is ignored, in git's words. */
  warn(message: ByteString): void;
}

/** Git ignores a line of this length. */
const OVERLONG_LINE = 2048;
const WORD = /[^ \t\r\n]+/g;
const VALID_NAME = /^(?!-|builtin_)[-.\w]+$/;
const MACRO = "[attr]";

function assignmentOf(word: ByteString): Assignment {
  const [, sign, name, value] = /^([-!]?)([^=]*)(?:=(.*))?$/s.exec(word) as RegExpExecArray;
  return [name, sign === "-" ? false : sign === "!" ? null : (value ?? true)];
}

/** A pattern without a slash is for names at any depth. One that ends in a slash is for folders, and matches no file. */
function matcherOf(pattern: ByteString, ignoreCase: boolean): (path: ByteString) => boolean {
  if (pattern.includes("/")) return compileGlob(pattern.replace(/^\//, ""), { pathname: true, ignoreCase });
  const matchesName = compileGlob(pattern, { ignoreCase });
  return (path) => matchesName(path.slice(path.lastIndexOf("/") + 1));
}

export function parseAttributes(text: ByteString, { shown, isAtTop, ignoreCase, warn }: ParseOptions): AttributesFile {
  const file: AttributesFile = { rules: [], macros: new Map() };
  for (const [index, whole] of text.split(/\r?\n/).entries()) {
    const [written] = whole.split("\0", 1);
    const line = written.replace(/^[ \t\r]+/, "");
    if (line === "" || line.startsWith("#")) continue;
    const quoted = unquoteC(line);
    const words = line.slice(quoted?.length).match(WORD) ?? ([] as ByteString[]);
    const pattern = quoted?.value ?? (words.shift() as ByteString);
    const macro = pattern.startsWith(MACRO) && pattern !== MACRO ? pattern.slice(MACRO.length) : undefined;
    const assignments = words.map(assignmentOf);
    const invalid = [macro, ...assignments.map(([name]) => name)].find(
      (name) => name !== undefined && !VALID_NAME.test(name),
    );
    if (written.length >= OVERLONG_LINE) warn(`ignoring overly long attributes line ${index + 1}`);
    else if (macro !== undefined && !isAtTop) warn(`${line} not allowed: ${shown}:${index + 1}`);
    else if (invalid !== undefined) warn(`${invalid} is not a valid attribute name: ${shown}:${index + 1}`);
    else if (macro !== undefined) file.macros.set(macro, assignments.reverse());
    else if (pattern.startsWith("!")) warn("Negative patterns are ignored in git attributes");
    else file.rules.push({ matches: matcherOf(pattern, ignoreCase), assignments: assignments.reverse() });
  }
  file.rules.reverse();
  return file;
}
