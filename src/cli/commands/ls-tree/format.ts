import { formatMode, MODE_GITLINK, MODE_TREE } from "../../../formats/objects/tree.js";
import type { Stores } from "../../../revision/stores.js";
import type { ByteString } from "../../../text.js";
import { fatal } from "../../output/messages.js";

export const DEFAULT_FORMAT = "%(objectmode) %(objecttype) %(objectname)%x09%(path)";
const LONG_FORMAT = "%(objectmode) %(objecttype) %(objectname) %(objectsize:padded)%x09%(path)";

/** The options that stand for a format. */
export const FORMATS: Record<string, string> = {
  "-l": LONG_FORMAT,
  "--long": LONG_FORMAT,
  "--name-only": "%(path)",
  "--name-status": "%(path)",
  "--object-only": "%(objectname)",
};

export type Field = (path: ByteString, mode: number, oid: string) => ByteString;

export interface Style {
  /** The least length of an id, if ids are shortened. */
  abbreviation: number | undefined;
  showPath(path: ByteString): ByteString;
}

function typeOf(mode: number): string {
  return mode === MODE_TREE ? "tree" : mode === MODE_GITLINK ? "commit" : "blob";
}

/** Git has code of its own for the formats that options stand for, which treats paths and absent blobs in its own way. */
export function isBuiltIn(format: ByteString): boolean {
  return format === DEFAULT_FORMAT || Object.values(FORMATS).includes(format);
}

function fieldOf({ objects, shortIds }: Stores, piece: ByteString, format: ByteString, style: Style): Field {
  const { abbreviation } = style;
  const size: Field = (_path, mode, oid) => {
    if (typeOf(mode) !== "blob") return "-";
    const header = objects.header(oid);
    if (!header && format !== LONG_FORMAT) throw fatal(`could not get object info about '${oid}'`);
    return header ? String(header.size) : "BAD";
  };
  const modes = new Map<number, string>();
  switch (piece) {
    case "%(objectmode)":
      return (_path, mode) => modes.get(mode) ?? (modes.set(mode, formatMode(mode)).get(mode) as string);
    case "%(objecttype)":
      return (_path, mode) => typeOf(mode);
    case "%(objectname)":
      return (_path, _mode, oid) => (abbreviation === undefined ? oid : shortIds.abbreviate(oid, abbreviation));
    case "%(objectsize)":
      return size;
    case "%(objectsize:padded)":
      return (path, mode, oid) => size(path, mode, oid).padStart(7);
    case "%(path)":
      return style.showPath;
  }
  const escaped = /^%x..$/.test(piece) ? String.fromCharCode(Number.parseInt(piece.slice(2), 16)) : undefined;
  const text = piece[0] !== "%" ? piece : (escaped ?? { "%%": "%", "%n": "\n" }[piece]);
  if (text !== undefined) return () => text;
  const problem =
    piece[1] !== "("
      ? `element '${piece.slice(1)}' does not start with '('`
      : piece.endsWith(")")
        ? piece
        : `element '${piece.slice(1)}' does not end in ')'`;
  // As in git, a format is found to be bad only when an entry is printed with it.
  return () => {
    throw fatal(`bad ls-tree format: ${problem}`);
  };
}

export function compileFormat(stores: Stores, format: ByteString, style: Style): Field {
  const pieces = format.match(/[^%]+|%[%n]|%x[0-9a-fA-F]{2}|%\([^)]*\)|%.*/gs) ?? [];
  const fields = pieces.map((piece) => fieldOf(stores, piece, format, style));
  return (path, mode, oid) => {
    let line = "";
    for (const field of fields) line += field(path, mode, oid);
    return line;
  };
}
