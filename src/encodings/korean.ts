import { TextDecoder } from "node:util";

const FIRST_SYLLABLE = 0xac00;
const LAST_SYLLABLE = 0xd7a3;

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, step) => first + step);
}

function pairs(leads: number[], trails: number[]): string[] {
  return leads.flatMap((lead) => trails.map((trail) => String.fromCharCode(lead, trail)));
}

/** Code page 949 gives the Hangul syllables that EUC-KR lacks, in Unicode's order, to the pairs of bytes that it leaves free. */
function addedSyllables(eucKr: (bytes: string) => string): Map<string, string> {
  const present = new Set(eucKr(pairs(range(0xb0, 0xc8), range(0xa1, 0xfe)).join("")));
  const letters = [...range(0x41, 0x5a), ...range(0x61, 0x7a)];
  const free = [
    ...pairs(range(0x81, 0xa0), [...letters, ...range(0x81, 0xfe)]),
    ...pairs(range(0xa1, 0xc6), [...letters, ...range(0x81, 0xa0)]),
  ];
  const syllables = range(FIRST_SYLLABLE, LAST_SYLLABLE).map((code) => String.fromCharCode(code));
  return new Map(syllables.filter((syllable) => !present.has(syllable)).map((syllable, at) => [free[at], syllable]));
}

let added: Map<string, string> | undefined;

/** Decodes code page 949, of which Node knows only the part that is EUC-KR. Throws for bytes that are not in it. */
export function decodeKorean(bytes: string): string {
  const decoder = new TextDecoder("euc-kr", { fatal: true });
  const eucKr = (part: string): string => decoder.decode(Buffer.from(part, "latin1"));
  return bytes.replace(/((?:[\xa1-\xfe]{2})+)|[\x80-\xff].?/gs, (pair, common?: string) => {
    if (common !== undefined) return eucKr(common);
    added ??= addedSyllables(eucKr);
    const syllable = added.get(pair);
    if (syllable === undefined) throw new TypeError("the text is not in code page 949");
    return syllable;
  });
}
