import { writeFileSync } from "node:fs";
import type { History } from "./history.js";
import type { Random } from "./random.js";
import { AREAS, topicName } from "./text.js";

interface Ref {
  name: string;
  id: string;
  peeled?: string;
}

// Git looks for each trait with a space on both sides, so the last space matters.
const HEADER = "# pack-refs with: peeled fully-peeled sorted \n";
const REFS_PER_WRITE = 10_000;

/** Writes main, the annotated tags, and as many refs to random commits as make `count`. */
export function writePackedRefs(path: string, history: History, count: number, random: Random): void {
  const refs: Ref[] = history.tags.map(({ name, id, commit }) => ({ name: `refs/tags/${name}`, id, peeled: commit }));
  refs.push({ name: "refs/heads/main", id: history.head });
  for (let serial = 1; refs.length < count; serial++) {
    refs.push({ name: refName(random, serial), id: random.pick(history.commits) });
  }
  refs.sort((a, b) => (a.name < b.name ? -1 : 1));

  writeFileSync(path, HEADER);
  for (let start = 0; start < refs.length; start += REFS_PER_WRITE) {
    const records = refs.slice(start, start + REFS_PER_WRITE).map(record);
    writeFileSync(path, records.join(""), { flag: "a" });
  }
}

function record({ name, id, peeled }: Ref): string {
  return peeled === undefined ? `${id} ${name}\n` : `${id} ${name}\n^${peeled}\n`;
}

/** The serial keeps names distinct. The mix is a busy forge's, where pull requests outnumber the rest. */
function refName(random: Random, serial: number): string {
  const percentile = random.below(100);
  if (percentile < 55) return `refs/pull/${serial}/head`;
  if (percentile < 65) return `refs/tags/build-${serial}`;
  const namespace = percentile < 75 ? "refs/heads" : "refs/remotes/origin";
  return `${namespace}/${random.pick(AREAS)}/${topicName(random)}-${serial}`;
}
