import { seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";

const PEOPLE = ["Ann <ann@example.com>", "Bo <bo@example.com>", "bo <bo@old.example.com>", "Cy <cy@example.com>"];
const COMMITS_IN_A_ROUND = 12;

const data = (text: string) => `data ${text.length}\n${text}\n`;

/**
 * A monorepo with about `length` commits. In each round, work on the packages goes on beside a topic that edits the
 * docs. The topic is merged, and then a file moves. So no line of history crosses a move, and all versions of git agree.
 */
export function project(length: number, ...options: string[]) {
  const random = seeded(length);
  const repo = Repo.init(...options);
  const line = () => `${random.hex(12)} is a line of a file\n`;
  const paths = [
    ...numbered(60).map((n) => `packages/p${Number(n) % 6}/src/f${n}.ts`),
    ...numbered(12).map((n) => `docs/page${n}.md`),
  ];
  const files = new Map(paths.map((path) => [path, numbered(24).map(line)]));
  const put = (path: string) => `M 100644 inline ${path}\n${data(files.get(path).join(""))}`;
  const some = (folder: string) => random.pick([...files.keys()].filter((path) => path.startsWith(folder)));
  const edit = (path: string) => {
    files.get(path).splice(random.below(24), 1, line());
    return put(path);
  };

  const stream: string[] = [];
  let mark = 0;
  const person = (role: string) => `${role} ${random.pick(PEOPLE)} ${1_600_000_000 + 100 * mark} +0100\n`;
  const commit = (ref: string, subject: string, parents: number[], changes: string[]) => {
    stream.push(
      `commit refs/${ref}\nmark :${++mark}\n${person("author")}${person("committer")}`,
      data(`${subject} ${mark}\n\n${random.hex(40)} is why.\n`),
      ...parents.map((parent, index) => `${index === 0 ? "from" : "merge"} :${parent}\n`),
      ...changes,
    );
    return mark;
  };

  const mailmap = `M 100644 inline .mailmap\n${data(`${PEOPLE[1]} <bo@old.example.com>\n`)}`;
  let main = commit("heads/main", "Start", [], [mailmap, ...paths.map(put)]);
  for (let round = 0; round < length / COMMITS_IN_A_ROUND; round++) {
    const topicRef = `heads/topic/${round}`;
    const pages = numbered(3).map(() => some("docs"));
    let topic = main;
    for (const page of pages) {
      topic = commit(topicRef, "Explain", [topic], [edit(page)]);
      for (const _ of [1, 2]) main = commit("heads/main", "Fix", [main], [edit(some("packages"))]);
    }
    main = commit("heads/main", "Merge", [main, topic], pages.map(put));
    // This one is never merged.
    commit(topicRef, "Try", [topic], [`M 100644 inline trial\n${data(line())}`]);
    const [from, to] = [some("packages"), `packages/p${random.below(6)}/src/moved${round}.ts`];
    files.set(to, files.get(from)).delete(from);
    main = commit("heads/main", "Move", [main], [`D ${from}\n`, round % 3 === 0 ? put(to) : edit(to)]);
    if (round % 5 === 0) stream.push(`tag v${round}\nfrom :${main}\n${person("tagger")}${data(`Release ${round}\n`)}`);
  }
  commit("notes/commits", "Note", [], [`N inline :${main}\n${data("newest\n")}`, `N inline :1\n${data("oldest\n")}`]);

  repo.pipe(stream.join(""), "fast-import", "--quiet");
  repo.git("pack-refs", "--all");
  for (const tip of ["topic/9", "main~1"]) repo.git("update-ref", "refs/remotes/origin/main", tip);
  repo.git("remote", "add", "origin", "../nowhere");
  repo.git("branch", "-q", "--set-upstream-to=origin/main");
  repo.git("config", "mailmap.blob", "v0:.mailmap");
  return repo;
}
