import { commitBody, forge, tagBody } from "./collide.js";
import type { Random } from "./random.js";
import { IS_REFERENCE_GIT, numbered, Repo } from "./sandbox.js";

const TIES = ["abc0", "abc1", "abc2", "abc3"];

function importHistory(repo: Repo, digits: number) {
  const data = (text: string) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const file = (path: string, text: string, mode = "100644") => `M ${mode} inline ${path}\n${data(text)}`;
  const long = (n: number) => `${numbered(60, "a line of text ").join("\n")}\n${n}\n`;
  const commits = numbered(36).map((_, n) => {
    const merges = n % 6 === 5 ? [n - 2, ...(n % 12 === 11 ? [n - 5] : [])] : [];
    return [
      `commit refs/heads/${n % 3 === 0 && n > 0 ? "side" : "main"}\nmark :${n + 1}\n`,
      `committer C <c@example.com> ${1600000000 + n * 100 - (n % 7 === 0 ? 450 : 0)} +0000\n${data(`change ${n}`)}`,
      n === 3 ? "from :2\n" : "",
      ...merges.map((parent) => `merge :${parent + 1}\n`),
      file("a", long(n >> 1), n % 8 < 4 ? "100644" : "100755"),
      file("dir/b", long(n % 5)),
      file(`dir/sub/c${n % 4}`, `${n}\n`),
      n % 10 === 4 ? file("turns/inner", "a folder\n") : n % 10 === 8 ? file("turns", "a file\n") : "",
      n === 0 ? ["same", "dir/same", "with space", "é", "br{ace}", "co:lon", "ti~1"].map((path) => file(path, "")) : "",
      n === 0 ? `${file("link", "dir/b", "120000")}${file("dir/up", "../..", "120000")}` : "",
      n === 1 ? `M 160000 ${"12".repeat(digits / 2)} module\n` : "",
    ]
      .flat()
      .join("");
  });
  repo.pipe(Buffer.from(commits.join("")), "-c", "fastimport.unpackLimit=9999", "fast-import", "--quiet");
}

/** Merges, tags of everything, odd paths, short ids with rivals, and refs that hide each other or an id. */
export function mixtureRepo(hash: "sha1" | "sha256") {
  const repo = Repo.init(`--object-format=${hash}`);
  importHistory(repo, hash === "sha1" ? 40 : 64);
  repo.git("reset", "-q", "--hard");
  const [head, older, tree] = repo.lines("rev-parse", "main", "main~7", "main~2:");
  const tag = (name: string, target: string, type: string) =>
    repo.pipe(tagBody(target, type, name), "hash-object", "-w", "-t", "tag", "--stdin");
  const blobs = TIES.map((tie) => forge(repo, "blob", tie, (n) => `${n}`, hash));
  for (const tie of [TIES[0], TIES[1]]) forge(repo, "commit", tie, (n) => commitBody(tree, `${n}`, [head]), hash);
  forge(repo, "tag", TIES[1], (n) => tagBody(older, "commit", `${n}`), hash);
  forge(repo, "tag", TIES[2], (n) => tagBody(tree, "tree", `${n}`), hash);
  const first = tag("v1", older, "commit");
  const refs = {
    "tags/v1": first,
    "tags/v2": tag("v2", head, "commit"),
    "tags/nested": tag("nested", first, "tag"),
    "tags/of-tree": tag("of-tree", tree, "tree"),
    "tags/of-blob": tag("of-blob", blobs[0], "blob"),
    "tags/light": "main~4",
    "tags/twin": "main~1",
    "heads/twin": "side",
    "heads/team/é": "side~1",
    "heads/with@sign": "side~2",
    "heads/origin/main": "main~3",
    "remotes/origin/main": "main~2",
    "heads/cafe": "main~6",
    [`heads/${older.slice(0, 7)}`]: "side",
    [`tags/${tree.slice(0, 4)}`]: "side",
    [`heads/${head}`]: "side~3",
    [`tags/${TIES[3]}`]: "main~8",
    stash: "side~4",
  };
  const updates = Object.entries(refs).map(([name, value]) => `create refs/${name} ${value}\n`);
  repo.pipe(Buffer.from(updates.join("")), "update-ref", "--stdin");
  repo.git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/main");
  repo.git("symbolic-ref", "refs/heads/dangling", "refs/heads/nowhere");
  repo.git("remote", "add", "origin", "../nowhere");
  for (const branch of ["main", "side"]) {
    repo.git("config", `branch.${branch}.remote`, "origin");
    repo.git("config", `branch.${branch}.merge`, "refs/heads/main");
  }
  return repo;
}

