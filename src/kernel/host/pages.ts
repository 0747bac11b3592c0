import { CorruptError } from "../../errors.js";
import { type OpenFile, readAt } from "../../platform/files.js";
import { closeDescriptorOf, descriptorOf, vanished } from "../../platform/memory/descriptors.js";
import type { ByteString } from "../../text.js";
import { PAGE_BYTES, SLACK } from "../layout.js";
import { kernel, type PageSource } from "./instance.js";

/** All that a thread needs to read a file for the kernel. */
export interface FileFacts {
  id: number;
  path: ByteString;
  size: number;
  inode: number;
}

/** Reads the parts of a file that are not in the kernel's memory. */
export class PageReader implements PageSource {
  readonly path: ByteString;
  readonly size: number;

  constructor(readonly facts: FileFacts) {
    this.path = facts.path;
    this.size = facts.size;
    kernel().files.set(facts.id, this);
  }

  readPage(frame: Buffer, at: number, offset: number): boolean {
    this.readInto(frame.subarray(at, at + Math.min(PAGE_BYTES + SLACK, this.size - offset)), offset);
    return true;
  }

  release(): void {
    closeDescriptorOf(this);
    kernel().files.delete(this.facts.id);
  }

  protected readInto(target: Buffer, offset: number): Buffer {
    if (readAt(this.descriptor(), target, offset).length < target.length)
      throw new CorruptError(this.path, "the file is too small");
    return target;
  }

  /** A descriptor may have been closed since the last read, and another file may have taken the name. */
  protected descriptor(): OpenFile {
    const file = descriptorOf(this);
    if (file.stats.ino === this.facts.inode && file.stats.size === this.size) return file;
    closeDescriptorOf(this);
    throw vanished(this.path);
  }
}
