import { hash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { encodeDelta } from "./delta.js";
import { applySplices, type Document, type Splice } from "./document.js";
import { type ObjectType, PackWriter } from "./pack-writer.js";

interface Shape {
  objects: number;
  packs: number;
  loose: number;
}

/** The default of git's pack.depth. */
const MAX_DEPTH = 50;

/**
 * Takes exactly `shape.objects` objects, oldest first, and decides where each goes. It tells its callers
 * only ids and how many objects remain, so the shape cannot change the history.
 */
export class ObjectStore {
  private readonly dir: string;
  private readonly shape: Shape;
  private written = 0;
  private packNumber = 0;
  /** Undefined once the packs are done and the loose objects begin. */
  private pack: PackWriter | undefined;
  private scratch = Buffer.alloc(0);

  constructor(dir: string, shape: Shape) {
    this.dir = dir;
    this.shape = shape;
    this.pack = this.openPack();
  }

  get remaining(): number {
    return this.shape.objects - this.written;
  }

  /** Stores an object that is never a delta, and returns its id. */
  write(type: "commit" | "tag", text: string): Buffer {
    const content = Buffer.from(text, "latin1");
    const id = this.identify(type, content);
    if (this.pack === undefined) this.writeLoose(id, type, content);
    else this.pack.addWhole(id, type, content);
    this.advance();
    return id;
  }

  /** Applies the splices, stores the new version, and returns its id. */
  revise(type: "tree" | "blob", document: Document, splices: readonly Splice[]): Buffer {
    const baseSize = document.content.length;
    applySplices(document, splices);
    const { content } = document;
    const id = this.identify(type, content);
    if (this.pack === undefined) {
      this.writeLoose(id, type, content);
    } else if (document.pack === this.packNumber && document.depth < MAX_DEPTH) {
      document.offset = this.pack.addDelta(id, encodeDelta(baseSize, content.length, splices), document.offset);
      document.depth++;
    } else {
      document.offset = this.pack.addWhole(id, type, content);
      document.pack = this.packNumber;
      document.depth = 0;
    }
    this.advance();
    return id;
  }

  private identify(type: ObjectType, content: Buffer): Buffer {
    // A digest returned as a Buffer gets memory of its own, which costs more than the hash.
    return Buffer.from(hash("sha1", this.withHeader(type, content), "binary"), "latin1");
  }

  /** Valid until the next call. */
  private withHeader(type: ObjectType, content: Buffer): Buffer {
    const header = `${type} ${content.length}\0`;
    const size = header.length + content.length;
    if (size > this.scratch.length) this.scratch = Buffer.alloc(2 * size);
    this.scratch.write(header, "latin1");
    this.scratch.set(content, header.length);
    return this.scratch.subarray(0, size);
  }

  private writeLoose(id: Buffer, type: ObjectType, content: Buffer): void {
    const dir = join(this.dir, id.toString("hex", 0, 1));
    mkdirSync(dir, { recursive: true });
    // Level 1 is the default of git's core.looseCompression.
    const stream = deflateSync(this.withHeader(type, content), { level: 1 });
    writeFileSync(join(dir, id.toString("hex", 1)), stream, { flag: "wx", mode: 0o444 });
  }

  private advance(): void {
    this.written++;
    if (!this.pack?.full) return;
    this.pack.finish();
    this.packNumber++;
    this.pack = this.openPack();
  }

  private openPack(): PackWriter | undefined {
    const packsLeft = this.shape.packs - this.packNumber;
    if (packsLeft === 0) return undefined;
    return new PackWriter(join(this.dir, "pack"), Math.ceil((this.remaining - this.shape.loose) / packsLeft));
  }
}
