import { ifPermitted, isAbsent, listDirectory } from "../platform/files.js";
import { type Clock, Fresh } from "../platform/fresh.js";
import { type ByteString, isAscii } from "../text.js";
import { sameItems } from "./backend.js";
import { ANY_WORD, isHexWord } from "./hex-names.js";

const MAX_FOLDERS = 10_000;

interface Listing {
  /** Undefined if the folder may not be listed. */
  entries: ByteString[] | undefined;
  /** In lower case, since some file systems find a name in any. */
  folded?: Set<ByteString>;
  hexWords?: ByteString[];
}

const EMPTY: Listing = { entries: [] };

/** The folders of loose refs, each listed again only when it has changed. A listing spares a `stat` for every name that is not in it. */
export class LooseFolders {
  private readonly listings = new Map<ByteString, Fresh<Listing>>();

  constructor(
    private readonly directory: ByteString,
    private readonly clock: Clock,
    /** Called whenever the disk has been looked at. */
    private readonly onLook: () => void,
  ) {}

  /** `folder` is empty or ends in a slash. It is the same array for as long as the folder's entries are. */
  hexWordsIn(folder: ByteString): ByteString[] {
    const listing = this.isRuledOut(folder) ? EMPTY : this.listingOf(folder);
    listing.hexWords ??= listing.entries ? listing.entries.filter(isHexWord) : [ANY_WORD];
    return listing.hexWords;
  }

  /** Whether the listing above a folder has been checked already, and lacks it. It never looks at the disk. */
  isRuledOut(folder: ByteString): boolean {
    const cut = folder.lastIndexOf("/", folder.length - 2) + 1;
    const above = folder.slice(0, cut);
    return folder !== "" && this.listings.get(above)?.isChecked === true && !this.mayHave(above, folder.slice(cut, -1));
  }

  isEmpty(folder: ByteString): boolean {
    return this.listingOf(folder).entries?.length === 0;
  }

  /** False if there is surely no such file or folder under `folder`. */
  mayHave(folder: ByteString, name: ByteString): boolean {
    return this.absentStart(folder, name) === undefined;
  }

  /** Where `mayHave` is false: the name itself, or a start of it that ends in a slash and has nothing under it. */
  absentStart(folder: ByteString, name: ByteString): ByteString | undefined {
    const lower = name.toLowerCase();
    for (let start = 0, end = 0; end < name.length; start = end + 1) {
      end = name.indexOf("/", start);
      if (end < 0) end = name.length;
      const listing = this.listingOf(start === 0 ? folder : folder + name.slice(0, start));
      if (!listing.entries) return undefined;
      if (listing.entries.length === 0) return name.slice(0, start);
      listing.folded ??= new Set(listing.entries.map((entry) => entry.toLowerCase()));
      // Some file systems also take one Unicode spelling for another.
      if (!listing.folded.has(lower.slice(start, end))) return isAscii(name) ? name.slice(0, end + 1) : undefined;
    }
    return undefined;
  }

  private listingOf(folder: ByteString): Listing {
    let listing = this.listings.get(folder);
    if (!listing) {
      if (this.listings.size >= MAX_FOLDERS) this.listings.clear();
      const path = `${this.directory}/${folder}`;
      listing = new Fresh(this.clock, (watch, previous) => {
        const entries = watch(path) || !isAbsent(path) ? ifPermitted(() => listDirectory(path)) : [];
        return entries && previous?.entries && sameItems(entries, previous.entries) ? previous : { entries };
      });
      this.listings.set(folder, listing);
    }
    if (!listing.isChecked) this.onLook();
    return listing.get();
  }
}
