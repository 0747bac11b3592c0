import { symlinkSync } from "node:fs";
import { basename, dirname } from "node:path";
import { asLines, numbered, Repo } from "../harness/sandbox.js";

/** Enough text that a page which moves with an edit can be followed, and unlike any other page's. */
export function textOf(word: string) {
  return asLines(numbered(20, `${word} ${word} ${word} `));
}

/** Commits everything, by an author of its own and with an author's date that is not the committer's. */
export function save(repo: Repo, author: string, files: Record<string, string> = {}) {
  repo.time += 100_000;
  for (const [path, text] of Object.entries(files)) repo.write(path, text);
  repo.git("add", "-A");
  repo.git("commit", "-qm", author, `--author=${author} <${author}@example.com>`, `--date=${repo.time - 40_000} +0000`);
}

/** What git prints in a file's own folder, of the commit that last updated it and of the one that created it. */
export function loggedDates(repo: Repo, file: string, format = "%H") {
  return [[], ["--follow", "--diff-filter=A"]].map((flags) =>
    repo
      .at(dirname(file))
      .git("--literal-pathspecs", "log", "-1", `--format=${format}`, ...flags, "--", basename(file)),
  );
}

/**
 * A repository whose folder `site` has pages in every kind of place. `pageOf` gives the text of a page by its name.
 * The paths that it returns count from `site`.
 */
export function scatteredSite(pageOf = textOf) {
  const repo = Repo.init();
  const [part, sibling] = ["part", "sibling"].map((name, index) => {
    repo.git("init", "-q", "-b", "main", "--template=", `../${name}`);
    const other = Object.assign(repo.at(`../${name}`), { time: repo.time - (index + 1) * 1_000_000 });
    save(other, `${name}-first`, { [`pages/${name}.md`]: pageOf(name) });
    save(other, `${name}-second`, { [`pages/${name}.md`]: `${pageOf(name)}more\n` });
    return other;
  });
  save(repo, "ann", {
    ".gitignore": "node_modules\ndraft.md\n",
    ".mailmap": "Ann Mapped <ann@example.com>\n",
    "site/docs/plain.md": pageOf("plain"),
    "manual/linked.md": pageOf("linked"),
  });
  save(repo, "bob", { "site/docs/old.md": pageOf("moved") });
  repo.git("mv", "site/docs/old.md", "site/docs/moved.md");
  save(repo, "cat", { "site/docs/moved.md": `${pageOf("moved")}more\n` });
  save(repo, "dan", { "manual/linked.md": `${pageOf("linked")}more\n` });
  symlinkSync("../../manual", repo.path("site/docs/manual"));
  repo.git("submodule", "add", "-q", part.dir, "site/docs/part");
  save(repo, "eve");
  repo.write("site/docs/draft.md", pageOf("draft"));
  const pages = {
    plain: "docs/plain.md",
    moved: "docs/moved.md",
    linked: "docs/manual/linked.md",
    part: "docs/part/pages/part.md",
    sibling: "../../sibling/pages/sibling.md",
    draft: "docs/draft.md",
  };
  return { repo, site: repo.at("site"), sibling, pages };
}

/** A clone beside the repository, with a work tree. */
export function cloneOf(repo: Repo, name: string, ...options: string[]) {
  repo.git("config", "uploadpack.allowFilter", "true");
  repo.git("clone", "-q", ...options, `file://${repo.dir}`, `../${name}`);
  return repo.at(`../${name}`);
}
