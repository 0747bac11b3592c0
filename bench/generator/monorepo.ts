import { type Document, emptyDocument } from "./document.js";
import type { ObjectStore } from "./object-store.js";
import type { Random } from "./random.js";
import { SourceEditor } from "./source-files.js";
import { AREAS, fileName, NOUNS } from "./text.js";
import { emptyTree, reviseTree, type Tree, type TreeEntry } from "./tree.js";

interface File {
  name: string;
  document: Document;
}

/** A directory below the root. The root is not one, because each branch has its own. */
export interface Directory {
  key: string;
  /** The key of the top-level directory that this one is in. */
  area: string;
  parent: Directory | undefined;
  tree: Tree;
  files: File[];
}

const MAX_DEPTH = 4;
const MAX_FILES_CHANGED = 12;
const MAX_FILES_IN_DIRECTORY = 40;
const ACTIVE_DIRECTORIES = 24;

/** The most objects that one `change` stores. */
export const MAX_CHANGE_OBJECTS = MAX_FILES_CHANGED + MAX_DEPTH;

/** The files of the repository, as area/project[/module[/part]]/file. They grow with the history. */
export class Monorepo {
  private readonly store: ObjectStore;
  private readonly random: Random;
  private readonly editor: SourceEditor;
  private readonly byPath = new Map<string, Directory>();
  private readonly known: Directory[] = [];
  /** Work clusters in time, which is what gives even a small pack its delta chains. */
  private readonly active: Directory[] = [];

  constructor(store: ObjectStore, random: Random) {
    this.store = store;
    this.random = random;
    this.editor = new SourceEditor(random);
  }

  /** Where the next commit works. */
  pickDirectory(avoidArea?: string): Directory {
    const { random, active, known } = this;
    for (;;) {
      // The first term makes a young repository spread faster, and is certain for an empty one.
      if (random.oneIn(1 + 3 * known.length) || random.oneIn(120)) this.activate(this.randomPath());
      else if (random.oneIn(50)) this.activate(random.pick(known));
      const directory = random.pick(active);
      if (directory.area !== avoidArea) return directory;
    }
  }

  /** Adds or edits a few files, stores them and the trees above them, and returns the new entry for the root. */
  change(directory: Directory): TreeEntry {
    let entries = this.pickFiles(directory).map((file) => this.editFile(file));
    for (let level: Directory | undefined = directory; level !== undefined; level = level.parent) {
      entries = [{ key: level.key, id: reviseTree(this.store, level.tree, entries) }];
    }
    return entries[0];
  }

  /** Stores one blob, for a file that is never edited again. */
  addFile(name: string): TreeEntry {
    return this.editFile({ name, document: emptyDocument() });
  }

  private activate(directory: Directory): void {
    const { active } = this;
    active[active.length < ACTIVE_DIRECTORIES ? active.length : this.random.below(active.length)] = directory;
  }

  private editFile({ name, document }: File): TreeEntry {
    return { key: name, id: this.store.revise("blob", document, [this.editor.edit(document)]) };
  }

  private pickFiles({ files }: Directory): File[] {
    const { random } = this;
    const fresh = files.length === 0;
    const count = fresh ? random.between(6, MAX_FILES_CHANGED) : random.between(1, random.oneIn(8) ? 10 : 4);
    const picked = new Set<File>();
    // A new name may be taken already. With no file picked, the trees above would be stored a second time.
    for (let i = 0; i < count || picked.size === 0; i++) {
      if (fresh || (files.length < MAX_FILES_IN_DIRECTORY && random.oneIn(20))) {
        const name = fileName(random);
        if (files.every((file) => file.name !== name)) {
          files.push({ name, document: emptyDocument() });
          picked.add(files[files.length - 1]);
        }
      } else {
        // The nested draw favours the first files, as a few files of a directory get most of its edits.
        picked.add(files[random.below(1 + random.below(files.length))]);
      }
    }
    return [...picked];
  }

  private randomPath(): Directory {
    const { random } = this;
    const area = `${random.pick(AREAS)}/`;
    let path = area;
    let directory = this.directoryAt(path, area, undefined);
    for (let depth = random.pick([2, 3, 3, 3, 3, MAX_DEPTH]); depth > 1; depth--) {
      const key = `${random.pick(NOUNS)}/`;
      path += key;
      directory = this.directoryAt(path, key, directory);
    }
    this.known.push(directory);
    return directory;
  }

  private directoryAt(path: string, key: string, parent: Directory | undefined): Directory {
    const directory = this.byPath.get(path) ?? { key, area: parent?.area ?? key, parent, tree: emptyTree(), files: [] };
    this.byPath.set(path, directory);
    return directory;
  }
}
