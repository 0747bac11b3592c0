import type { Stores } from "../../../revision/stores.js";
import { booleanOf } from "../../../setup/config.js";
import { type ByteString, lowerAscii } from "../../../text.js";
import type { Assignment, AttributeState, AttributesFile } from "./parse.js";
import { parseAttributes } from "./parse.js";
import { infoFile, outerFiles, textOnDisk, trackedFiles } from "./sources.js";

const BUILT_IN = "[attr]binary -diff -merge -text";

/** A file of attributes, and the folder from which its patterns count. */
interface Layer {
  /** Empty, or with a slash at its end. */
  folder: ByteString;
  file: AttributesFile;
}

/** The attributes of paths, for one job. Each file is read when a path beneath it is first asked about. */
export class Attributes {
  private readonly readTracked: (path: ByteString) => ByteString | undefined;
  private readonly ignoreCase: boolean;
  private readonly info: Layer;
  /** For each folder, the layers other than `info` that bear on it, with the one that counts most first. */
  private readonly layers = new Map<ByteString, Layer[]>();
  private readonly macros: Map<string, Assignment[]>;

  constructor(
    private readonly stores: Stores,
    readsIndex: boolean,
  ) {
    this.readTracked = trackedFiles(stores, readsIndex);
    this.ignoreCase = stores.settings().config.boolean("core.ignorecase") ?? false;
    const onDisk = (path: ByteString): Layer => this.layerOf("", path, textOnDisk(path));
    const top = [this.trackedLayer(""), ...outerFiles(stores).map(onDisk), this.layerOf("", "", BUILT_IN)];
    this.info = onDisk(infoFile(stores));
    this.layers.set("", top);
    this.macros = new Map([this.info, ...top].reverse().flatMap(({ file }) => [...file.macros]));
  }

  /** What the `diff` attribute says, or the driver that it names. Undefined leaves it to the file's bytes. */
  isText(path: ByteString): boolean | undefined {
    const state = this.stateOf("diff", path);
    if (typeof state === "boolean") return state;
    const { config } = this.stores.settings();
    return config.last(`diff.${state ?? "default"}.binary`, (entry) =>
      lowerAscii(entry.value ?? "") === "auto" ? undefined : !booleanOf(entry),
    );
  }

  private stateOf(attribute: string, path: ByteString): AttributeState {
    const states = new Map<string, AttributeState>();
    const assign = (assignments: Assignment[]): void => {
      for (const [name, state] of assignments) {
        if (states.has(name)) continue;
        states.set(name, state);
        if (state === true) assign(this.macros.get(name) ?? []);
      }
    };
    for (const { folder, file } of [this.info, ...this.layersAbove(path)]) {
      const within = path.slice(folder.length);
      for (const { matches, assignments } of file.rules) if (matches(within)) assign(assignments);
    }
    return states.get(attribute) ?? null;
  }

  private layersAbove(path: ByteString): Layer[] {
    let layers = this.layers.get("") as Layer[];
    for (let slash = path.indexOf("/"); slash >= 0; slash = path.indexOf("/", slash + 1)) {
      const folder = path.slice(0, slash + 1);
      // A tree that git would never check out must not lead to files outside the work tree.
      if (/(^|[/\\])\.\.[/\\]|^\//.test(folder)) break;
      layers =
        this.layers.get(folder) ?? [this.trackedLayer(folder), ...layers].filter(({ file }) => file.rules.length > 0);
      this.layers.set(folder, layers);
    }
    return layers;
  }

  private trackedLayer(folder: ByteString): Layer {
    const path = `${folder}.gitattributes`;
    return this.layerOf(folder, path, this.readTracked(path));
  }

  private layerOf(folder: ByteString, shown: ByteString, text = ""): Layer {
    const warn = (message: ByteString): void => this.stores.report?.("warning", message);
    return {
      folder,
      file: parseAttributes(text, { shown, isAtTop: folder === "", ignoreCase: this.ignoreCase, warn }),
    };
  }
}
