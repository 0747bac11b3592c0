import { OidexError } from "../errors.js";
import { type Config, textOf } from "../setup/config.js";
import { matchesGlob } from "../syntax/glob.js";
import { type ByteString, trimEnd } from "../text.js";
import type { Ref, RefStore } from "./store.js";

const FOLDERS: Record<string, string> = { branches: "refs/heads/", tags: "refs/tags/", remotes: "refs/remotes/" };

interface SelectedRef extends Ref {
  /** The name without the folder that the option stands for. */
  shown: ByteString;
}

/** An option that `--exclude-hidden` cannot go with. Git treats that as a usage error. */
export class HiddenRefsConflict extends OidexError {
  constructor(option: string) {
    super("bad-argument", `options '--exclude-hidden' and '--${option}' cannot be used together`);
  }
}

/** The options that name sets of refs: `--all`, `--branches`, `--glob` and the exclusions that wait for them. */
export class RefSelection {
  private excluded: ByteString[] = [];
  private hidden: ByteString[] | undefined;

  constructor(
    private readonly refs: RefStore,
    private readonly config: () => Config,
    private readonly namespace: ByteString | undefined,
  ) {}

  /** Undefined if the argument is none of these options. Exclusions select nothing themselves. */
  take(argument: ByteString, alsoAll: Ref[] = []): SelectedRef[] | undefined {
    const [, option, value] = /^--([a-z-]+)(?:=(.*))?$/s.exec(argument) ?? [];
    if (option === "all" && value === undefined) return this.select([...this.refs.list("refs/"), ...alsoAll], "");
    if (Object.hasOwn(FOLDERS, option ?? "")) {
      if (this.hidden) throw new HiddenRefsConflict(option);
      const folder = FOLDERS[option];
      return this.select(value === undefined ? this.refs.list(folder) : this.glob(folder + value, value), folder);
    }
    if (value === undefined) return undefined;
    if (option === "glob")
      return this.select(this.glob(value.startsWith("refs/") ? value : `refs/${value}`, value), "");
    if (option === "exclude") this.excluded.push(value);
    else if (option === "exclude-hidden") this.hide(value);
    else return undefined;
    return [];
  }

  private glob(full: ByteString, written: ByteString): Ref[] {
    const pattern = /[?*[\\]/.test(written) ? full : `${full.replace(/\/$/, "")}/*`;
    const folder = /^refs\/(?:[\w-]+\/)*/.exec(pattern)?.[0] ?? "refs/";
    return this.refs.list(folder).filter(({ name }) => matchesGlob(pattern, name));
  }

  private select(refs: Ref[], folder: string): SelectedRef[] {
    const selected = refs
      .map((ref) => ({ ...ref, shown: ref.name.slice(folder.length) }))
      .filter(
        ({ name, shown }) => !this.excluded.some((pattern) => matchesGlob(pattern, shown)) && !this.isHidden(name),
      );
    this.excluded = [];
    this.hidden = undefined;
    return selected;
  }

  private hide(section: ByteString): void {
    if (!["fetch", "receive", "uploadpack"].includes(section)) {
      throw new OidexError("bad-argument", `unsupported section for hidden refs: ${section}`);
    }
    if (this.hidden) throw new OidexError("bad-argument", "--exclude-hidden= passed more than once");
    const entries = this.config().entries.filter(
      ({ key }) => key === "transfer.hiderefs" || key === `${section}.hiderefs`,
    );
    this.hidden = entries.map((entry) => trimEnd(textOf(entry), "/"));
  }

  /** The last rule that matches decides. `!` reveals, and `^` matches the name with its namespace still on. */
  private isHidden(name: ByteString): boolean {
    if (!this.hidden) return false;
    const namespace = (this.namespace ?? "").replace(/([^/]+)\/*|\//g, (_, part) =>
      part ? `refs/namespaces/${part}/` : "",
    );
    const inner = name.startsWith(namespace) ? name.slice(namespace.length) : undefined;
    const rule = this.hidden.findLast((text) => {
      const subject = /^!?\^/.test(text) ? name : inner;
      return subject !== undefined && `${subject}/`.startsWith(`${text.replace(/^!?\^?/, "")}/`);
    });
    return rule !== undefined && !rule.startsWith("!");
  }
}
