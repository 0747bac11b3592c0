import { type Random, seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";

const FOLDERS = ["", "", "a/", "a/", "a/b/", "a/b/c/", "A/", "a.d/", "[id]/", "[id]/b/", "\xc3\xa9/"];
/** Some are also the names of folders, and some sort on either side of a folder's slash. */
const NAMES = ["x.c", "y.c", "README", "a", "b", "a.c", "a0", "b-", "*", "\xc3\xa9.md"];
const MODES = ["100644", "100644", "100644", "100644", "100755", "120000", "160000"];

export const PATHSPECS = [
  ...". a a/ a/b a/b/ a/b/c b b/ A a.d x.c a/x.c a/b/y.c README a0 gone a/gone a//b ./a a/../x.c é é/ é.md".split(" "),
  ...String.raw`* *.c a* a/* a/*.c ?.c */b a/b/* [ab] [id] [id]/*.c [id]/b \* a/\x.c *b/ a/[b]/* a?b *.md`.split(" "),
  ...":(glob)* :(glob)*.c :(glob)**/x.c :(glob)a/** :(glob)a/*/y.c :(glob)a/**/b :(glob)*/ :(glob)a**/x.c".split(" "),
  ...":(icase)a :(icase)A/B :(icase)readme :(icase)*.C :(icase,glob)A/*.c :(literal)* :(literal)[id]".split(" "),
  ...":!a :!a/ :!a/b :^*.c :!b/ :(exclude,icase)A :(exclude,glob)*/x.c :!. :/ :/a :(top)a/b :/!a : ::a".split(" "),
];

export function somePathspecs(random: Random) {
  return numbered(random.pick([1, 1, 1, 2, 2, 3])).map(() => random.pick(PATHSPECS));
}

type Files = Map<string, string>;

function put(files: Files, path: string, entry: string | undefined) {
  for (const other of files.keys())
    if (other === path || other.startsWith(`${path}/`) || path.startsWith(`${other}/`)) files.delete(other);
  if (entry) files.set(path, entry);
}

/**
 * A random history of branches c0, c1 and so on, with few names and few contents, so that changes are often undone or
 * made twice. Merges take some files from each parent, and some change files of their own. HEAD is the last commit.
 */
export function orchard(seed: number, { count = 60, isSkewed = false, options = [] as string[] } = {}) {
  const random = seeded(seed);
  const repo = Repo.init(...options);
  const digits = options.includes("--object-format=sha256") ? 64 : 40;
  const versions: Files[] = [];
  let stream = [1, 2, 3].map((mark) => `blob\nmark :${mark}\ndata 1\n${mark}\n`).join("");
  for (let n = 0; n < count; n++) {
    const wanted = n === 0 || random.below(30) === 0 ? 0 : random.pick([1, 1, 1, 2, 2, 3]);
    const parents = [...new Set(numbered(wanted).map(() => Math.max(0, n - 1 - random.below(5))))];
    const files: Files = new Map(versions[parents[0]]);
    for (const parent of parents.slice(1)) {
      const share = random.pick([0, 1, 2, 2]);
      for (const [path, entry] of versions[parent]) if (random.below(2) < share) put(files, path, entry);
    }
    for (let edits = n === 0 ? 25 : random.pick(parents.length > 1 ? [0, 0, 0, 1] : [0, 1, 2, 4]); edits > 0; edits--) {
      const [mode, content] = [random.pick(MODES), 1 + random.below(3)];
      const entry = `${mode} ${mode === "160000" ? String(content).repeat(digits) : `:${content}`}`;
      put(files, random.pick(FOLDERS) + random.pick(NAMES), random.below(6) === 0 ? undefined : entry);
    }
    versions.push(files);
    const date = 1700000000 + (isSkewed ? (n >> 1) * 20 + random.pick([0, 0, 0, 40, -40, -300]) : n * 10);
    stream +=
      `commit refs/heads/c${n}\nmark :${n + 10}\ncommitter C <c@example.com> ${date} +0000\ndata <<.\n${n}\n.\n` +
      parents.map((parent, index) => `${index === 0 ? "from" : "merge"} :${parent + 10}\n`).join("") +
      `deleteall\n${[...files].map(([path, entry]) => `M ${entry} ${path}\n`).join("")}\n`;
  }
  repo.pipe(stream, "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
  repo.git("update-ref", "HEAD", `c${count - 1}`);
  return repo;
}
