import { type SharedCells, viewCells } from "../../cache/column.js";
import { IdTable } from "../../formats/ids/id-table.js";
import type { Hash } from "../../formats/ids/oid.js";
import { parseMultiPackIndex } from "../../formats/packs/multi-pack-index.js";
import { Pack, type PackFacts, type PackOpener } from "../../objects/packs/pack.js";
import { Source } from "../../objects/source.js";
import { type Region, viewRegion } from "../../platform/memory/mapping.js";
import { vanished } from "../../platform/memory/window.js";
import type { ByteString } from "../../text.js";
import { MergedIndex } from "./merged-index.js";

/** What all threads know and learn about a pack's objects. Either part may be absent. */
export interface PackNotes {
  shared: SharedCells | undefined;
  cells: Int32Array | undefined;
  typeMemo: Int32Array | undefined;
}

/** All that a shard reads. It never changes: a repository that has changed gets a new one. */
export interface Catalog {
  id: number;
  hash: Hash;
  packs: Pack[];
  /** The sources that are searched one by one. */
  direct: Source[];
  merged: MergedIndex | undefined;
  notes: Map<Pack, PackNotes>;
}

type SourceFacts =
  | { kind: "pack"; pack: number }
  | { kind: "multi"; path: ByteString; region: Region; packs: number[] }
  | { kind: "loose"; directory: ByteString; ids: ArrayBufferLike; fanout: Uint32Array };

/** A catalog on its way to a worker. It holds addresses and shared memory, so nothing large is copied. */
export interface Manifest {
  id: number;
  hash: Hash;
  packs: { facts: PackFacts; shared: SharedCells | undefined; typeMemo: Int32Array | undefined }[];
  direct: SourceFacts[];
  merged: { sources: SourceFacts[]; memory: SharedArrayBuffer } | undefined;
}

const manifests = new WeakMap<Catalog, Manifest>();

export function manifestOf(catalog: Catalog): Manifest {
  const manifest = manifests.get(catalog) ?? toManifest(catalog);
  manifests.set(catalog, manifest);
  return manifest;
}

function toManifest({ id, hash, packs, direct, merged, notes }: Catalog): Manifest {
  const numbers = new Map(packs.map((pack, number) => [pack, number]));
  const factsOf = ({ multi, directory, table, packs: members }: Source): SourceFacts => {
    const places = members.map((pack) => numbers.get(pack) as number);
    if (multi) return { kind: "multi", path: multi.index.path, region: multi.region, packs: places };
    return directory === undefined
      ? { kind: "pack", pack: places[0] }
      : { kind: "loose", directory, ids: table.view.buffer, fanout: table.fanout };
  };
  return {
    id,
    hash,
    packs: packs.map((pack) => ({
      facts: pack.facts,
      shared: notes.get(pack)?.shared,
      typeMemo: notes.get(pack)?.typeMemo,
    })),
    direct: direct.map(factsOf),
    merged: merged && { sources: merged.sources.map(factsOf), memory: merged.memory },
  };
}

/** Only the main thread maps files. A row that needs one that it could not open goes back to it. */
function refuse(path: ByteString): never {
  throw vanished(path);
}
const NO_OPENER: PackOpener = { index: refuse, data: refuse };

export function fromManifest({ id, hash, ...manifest }: Manifest): Catalog {
  const notes = new Map<Pack, PackNotes>();
  const packs = manifest.packs.map(({ facts, shared, typeMemo }) => {
    const pack = new Pack(facts, hash, NO_OPENER);
    notes.set(pack, { shared, cells: shared && viewCells(shared), typeMemo });
    return pack;
  });
  const sourceOf = (facts: SourceFacts): Source => {
    if (facts.kind === "pack") return Source.ofPack(packs[facts.pack]);
    if (facts.kind === "loose")
      return Source.ofLoose(
        new IdTable(new DataView(facts.ids), facts.fanout, 0, hash.bytes, hash.words),
        facts.directory,
      );
    const members = facts.packs.map((number) => packs[number]);
    return Source.ofMultiPackIndex(
      parseMultiPackIndex(viewRegion(facts.region), hash, facts.path),
      facts.region,
      members,
    );
  };
  const merged = manifest.merged && new MergedIndex(manifest.merged.sources.map(sourceOf), manifest.merged.memory);
  return { id, hash, packs, direct: manifest.direct.map(sourceOf), merged, notes };
}
