import type { Document, Splice } from "./document.js";
import type { Random } from "./random.js";
import { codeLine, NOUNS } from "./text.js";

const NEWLINE = 0x0a;
const LINE_POOL = 16_384;
/** Past this size, edits remove more than they add. */
const LARGE_FILE = 4096;

/**
 * Invents edits to source files. Each edit adds a number that no earlier one used, so every blob is new,
 * and with it every tree above it. No set of ids is needed to rule out duplicates.
 */
export class SourceEditor {
  private readonly random: Random;
  private readonly lines: readonly string[];
  private serial = 0;

  constructor(random: Random) {
    this.random = random;
    this.lines = Array.from({ length: LINE_POOL }, () => codeLine(random));
  }

  /** The first text of an empty document, or one hunk of a few lines. */
  edit({ content }: Document): Splice {
    const { random } = this;
    if (content.length === 0) {
      return { at: 0, remove: 0, insert: this.text(random.between(10, random.oneIn(4) ? 110 : 45)) };
    }
    const at = content.indexOf(NEWLINE, random.below(content.length)) + 1;
    let end = at;
    let removedLines = random.below(content.length > LARGE_FILE ? 12 : 6);
    for (; removedLines > 0 && end < content.length; removedLines--) end = content.indexOf(NEWLINE, end) + 1;
    return { at, remove: end - at, insert: this.text(random.between(1, 5)) };
  }

  private text(lineCount: number): Buffer {
    let text = `  ${this.random.pick(NOUNS)}.id = ${++this.serial};\n`;
    for (let i = 1; i < lineCount; i++) text += this.random.pick(this.lines);
    return Buffer.from(text, "latin1");
  }
}
