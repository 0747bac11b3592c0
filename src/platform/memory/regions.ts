import type { ByteString } from "../../text.js";
import { isWorkerThread } from "../process.js";
import { openWhole } from "./mapping.js";

/**
 * `auto` maps local files once that repays loading koffi. On a worker thread it maps nothing, since `terminate()` aborts
 * the whole process if it finds the thread inside koffi.
 */
export type MappingMode = "auto" | "on" | "off";

/** Memory that garbage collection does not free: a mapping, or part of the kernel's. */
export interface Region {
  release(): void;
}

interface Holdings {
  /** How many times each is held. */
  held: Map<Region, number>;
  retired: { region: Region; epoch: number }[];
}

const abandoned = new FinalizationRegistry<Holdings>(({ held, retired }) => {
  for (const [region, count] of held) for (let left = count; left > 0; left--) region.release();
  for (const { region } of retired) region.release();
});

/**
 * The regions that one session holds, and the rule for letting them go. A retired region may still be
 * in use further up the stack or on a worker, so it is released only by `sweep`, which runs between
 * requests, and only once every pin that is older than its retirement has been lifted.
 */
export class Regions {
  readonly mode: MappingMode;
  private readonly holdings: Holdings = { held: new Map(), retired: [] };
  private readonly pins = new Set<{ epoch: number }>();
  private epoch = 0;

  constructor(mode: MappingMode) {
    this.mode = mode === "auto" && isWorkerThread() ? "off" : mode;
    abandoned.register(this, this.holdings);
  }

  hold(region: Region): void {
    const { held } = this.holdings;
    held.set(region, (held.get(region) ?? 0) + 1);
  }

  holds(region: Region): boolean {
    return this.holdings.held.has(region);
  }

  retire(region: Region): void {
    const { held, retired } = this.holdings;
    const count = held.get(region);
    if (!count) return;
    if (count > 1) held.set(region, count - 1);
    else held.delete(region);
    retired.push({ region, epoch: this.epoch++ });
  }

  /** Keeps all that is held now readable, across awaits and on workers, until the result is called. */
  pin(): () => void {
    const pin = { epoch: this.epoch };
    this.pins.add(pin);
    return () => {
      this.pins.delete(pin);
      this.sweep();
    };
  }

  get isPinned(): boolean {
    return this.pins.size > 0;
  }

  sweep(): void {
    const { holdings } = this;
    if (holdings.retired.length === 0) return;
    const oldest = Math.min(...[...this.pins].map((pin) => pin.epoch));
    for (const { region, epoch } of holdings.retired) if (epoch < oldest) region.release();
    holdings.retired = holdings.retired.filter(({ epoch }) => epoch >= oldest);
  }

  /** Retires everything; the next sweep releases it. */
  retireAll(): void {
    for (const [region, count] of [...this.holdings.held]) for (let left = count; left > 0; left--) this.retire(region);
  }
}

/** The regions behind one value, which are retired together. */
export class RegionGroup {
  private members: Region[] = [];

  constructor(readonly regions: Regions) {}

  hold<T extends Region>(region: T): T {
    this.regions.hold(region);
    this.members.push(region);
    return region;
  }

  /** The whole of a file, outside the kernel's memory. Reading it after its release kills the process. */
  open(path: ByteString): Buffer | undefined {
    const whole = openWhole(path, this.regions.mode !== "off", this.regions.mode === "on");
    return whole && this.hold(whole).bytes;
  }

  /** Retires one member. */
  drop(region: Region): void {
    this.members = this.members.filter((member) => member !== region);
    this.regions.retire(region);
  }

  retire(): void {
    for (const region of this.members) this.regions.retire(region);
    this.members = [];
  }
}

/** A group with regions of its own, so that it can be released by someone who does not hold the session. */
export class OwnGroup implements Region {
  readonly group: RegionGroup;

  constructor({ mode }: Regions) {
    this.group = new RegionGroup(new Regions(mode));
  }

  release(): void {
    this.group.retire();
    this.group.regions.sweep();
  }
}

/** A region with several owners, which goes with the last of them. Its maker is the first. */
export class Shared implements Region {
  private owners = 1;

  constructor(private readonly region: Region) {}

  get hasOthers(): boolean {
    return this.owners > 1;
  }

  /** For one more owner. */
  share(): this {
    this.owners++;
    return this;
  }

  release(): void {
    if (--this.owners === 0) this.region.release();
  }
}
