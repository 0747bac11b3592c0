import type { ByteString } from "../text.js";

/** The two ways in which git quotes text: as C does, for paths, and as the shell does, for arguments. */

const LETTERS = 'abtnvfr"\\';
const CHARACTERS = '\x07\b\t\n\v\f\r"\\';

export function quoteC(path: ByteString, quoteHighBytes: boolean): ByteString {
  const escaped = path.replace(quoteHighBytes ? /[\x00-\x1f"\\\x7f-\xff]/g : /[\x00-\x1f"\\\x7f]/g, (character) => {
    return `\\${LETTERS[CHARACTERS.indexOf(character)] ?? character.charCodeAt(0).toString(8).padStart(3, "0")}`;
  });
  return escaped === path ? path : `"${escaped}"`;
}

/** Reads the C-quoted text at the start of `text`, if there is one. */
export function unquoteC(text: ByteString): { value: ByteString; length: number } | undefined {
  const match = /^"((?:[^"\\]|\\[abtnvfr"\\]|\\[0-3][0-7]{2})*)"/.exec(text);
  if (!match) return undefined;
  const value = match[1].replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : CHARACTERS[LETTERS.indexOf(code)],
  );
  return { value, length: match[0].length };
}

export function quoteShell(text: ByteString): ByteString {
  return `'${text.replace(/['!]/g, "'\\$&'")}'`;
}

/** Reads what `quoteShell` wrote at the start of `text`. */
export function unquoteShell(text: ByteString): { value: ByteString; length: number } | undefined {
  const match = /^'[^']*'(?:\\['!]'[^']*')*/.exec(text);
  return match ? { value: match[0].replace(/'\\(['!])'|'/g, "$1"), length: match[0].length } : undefined;
}
