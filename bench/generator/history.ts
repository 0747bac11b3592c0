import { type Directory, MAX_CHANGE_OBJECTS, Monorepo } from "./monorepo.js";
import type { ObjectStore } from "./object-store.js";
import { annotatedTagCount } from "./options.js";
import type { Random } from "./random.js";
import { commitMessage, person, topicName } from "./text.js";
import { copyTree, emptyTree, reviseTree, type Tree, type TreeEntry } from "./tree.js";

/** Ids are in hex. */
export interface History {
  head: string;
  /** Oldest first. */
  commits: string[];
  tags: { name: string; id: string; commit: string }[];
}

interface Branch {
  root: Tree;
  tip: string | undefined;
}

const START = Date.UTC(2012, 0, 1) / 1000;
const SPAN = 12 * 365 * 24 * 60 * 60;
const ZONES = ["-0800", "-0500", "+0000", "+0100", "+0530", "+0900"];
const PEOPLE = 200;
const MAX_TOPIC_ROUNDS = 3;

/** A commit and its root tree. */
const COMMIT_OBJECTS = 2;
const MAX_COMMIT_OBJECTS = MAX_CHANGE_OBJECTS + COMMIT_OBJECTS;
const MAX_TOPIC_OBJECTS = 2 * MAX_TOPIC_ROUNDS * MAX_COMMIT_OBJECTS + COMMIT_OBJECTS;

/** Fills the store exactly. Every object but the tags is reachable from the head. */
export function writeHistory(store: ObjectStore, random: Random): History {
  const objects = store.remaining;
  const tagCount = annotatedTagCount(objects);
  // Objects average about eight a commit, so the history covers about SPAN whatever its size.
  const maxPause = Math.ceil((16 * SPAN) / objects);
  const monorepo = new Monorepo(store, random);
  const people = Array.from({ length: PEOPLE }, () => ({ name: person(random), zone: random.pick(ZONES) }));
  const main: Branch = { root: emptyTree(), tip: undefined };
  const commits: string[] = [];
  const tags: History["tags"] = [];
  let now = START;

  function signature(): string {
    const { name, zone } = random.pick(people);
    now += random.between(1, maxPause);
    return `${name} ${now} ${zone}`;
  }

  function commit(branch: Branch, entries: readonly TreeEntry[], message: string, merged?: Branch): string {
    let text = `tree ${reviseTree(store, branch.root, entries).toString("hex")}\n`;
    for (const parent of [branch.tip, merged?.tip]) if (parent !== undefined) text += `parent ${parent}\n`;
    const author = signature();
    branch.tip = store.write("commit", `${text}author ${author}\ncommitter ${author}\n\n${message}`).toString("hex");
    commits.push(branch.tip);
    return branch.tip;
  }

  function commitChange(branch: Branch, directory: Directory): TreeEntry {
    const entry = monorepo.change(directory);
    commit(branch, [entry], commitMessage(random, directory.area + directory.key.slice(0, -1)));
    return entry;
  }

  // Main keeps out of the topic's area until the merge. The branches then differ only in their root trees,
  // and the merge has the tree that git would give it.
  function mergeTopic(): void {
    const topic: Branch = { root: copyTree(main.root), tip: main.tip };
    const directory = monorepo.pickDirectory();
    let entries: TreeEntry[] = [];
    for (let rounds = random.between(1, MAX_TOPIC_ROUNDS); rounds > 0; rounds--) {
      entries = [commitChange(topic, directory)];
      commitChange(main, monorepo.pickDirectory(directory.area));
    }
    commit(main, entries, `Merge branch '${topicName(random)}'\n`, topic);
  }

  function tag(target: string): void {
    const name = `v${1 + Math.floor(tags.length / 100)}.${Math.floor(tags.length / 5) % 20}.${tags.length % 5}`;
    const text = `object ${target}\ntype commit\ntag ${name}\ntagger ${signature()}\n\nRelease ${name}\n`;
    tags.push({ name, id: store.write("tag", text).toString("hex"), commit: target });
  }

  while (store.remaining > MAX_COMMIT_OBJECTS + COMMIT_OBJECTS + 1) {
    const tagIsDue = store.remaining <= (objects * (tagCount - tags.length)) / (tagCount + 1);
    const topicFits = store.remaining > MAX_TOPIC_OBJECTS + MAX_COMMIT_OBJECTS;
    if (main.tip !== undefined && tagIsDue) tag(main.tip);
    else if (main.tip !== undefined && topicFits && random.oneIn(8)) mergeTopic();
    else commitChange(main, monorepo.pickDirectory());
  }

  // A file in the root costs exactly one object, so the last commit can use up whatever is left.
  const examples = Array.from({ length: store.remaining - COMMIT_OBJECTS }, (_, i) =>
    monorepo.addFile(`example-${i + 1}.ts`),
  );
  return { head: commit(main, examples, "Add examples\n"), commits, tags };
}
