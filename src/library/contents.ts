import { ContentWindow } from "../batch/contents/window.js";
import type { Engine } from "../batch/engine.js";
import { disappearedError } from "../errors.js";
import { typeCode, typeName } from "../formats/ids/oid.js";
import { STREAM_THRESHOLD } from "../objects/stream.js";
import type { Stores } from "../revision/stores.js";
import type { ObjectInfo } from "../types.js";
import type { Name, ObjectContent, Result } from "./api.js";
import { answerAll, infoQuery } from "./bulk.js";
import { orFailure, type Resolving } from "./names.js";

const NAMES_READ_AHEAD = 8192;

function* slicesOf(names: Iterable<Name>): Generator<Name[]> {
  let slice: Name[] = [];
  for (const name of names) {
    if (slice.push(name) < NAMES_READ_AHEAD) continue;
    yield slice;
    slice = [];
  }
  yield slice;
}

export function contentOf({ objects }: Stores, { oid }: ObjectInfo): ObjectContent {
  const object = objects.read(oid);
  if (!object) throw disappearedError(oid);
  return { oid, type: typeName(object.type), size: object.data.length, data: object.data };
}

/** `fill` copies out of shared memory at full speed, which `copy` and `set` do not. */
function copyOut(bytes: Buffer, at: number, size: number): Buffer {
  return size === 0 ? Buffer.alloc(0) : Buffer.allocUnsafe(size).fill(bytes.subarray(at, at + size));
}

/** Reads as many objects as one window holds, from `from` on. A large or unreadable one is left undefined. */
async function readWindow(engine: Engine, infos: Result<ObjectInfo>[], from: number): Promise<(Buffer | undefined)[]> {
  const { objects } = engine.host;
  const window = new ContentWindow(engine);
  try {
    const places: ({ at: number; size: number } | undefined)[] = [];
    for (const info of infos.slice(from)) {
      const isSmall = info.status === "found" && info.size < STREAM_THRESHOLD;
      if (isSmall && !window.hasRoom(info.size)) break;
      places.push(
        isSmall
          ? { at: window.addObject(objects.replaced(info.oid), typeCode(info.type), info.size), size: info.size }
          : undefined,
      );
    }
    window.launch(infos.length - from - places.length);
    const failed = new Set((await window.finish()).map(({ at }) => at));
    return places.map((place) =>
      place && !failed.has(place.at) ? copyOut(window.bytes, place.at, place.size) : undefined,
    );
  } finally {
    await window.release();
  }
}

/** Nothing is in flight while the caller has control, so abandoning the loop leaves nothing behind. */
export async function* readAll(
  engine: Engine,
  resolving: Resolving,
  names: Iterable<Name>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Result<ObjectContent>, void> {
  for (const slice of slicesOf(names)) {
    const infos = await answerAll(engine, infoQuery(engine.host, resolving), slice, signal);
    for (let next = 0; next < infos.length; ) {
      for (const data of await readWindow(engine, infos, next)) {
        const info = infos[next++];
        engine.check({ signal });
        if (info.status !== "found") yield info;
        else yield data ? { ...info, data } : orFailure(() => ({ status: "found", ...contentOf(engine.host, info) }));
      }
    }
  }
}
