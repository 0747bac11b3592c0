import { expected } from "../../errors.js";
import { kernel } from "../../kernel/host/instance.js";
import type { ContentWork, Shard } from "../schedule/work.js";

/** Unpacks the objects of a unit into their places in the output. The thread has its base cache already. */
export function contentShard({ list, output, starts }: ContentWork): Shard {
  const { calls } = kernel();
  const serve = (unit: number): void => {
    try {
      calls.serveContents(list, starts[unit], starts[unit + 1], output);
    } catch (error) {
      // The rest of the unit stays deferred, and the main thread looks for other copies.
      expected(error);
    }
  };
  return { serve };
}
