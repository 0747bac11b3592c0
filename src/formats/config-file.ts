import { ConfigError } from "../errors.js";
import { type ByteString, lowerAscii } from "../text.js";

export interface ConfigEntry {
  /** `section.subsection.name`, with the section and the name in lower case. */
  key: ByteString;
  /** Null for a name with no `=`, which means true. */
  value: ByteString | null;
  /** Undefined for a setting from the command line or the environment. */
  file?: ByteString;
  line?: number;
}

const BLANK = /[ \t\r\n]+|[#;][^\n]*/y;
const SECTION = /\[([A-Za-z0-9.-]+)(?:\]|[ \t\r]+")/y;
const NAME = /([A-Za-z][A-Za-z0-9-]*)[ \t]*(=|\n|$)/y;
const ESCAPES: Record<string, string | undefined> = { "\n": "", n: "\n", t: "\t", b: "\b", "\\": "\\", '"': '"' };

/** Reads the syntax of git-config(1). `file` is the name that messages give. */
export function parseConfigFile(raw: ByteString, file: ByteString): ConfigEntry[] {
  const text = raw.replace(/^\xef\xbb\xbf/, "").replaceAll("\r\n", "\n");
  const entries: ConfigEntry[] = [];
  let at = 0;
  let line = 1;
  let counted = 0;
  let section = "";

  const lineAt = (position: number): number => {
    for (; counted < position; counted++) if (text[counted] === "\n") line++;
    return line;
  };
  const malformed = (): ConfigError => new ConfigError(`bad config line ${lineAt(at)} in file ${file}`);
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };

  const readSubsection = (): ByteString => {
    let name = "";
    for (; text[at] !== '"'; at++) {
      if (text[at] === "\\") at++;
      if (at >= text.length || text[at] === "\n") throw malformed();
      name += text[at];
    }
    if (text[++at] !== "]") throw malformed();
    at++;
    return name;
  };

  const readValue = (): ByteString => {
    let value = "";
    let spaces = "";
    let isQuoted = false;
    for (; at < text.length && text[at] !== "\n"; at++) {
      const character = text[at];
      if (!isQuoted && "#;".includes(character)) break;
      if (!isQuoted && " \t\r".includes(character)) {
        if (value !== "") spaces += character;
        continue;
      }
      const piece = character === "\\" ? ESCAPES[text[++at] ?? "\n"] : character === '"' ? "" : character;
      if (piece === undefined) throw malformed();
      if (character === '"') isQuoted = !isQuoted;
      value += spaces + piece;
      spaces = "";
    }
    if (isQuoted) throw malformed();
    return value;
  };

  while (at < text.length) {
    if (take(BLANK)) continue;
    const header = take(SECTION);
    if (header) {
      section = `${lowerAscii(header[1])}.${header[0].endsWith('"') ? `${readSubsection()}.` : ""}`;
      continue;
    }
    const name = take(NAME);
    if (!name) throw malformed();
    const value = name[2] === "=" ? readValue() : null;
    entries.push({ key: section + lowerAscii(name[1]), value, file, line: lineAt(name[2] === "\n" ? at - 1 : at) });
  }
  return entries;
}
