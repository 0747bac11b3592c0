import { ifPermitted, listDirectory } from "../platform/files.js";
import { type Clock, Fresh } from "../platform/fresh.js";
import { type ByteString, isAscii } from "../text.js";

const MAX_FOLDERS = 10_000;

interface Listing {
  /** Undefined if the folder may not be listed. */
  entries: ByteString[] | undefined;
  /** In lower case, since some file systems find a name in any. */
  folded?: Set<ByteString>;
}

/** The folders of loose refs, each listed again only when it has changed. A listing spares a `stat` for every name that is not in it. */
export class LooseFolders {
  private readonly listings = new Map<ByteString, Fresh<Listing>>();

  constructor(
    private readonly directory: ByteString,
    private readonly clock: Clock,
    /** Called whenever the disk has been looked at. */
    private readonly onLook: () => void,
  ) {}

  /** `folder` is empty or ends in a slash. */
  entriesOf(folder: ByteString): ByteString[] {
    return this.listingOf(folder).entries ?? [];
  }

  isEmpty(folder: ByteString): boolean {
    return this.listingOf(folder).entries?.length === 0;
  }

  /** False if there is surely no such file or folder under `folder`. */
  mayHave(folder: ByteString, name: ByteString): boolean {
    const lower = name.toLowerCase();
    for (let start = 0, end = 0; end < name.length; start = end + 1) {
      end = name.indexOf("/", start);
      if (end < 0) end = name.length;
      const listing = this.listingOf(start === 0 ? folder : folder + name.slice(0, start));
      if (!listing.entries) return true;
      listing.folded ??= new Set(listing.entries.map((entry) => entry.toLowerCase()));
      // Some file systems also take one Unicode spelling for another.
      if (!listing.folded.has(lower.slice(start, end))) return listing.entries.length > 0 && !isAscii(name);
    }
    return true;
  }

  private listingOf(folder: ByteString): Listing {
    let listing = this.listings.get(folder);
    if (!listing) {
      if (this.listings.size >= MAX_FOLDERS) this.listings.clear();
      const path = `${this.directory}/${folder}`;
      listing = new Fresh(this.clock, (watch) => {
        watch(path);
        return { entries: ifPermitted(() => listDirectory(path)) };
      });
      this.listings.set(folder, listing);
    }
    if (!listing.isChecked) this.onLook();
    return listing.get();
  }
}
