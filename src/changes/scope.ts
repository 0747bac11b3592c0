import { MODE_GITLINK } from "../formats/objects/tree.js";
import { compileGlob } from "../syntax/glob.js";
import { type ByteString, lowerAscii } from "../text.js";
import { hasWildcard, type Pathspec } from "./pathspec.js";

/** Whether a pathspec and a path have the same first `length` bytes. */
function agree({ text, magic, prefixLength }: Pathspec, path: ByteString, length: number): boolean {
  if (text.length < length || path.length < length) return false;
  const [ours, theirs] = [text.slice(0, length), path.slice(0, length)];
  if (ours === theirs || !magic.has("icase")) return ours === theirs;
  return theirs.startsWith(ours.slice(0, prefixLength)) && lowerAscii(ours) === lowerAscii(theirs);
}

/** Whether a pathspec spells out a folder, which ends in a slash, or one above it. */
function covers(pathspec: Pathspec, folder: ByteString): boolean {
  const { text } = pathspec;
  return (text === "" || text.endsWith("/") || folder[text.length] === "/") && agree(pathspec, folder, text.length);
}

const globs = new WeakMap<Pathspec, Map<number, (text: ByteString) => boolean>>();

/** The pathspec from `start` on, as a glob. */
function globOf(pathspec: Pathspec, start: number): (text: ByteString) => boolean {
  const { text, magic } = pathspec;
  const known = globs.get(pathspec) ?? new Map();
  if (!known.has(start)) {
    known.set(start, compileGlob(text.slice(start), { pathname: magic.has("glob"), ignoreCase: magic.has("icase") }));
    globs.set(pathspec, known);
  }
  return known.get(start);
}

/** The pathspecs, all including or all excluding, that can still match beneath one folder. */
class Candidates {
  /** Set if one of them matches everything there. */
  readonly isAll: boolean;
  /** Those that are plain paths, by their next part, so that thousands cost no more than one. */
  private readonly plain = new Map<ByteString, Pathspec[]>();
  private readonly others: { pathspec: Pathspec; glob: ((text: ByteString) => boolean) | undefined; start: number }[] =
    [];

  constructor(
    private readonly folder: ByteString,
    pathspecs: Pathspec[],
    isAll = false,
  ) {
    this.isAll = isAll || pathspecs.some((pathspec) => covers(pathspec, folder));
    for (const pathspec of pathspecs) {
      const { text, literalLength, magic } = pathspec;
      const isSpelled = agree(pathspec, folder, folder.length);
      if (hasWildcard(pathspec)) {
        // A folder that the pathspec spells out is matched as it is, even if it is named like `[id]`.
        const start = isSpelled ? Math.max(literalLength, folder.length) : literalLength;
        if (isSpelled || agree(pathspec, folder, literalLength))
          this.others.push({ pathspec, glob: globOf(pathspec, start), start });
      } else if (isSpelled && magic.has("icase")) this.others.push({ pathspec, glob: undefined, start: 0 });
      else if (isSpelled && text.length > folder.length) {
        const [name] = text.slice(folder.length).split("/", 1);
        if (!this.plain.get(name)?.push(pathspec)) this.plain.set(name, [pathspec]);
      }
    }
  }

  /** Whether every folder beneath has these same candidates. */
  get isSettled(): boolean {
    return this.plain.size === 0 && (this.isAll || this.others.length === 0);
  }

  get isNone(): boolean {
    return !this.isAll && this.isSettled;
  }

  matches(name: ByteString, mode: number): boolean {
    if (this.isAll) return true;
    const named = this.plain.get(name);
    if (!named && this.others.length === 0) return false;
    const path = this.folder + name;
    const spells = (pathspec: Pathspec): boolean =>
      (pathspec.text.length === path.length && agree(pathspec, path, path.length)) ||
      (mode === MODE_GITLINK && pathspec.text.length === path.length + 1 && covers(pathspec, `${path}/`));
    return (
      named?.some(spells) ||
      this.others.some(
        ({ pathspec, glob, start }) => spells(pathspec) || (agree(pathspec, path, start) && glob?.(path.slice(start))),
      )
    );
  }

  /** Whether git would look into a tree, as it does into any while a wildcard is in play. */
  mayHold(name: ByteString): boolean {
    if (this.isAll || this.plain.has(name)) return true;
    const path = lowerAscii(`${this.folder}${name}/`);
    return this.others.some(({ pathspec, glob }) => glob || lowerAscii(`${pathspec.text}/`).startsWith(path));
  }

  spellsPast(name: ByteString): boolean {
    return this.plain.get(name)?.some(({ text }) => text.length > this.folder.length + name.length) ?? false;
  }

  beneath(name: ByteString): Candidates {
    if (this.isSettled) return this;
    const pathspecs = [...(this.plain.get(name) ?? []), ...this.others.map(({ pathspec }) => pathspec)];
    return new Candidates(`${this.folder}${name}/`, pathspecs, this.isAll);
  }
}

/** What pathspecs select in one folder. A walk over trees carries one down with it. */
export class Scope {
  /** Set if everything beneath is selected, and no pathspec has more to say. */
  readonly isWhole: boolean;
  private readonly children = new Map<ByteString, Scope | undefined>();

  private constructor(
    private readonly included: Candidates,
    private readonly excluded: Candidates,
  ) {
    this.isWhole = included.isAll && included.isSettled && excluded.isNone;
  }

  /** For the top of the tree. With no pathspec, everything is selected. */
  static of(pathspecs: Pathspec[]): Scope {
    const side = (isExcluded: boolean): Pathspec[] =>
      pathspecs.filter(({ magic }) => magic.has("exclude") === isExcluded);
    return new Scope(new Candidates("", side(false), pathspecs.length === 0), new Candidates("", side(true)));
  }

  /** Whether the entry itself is selected. A wildcard that matches a tree says nothing of what is in it. */
  takes(name: ByteString, mode: number): boolean {
    return this.isWhole || (this.included.matches(name, mode) && !this.excluded.matches(name, mode));
  }

  /** Whether git lists a tree when it is asked to show the trees that it passes through. */
  passes(name: ByteString): boolean {
    return !this.excluded.isAll && this.included.mayHold(name);
  }

  /** Whether a plain path goes on past a tree's name, if only with a slash. */
  spellsPast(name: ByteString): boolean {
    return this.included.spellsPast(name);
  }

  excludesAllIn(name: ByteString): boolean {
    return this.excluded.beneath(name).isAll;
  }

  /** The scope within a tree, or undefined if nothing there can be selected. */
  enter(name: ByteString): Scope | undefined {
    if (this.isWhole) return this;
    if (!this.children.has(name)) {
      const [included, excluded] = [this.included.beneath(name), this.excluded.beneath(name)];
      this.children.set(name, included.isNone || excluded.isAll ? undefined : new Scope(included, excluded));
    }
    return this.children.get(name);
  }
}
