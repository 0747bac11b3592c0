import { execFileSync } from "node:child_process";

export const SHAPE = { packages: 300, pages: 2000, moves: 400, commits: 20_000, tags: 5000, onBranch: 40 } as const;

/**
 * Has git build an npm monorepo with a work tree: packages that are released under tags such as `@scope/pkg7@1.3.0`,
 * a folder of pages, merged topics, and a checked-out branch that has left `main`. Half of the pages are added along
 * the way, and some are moved. Returns the paths that they have at the end.
 */
export function buildWorkspaces(
  git: string,
  directory: string,
  below: (limit: number) => number,
): { packages: string[]; pages: string[] } {
  const packages = Array.from({ length: SHAPE.packages }, (_, index) => `@scope/pkg${index}`);
  const firstPathOf = (page: number): string => `docs/part${page % 40}/page${page}.md`;
  const pages = Array.from({ length: SHAPE.pages / 2 }, (_, page) => firstPathOf(page));
  const data = (text: string): string => `data ${text.length}\n${text}\n`;
  const file = (path: string, text: string): string => `M 644 inline ${path}\n${data(text)}`;
  const stream: string[] = [];
  let mark = 0;
  const who = (): string => `Author ${mark % 50} <author@example.com> ${1_600_000_000 + mark * 600} +0000`;
  const commit = (branch: string, links: string, files: string[]): number =>
    stream.push(
      `commit refs/heads/${branch}\nmark :${++mark}\ncommitter ${who()}\n${data(`Change ${mark}`)}${links}${files.join("")}`,
    ) && mark;
  // Most of a page stays as it is through its edits, and is unlike any other page, so a move can be followed.
  const editPage = (page: number): string => {
    const lines = Array.from({ length: 20 }, (_, line) => `This is line ${line} of page ${page}.\n`);
    return file(pages[page], `${lines.join("")}version ${mark}\n`);
  };
  const addPage = (): string => editPage(pages.push(firstPathOf(pages.length)) - 1);
  /** Every other move also edits the page. */
  const movePage = (page: number, move: number): string => {
    const from = pages[page];
    pages[page] = `docs/part${below(40)}/moved${move}.md`;
    return `R ${from} ${pages[page]}\n${move % 2 === 0 ? editPage(page) : ""}`;
  };
  const edit = (): string =>
    below(3) === 0
      ? editPage(below(pages.length))
      : file(`packages/pkg${below(packages.length)}/src/part${below(8)}.js`, `version ${mark}\n`);

  let main = commit("main", "", [
    file("package.json", '{ "name": "root", "private": true, "workspaces": ["packages/*"] }'),
    ...packages.map((name, index) =>
      file(`packages/pkg${index}/package.json`, JSON.stringify({ name, version: "1.0.0" })),
    ),
    ...pages.map((_, page) => editPage(page)),
  ]);
  for (let tags = 0, moves = 0; mark < SHAPE.commits; ) {
    const progress = mark / SHAPE.commits;
    const files = [edit()];
    if (pages.length < (SHAPE.pages * (1 + progress)) / 2) files.push(addPage());
    else if (moves < SHAPE.moves * progress) files.push(movePage(below(pages.length), moves++));
    else files.push(edit());
    const topic = below(5) === 0 ? `merge :${commit("topic", `from :${main}\n`, files)}\n` : "";
    main = commit("main", `from :${main}\n${topic}`, files);
    for (; tags < (SHAPE.tags * mark) / SHAPE.commits; tags++)
      stream.push(
        `tag ${packages[below(packages.length)]}@1.${tags}.0\nfrom :${main}\ntagger ${who()}\n${data("Release")}`,
      );
  }
  for (let count = 0, tip = main; count < SHAPE.onBranch; count++)
    tip = commit("feature", `from :${tip}\n`, [edit(), edit()]);

  const run = (args: string[], input = ""): unknown => execFileSync(git, ["-C", directory, ...args], { input });
  execFileSync(git, ["init", "-q", "--template=", "-b", "feature", directory]);
  run(["fast-import", "--quiet"], stream.join(""));
  // As a fresh clone has it: one pack, packed refs, and no commit-graph.
  run(["-c", "gc.writeCommitGraph=false", "gc", "-q"]);
  run(["repack", "-adfq"]);
  run(["reset", "-q", "--hard"]);
  return { packages, pages };
}
