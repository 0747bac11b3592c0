import * as fs from "node:fs";
import { createRequire } from "node:module";

// usage: rivals.mjs <rival> <repository> [<ref, or prefix of tags>]
// Prints what the matching example prints, by way of a published package. It runs beside their node_modules.

interface Changesets {
  getChangedPackagesSinceRef(options: { cwd: string; ref: string }): Promise<{ packageJson: { name: string } }[]>;
}
interface ConventionalChangelog {
  ConventionalGitClient: new (
    cwd: string,
  ) => {
    getSemverTags(options: { prefix: string }): AsyncIterable<string>;
    getRawCommits(options: { from?: string; merges: false; format: string }): AsyncIterable<string>;
  };
}
interface Lerna {
  describeRefSync(options: { cwd: string; match: string }): { lastTagName?: string; refCount: string };
}
interface Docusaurus {
  getFileCommitDate(
    file: string,
    options: { age: "newest"; includeAuthor: true },
  ): Promise<{ timestamp: number; author: string }>;
  getVcsPreset(name: string): {
    initialize(options: { siteDir: string }): void;
    getFileLastUpdateInfo(file: string): Promise<{ timestamp: number; author: string }>;
  };
}
interface SimpleGit {
  Repository: new (
    directory: string,
  ) => {
    getFilesLatestModified(paths: string[]): Record<string, { committerTime: Date; authorName: string }>;
  };
}

const load = createRequire(import.meta.url);
const [rival, cwd, ref] = process.argv.slice(2);
const names = fs.readFileSync(0, "utf8").split("\n").filter(Boolean);
const update = (page: string, milliseconds: number, author: string): string =>
  `${page} ${milliseconds / 1000} ${author}`;

const RIVALS: Record<string, () => Promise<string[]>> = {
  async "@changesets/git"() {
    const changed = await (load("@changesets/git") as Changesets).getChangedPackagesSinceRef({ cwd, ref });
    return changed.map(({ packageJson }) => packageJson.name).sort();
  },
  async "isomorphic-git, walk"() {
    const git = load("isomorphic-git") as typeof import("isomorphic-git");
    const repo = { fs, dir: cwd, cache: {} };
    const [head, other] = await Promise.all(["HEAD", ref].map((name) => git.resolveRef({ ...repo, ref: name })));
    const [base] = await git.findMergeBase({ ...repo, oids: [other, head] });
    const changed: string[] = [];
    await git.walk({
      ...repo,
      trees: [git.TREE({ ref: base }), git.TREE({ ref: head })],
      async map(path, [before, after]) {
        if ((await before?.oid()) === (await after?.oid())) return null;
        if (!/^packages\/[^/]+$/.test(path)) return true;
        const { blob } = await git.readBlob({ ...repo, oid: head, filepath: `${path}/package.json` });
        changed.push(JSON.parse(Buffer.from(blob).toString()).name);
        return null;
      },
    });
    return changed.sort();
  },
  async "@conventional-changelog/git-client"() {
    // It is an ES module, which not every Node can require.
    const { ConventionalGitClient }: ConventionalChangelog = await import(rival);
    const client = new ConventionalGitClient(cwd);
    const lines: string[] = [];
    for await (const tag of client.getSemverTags({ prefix: ref })) lines.push(tag);
    for await (const commit of client.getRawCommits({ from: lines[0], merges: false, format: "%H%n%D%n%s" })) {
      const [oid, decorations, subject] = commit.split("\n");
      const tags = decorations.split(", ").flatMap((name) => /^tag: (.*)/.exec(name)?.[1] ?? []);
      lines.push(`${oid} (${tags.join(", ")}) ${subject}`);
    }
    return lines;
  },
  async "@lerna/describe-ref"() {
    const { describeRefSync } = load("@lerna/describe-ref") as Lerna;
    return names.map((name) => {
      const { lastTagName, refCount } = describeRefSync({ cwd, match: `${name}@*` });
      return lastTagName === undefined ? `${name} unreleased` : `${lastTagName} ${refCount}`;
    });
  },
  "@docusaurus/utils"() {
    const { getFileCommitDate } = load("@docusaurus/utils") as Docusaurus;
    const ask = (page: string): Promise<string> =>
      getFileCommitDate(`${cwd}/${page}`, { age: "newest", includeAuthor: true }).then(({ timestamp, author }) =>
        update(page, timestamp, author),
      );
    return Promise.all(names.map(ask));
  },
  "@docusaurus/utils, git-eager"() {
    const vcs = (load("@docusaurus/utils") as Docusaurus).getVcsPreset("git-eager");
    vcs.initialize({ siteDir: cwd });
    return Promise.all(
      names.map((page) =>
        vcs.getFileLastUpdateInfo(`${cwd}/${page}`).then(({ timestamp, author }) => update(page, timestamp, author)),
      ),
    );
  },
  async "@napi-rs/simple-git"() {
    const found = new (load("@napi-rs/simple-git") as SimpleGit).Repository(cwd).getFilesLatestModified(names);
    return names.map((page) => update(page, found[page].committerTime.getTime(), found[page].authorName));
  },
  async "isomorphic-git, log"() {
    const git = load("isomorphic-git") as typeof import("isomorphic-git");
    const cache = {};
    const lines: string[] = [];
    for (const filepath of names) {
      const [{ commit }] = await git.log({ fs, dir: cwd, cache, filepath, depth: 1 });
      lines.push(update(filepath, commit.committer.timestamp * 1000, commit.author.name));
    }
    return lines;
  },
};

console.log((await RIVALS[rival]()).join("\n"));
