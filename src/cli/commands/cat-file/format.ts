import { typeName } from "../../../formats/ids/oid.js";
import { formatMode } from "../../../formats/objects/tree.js";
import type { ObjectStore } from "../../../objects/store.js";
import type { ByteString } from "../../../text.js";
import { fatal } from "../../output/messages.js";

const ATOMS = ["objectname", "objecttype", "objectsize", "objectmode", "objectsize:disk", "deltabase", "rest"] as const;
type Atom = (typeof ATOMS)[number];

/** Literal text, and then an atom. The last piece has none. */
export interface Piece {
  text: ByteString;
  atom: Atom | undefined;
}

export const DEFAULT_FORMAT = "%(objectname) %(objecttype) %(objectsize)";

export interface Facts {
  oid: string;
  /** Differs from `oid` under a replace ref. */
  storedOid: string;
  type: number;
  size: number;
  mode: number | undefined;
  rest: ByteString;
}

/** `terminator` becomes the end of the last piece's text. */
export function parseFormat(format: ByteString, terminator: string): Piece[] {
  const pieces: Piece[] = [];
  let text = "";
  for (const [token, name, close] of format.matchAll(/%%|%\(([^)]*)(\)?)|./gs)) {
    if (name === undefined) {
      text += token[0];
      continue;
    }
    if (!close) throw fatal(`bad cat-file format: element '(${name}' does not end in ')'`);
    const atom = ATOMS.find((known) => known === name);
    if (!atom) throw fatal(`bad cat-file format: %(${name})`);
    pieces.push({ text, atom });
    text = "";
  }
  return [...pieces, { text: text + terminator, atom: undefined }];
}

export function usesAtom(pieces: Piece[], ...atoms: Atom[]): boolean {
  return pieces.some(({ atom }) => atom !== undefined && atoms.includes(atom));
}

/** The rule. `RowWriter` is its fast form. */
export function formatLine(pieces: Piece[], facts: Facts, store: ObjectStore): ByteString {
  let line = "";
  for (const { text, atom } of pieces) {
    line += text;
    if (atom === "objectname") line += facts.oid;
    else if (atom === "objecttype") line += typeName(facts.type);
    else if (atom === "objectsize") line += facts.size;
    else if (atom === "objectmode") line += facts.mode === undefined ? "" : formatMode(facts.mode);
    else if (atom === "rest") line += facts.rest;
    else if (atom === "objectsize:disk") line += store.diskSize(facts.storedOid);
    else if (atom === "deltabase") line += store.deltaBase(facts.storedOid) ?? "0".repeat(facts.oid.length);
  }
  return line;
}
