import { MODE_TREE, SHOWS_TREES } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { walkTrees } from "./walk.js";

/** The entries of a folder by name: a subtree's id, and the mode of anything else. */
type Listing = Map<ByteString, string | number>;

/** Finds many paths in one tree, and reads each folder once. A tree that is absent is an error, not an empty folder. */
export class EntryFinder {
  private readonly listings = new Map<ByteString, Listing>();

  constructor(
    private readonly stores: Stores,
    private readonly root: string,
  ) {}

  /** The path of an entry that exists, with a slash at its end if and only if it is a tree. */
  keyOf(path: ByteString): ByteString | undefined {
    const bare = path.endsWith("/") ? path.slice(0, -1) : path;
    const mode = this.modeOf(bare);
    return mode === MODE_TREE ? `${bare}/` : mode !== 0 && bare === path ? path : undefined;
  }

  /** 0 if there is no such entry. */
  modeOf(path: ByteString): number {
    const cut = path.lastIndexOf("/") + 1;
    const entry = this.listingOf(path.slice(0, cut))?.get(path.slice(cut)) ?? 0;
    return typeof entry === "string" ? MODE_TREE : entry;
  }

  private listingOf(folder: ByteString): Listing | undefined {
    let listing = this.listings.get(folder) ?? this.listings.get("") ?? this.read("", this.root);
    if (this.listings.has(folder)) return listing;
    for (let start = 0, end = folder.indexOf("/"); end >= 0; start = end + 1, end = folder.indexOf("/", start)) {
      const oid = listing.get(folder.slice(start, end));
      if (typeof oid !== "string") return undefined;
      listing = this.listings.get(folder.slice(0, end + 1)) ?? this.read(folder.slice(0, end + 1), oid);
    }
    return listing;
  }

  private read(folder: ByteString, tree: string): Listing {
    const listing: Listing = new Map();
    const pair = { before: undefined, after: tree, path: "", depth: 0 };
    walkTrees(this.stores, pair, SHOWS_TREES, (name, mode, oid) => listing.set(name, mode === MODE_TREE ? oid : mode));
    this.listings.set(folder, listing);
    return listing;
  }
}