const words = (text: string) => text.split(" ");
const REFS = words(
  "HEAD @ main side heads/main refs/heads/side v1 v2 tags/v1 refs/tags/nested nested of-tree of-blob light twin " +
    "heads/twin team/é team with@sign origin origin/main remotes/origin/main cafe CAFE stash dangling nowhere MAIN " +
    "ORIG_HEAD refs/worktree/own bisect/bad main-worktree/HEAD worktrees/linked/HEAD main@{0} @{u} side@{upstream}",
);
const STEPS = words("~ ~0 ~1 ~1 ~2 ~3 ~02 ~9 ~99 ^ ^ ^0 ^1 ^2 ^3 ^{} ^{commit} ^{tree} ^{tag} ^{blob} ^{object}");
const ODD_STEPS = words("^{/change} ^{/1} ^{nope} ^{tree ^! ^@ ^- ~x ~4294967297 ..main } @");
const PATHS = [
  ...words("a a dir dir/ dir/b dir/b dir/sub dir/sub/c0 dir/sub/c3 dir/same same turns turns/ turns/inner link dir/up"),
  ...words("é br{ace} co:lon ti~1 nope dir/nope a/ a/b dir//b /a dir/./b link/ ./b ./a ./"),
  ...["", "with space", ...(IS_REFERENCE_GIT ? ["module", "module/x"] : [])],
];
const WHOLE = [":a", ":0:dir/b", ":1:a", ":nope", ":/change 1", ":/nothing", ":", "^", "~1", "abc", "é"];
/** These end `git cat-file`. */
const FATAL = ["twin@{u}", "main@{99}", "nowhere@{u}~1", "main:../../x", "side@{push}:a"];

/** Makes lists of names. Each list has proportions of its own, since the stages take a run of one form differently. */
export function namesIn(repo: Repo) {
  const ids = repo.allIds();
  const commits = repo.lines("rev-list", "--all");
  const hiding = repo.lines("for-each-ref", "--format=%(refname:lstrip=2)").filter((name) => /^[0-9a-f]+$/.test(name));
  return (random: Random, count: number, kind: "any" | "never fatal") => {
    const cut = (oid: string) => oid.slice(0, random.pick([4, 5, 7, 12, oid.length - 1, oid.length, oid.length]));
    const weighted = <T>(choices: T[]) =>
      choices.flatMap((choice) => new Array<T>(random.pick([1, 2, 8])).fill(choice));
    const starts = weighted([
      () => cut(random.pick(ids)),
      () => cut(random.pick(commits)),
      () => random.pick(commits),
      () => random.pick(REFS),
      () =>
        random.pick([
          random.pick(TIES),
          random.pick(hiding),
          cut(random.hex(ids[0].length)),
          cut(random.pick(commits)).toUpperCase(),
          `v1-3-g${random.pick([cut(random.pick(commits)), random.pick(TIES)])}`,
        ]),
    ]);
    const step = () => random.pick(random.below(20) === 0 ? ODD_STEPS : STEPS);
    const steps = weighted([() => "", () => "", step, () => step() + step(), () => step() + step() + step()]);
    const paths = weighted([() => "", () => "", () => `:${random.pick(PATHS)}`]);
    const whole = kind === "any" ? [...WHOLE, ...FATAL, ""] : WHOLE;
    return Array.from({ length: count }, () =>
      random.below(40) === 0 ? random.pick(whole) : random.pick(starts)() + random.pick(steps)() + random.pick(paths)(),
    );
  };
}
