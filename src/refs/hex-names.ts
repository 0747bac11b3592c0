import { MIN_PREFIX } from "../formats/ids/oid.js";
import type { ByteString } from "../text.js";
import { LOOKUP_RULES } from "./names.js";

const DIGITS = "0123456789ABCDEFabcdef";
const PAST_EVERY_BYTE = "\u0100";

/** The folders in which a ref can hide a short id of the same spelling. */
export const HIDING_FOLDERS: readonly string[] = [...new Set(LOOKUP_RULES.map(([before]) => before))];

/** Stands for the words of a folder that may not be listed, whose refs may still be read by name. */
export const ANY_WORD = "*";

export function isHexWord(name: ByteString): boolean {
  return /^[0-9a-fA-F]{4,64}$/.test(name);
}

/**
 * Finds the hex words among sorted refs. From each ref it jumps to the next name that could be hex,
 * so half a million `feature/...` branches cost a few searches and not a scan.
 */
export function scanHexWords(from: (key: ByteString) => Iterable<[ByteString, unknown]>): ByteString[] {
  const words: ByteString[] = [];
  for (const folder of HIDING_FOLDERS) {
    for (let key = `${folder}0`; ; ) {
      const [record] = from(key);
      if (!record || record[0] < key || !record[0].startsWith(folder)) break;
      const rest = record[0].slice(folder.length);
      const word = /^[0-9a-fA-F]{0,64}/.exec(rest)?.[0] ?? "";
      const after = rest.charAt(word.length);
      if (word.length >= MIN_PREFIX && after < "0") words.push(word);
      key = folder + word + ([...DIGITS].find((digit) => digit > after) ?? PAST_EVERY_BYTE);
    }
  }
  return words;
}

/**
 * The short ids that may be the names of refs. Git probes the file system for every name to learn that;
 * with this set a bulk job asks only about the names in it. It may hold too much, never too little.
 */
export class HexNames {
  private readonly words: Set<string>;
  /** By the first four digits, which the hot loop can test without making a string. */
  private readonly starts: Uint8Array | undefined;

  constructor(readonly parts: ByteString[][]) {
    // File systems that ignore case find a ref under any spelling.
    this.words = new Set(parts.flat().map((word) => word.toLowerCase()));
    if (this.words.size === 0) return;
    this.starts = new Uint8Array(65536);
    if (this.words.has(ANY_WORD)) this.starts.fill(1);
    else for (const word of this.words) this.starts[Number.parseInt(word.slice(0, 4), 16)] = 1;
  }

  get isEmpty(): boolean {
    return this.starts === undefined;
  }

  mayStartWith(firstWord: number): boolean {
    return this.starts !== undefined && this.starts[firstWord >>> 16] === 1;
  }

  has(name: string): boolean {
    return this.starts !== undefined && (this.words.has(name.toLowerCase()) || this.words.has(ANY_WORD));
  }
}
