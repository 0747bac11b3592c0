import { describe, expect, test } from "vitest";
import { forger } from "../harness/collide.js";
import { expectPinned, expectSame } from "../harness/compare.js";
import { numbered, Repo } from "../harness/sandbox.js";

// Situations in which other Git readers have failed their users. Reftable has its own file.

function fresh(...options: string[]) {
  const repo = Repo.withTwoCommits(...options);
  return { repo, id: repo.git("rev-parse", "HEAD") };
}

describe("short ids", () => {
  test("a commit wins over a blob with the same prefix wherever a commit is asked for", () => {
    const { repo, id } = fresh();
    const prefix = id.slice(0, 4);
    forger(repo)("blob", prefix);
    expect(expectSame(repo, ["rev-parse", "--verify", prefix]).status).toBe(128);
    expect(
      expectSame(repo, ["rev-parse", `${prefix}^{commit}`, `${prefix}~1`, `${prefix}:one.txt`, `v1-1-g${prefix}`])
        .status,
    ).toBe(0);
    expectSame(repo, ["-c", "core.disambiguate=committish", "rev-parse", prefix]);
    expectSame(repo, "rev-parse --short=4 HEAD");
  });

  test("an ambiguous id is not a missing one", () => {
    const { repo, id } = fresh();
    forger(repo)("commit", id.slice(0, 4));
    expectSame(repo, "cat-file --batch-check", { input: `${id.slice(0, 4)}\n0000000\n${id.slice(0, 12)}\n` });
    expectSame(repo, ["rev-parse", `--disambiguate=${id.slice(0, 4)}`]);
  });

  test("one object in two packs and loose does not collide with itself", () => {
    const { repo, id } = fresh();
    repo.git("repack", "-qa");
    repo.commit("three");
    repo.git("repack", "-qa");
    expectSame(repo, ["rev-parse", id.slice(0, 5)]);
    expectSame(repo, ["rev-parse", "--short=4", id]);
  });

  test("the default length grows with the packed objects, at exactly git's count", () => {
    const { repo } = fresh();
    repo.importBlobs(numbered(16383));
    expect(expectSame(repo, "rev-parse --short HEAD").stdout).toHaveLength(8);
    repo.importBlobs(["one more"]);
    expect(expectSame(repo, "rev-parse --short HEAD").stdout).toHaveLength(9);
  });

  test("a branch named like a short id wins, and one named like a full id loses", () => {
    const { repo, id } = fresh();
    repo.git("branch", id, "HEAD~1");
    repo.git("branch", id.slice(0, 8), "HEAD~1");
    expectPinned(repo, ["rev-parse", id]);
    expectSame(repo, ["rev-parse", id.slice(0, 8)]);
  });

  test("input may have CRLF, upper case, blank lines and no last newline", () => {
    const { repo, id } = fresh();
    const input = `${id.slice(0, 9)}\r\n${id.toUpperCase()}\r\n\nHEAD`;
    expectSame(repo, "cat-file --batch-check", { input });
    expectSame(repo, "cat-file --batch-check", { input: `${input}\n`.repeat(100) + id });
  });
});

describe("refs", () => {
  test("a name may end in an at sign", () => {
    const { repo } = fresh();
    expectSame(repo, "rev-parse --verify topic@");
    repo.git("branch", "topic@", "HEAD~1");
    expectSame(repo, "rev-parse topic@ @ @~1");
  });

  test("the push remote may differ from the upstream", () => {
    const { repo } = fresh();
    for (const remote of ["origin", "fork"]) {
      repo.git("init", "-q", "--bare", `../${remote}`);
      repo.git("remote", "add", remote, `../${remote}`);
    }
    repo.git("push", "-qu", "origin", "main");
    repo.commit("three");
    repo.git("push", "-q", "fork", "main");
    repo.git("config", "remote.pushDefault", "fork");
    expectSame(repo, "rev-parse @{push}");
    expect(expectSame(repo, "-c push.default=current rev-parse --symbolic-full-name @{push} @{U}").stdout).toContain(
      "fork",
    );
  });

  test("packed-refs may be unsorted and have no header", () => {
    const { repo, id } = fresh();
    repo.write(".git/packed-refs", ["z", "a", "m"].map((name) => `${id} refs/tags/${name}\n`).join(""));
    expect(expectSame(repo, "rev-parse a m z --symbolic --tags").status).toBe(0);
  });

  test("a linked work tree sees packed refs", () => {
    const { repo } = fresh();
    repo.git("worktree", "add", "-q", "../side", "-b", "side", "HEAD~1");
    repo.git("pack-refs", "--all");
    expectSame(repo.at("../side"), "rev-parse HEAD main --abbrev-ref HEAD --git-dir --git-common-dir --show-toplevel");
  });
});

describe("repositories", () => {
  test("a repack under a running process loses nothing", async () => {
    const { repo } = fresh();
    repo.git("repack", "-qad");
    using server = repo.serve(["cat-file", "--batch-check"]);
    const check = async (name: string) =>
      expect(await server.ask(name)).toBe(repo.pipe(name, "cat-file", "--batch-check"));
    await check("HEAD");
    const three = repo.commit("three");
    repo.git("repack", "-qad");
    for (const name of [three.slice(0, 7), "HEAD", "HEAD~2:one.txt"]) await check(name);
  });

  test("a pack with no index is passed over", () => {
    const { repo } = fresh();
    repo.git("repack", "-qad");
    repo.write(".git/objects/pack/pack-unfinished.pack", "partial\n");
    expectSame(repo, "cat-file -t HEAD");
  });

  test("SHA-256 works, packed and loose", () => {
    const { repo, id } = fresh("--object-format=sha256");
    repo.git("repack", "-qad");
    repo.commit("three");
    expectSame(repo, ["rev-parse", "--show-object-format", "HEAD", id.slice(0, 7), id.slice(0, 40), ":one.txt"]);
    expectSame(repo, "cat-file -p HEAD^{tree}");
  });

  test("a shallow clone ends at its boundary", () => {
    const { repo } = fresh();
    const old = repo.git("rev-parse", "HEAD~1");
    repo.git("clone", "-q", "--depth", "1", `file://${repo.dir}`, "../shallow");
    for (const args of [`${old} --is-shallow-repository`, `--verify ${old}^{commit}`, "--verify HEAD~1"])
      expectSame(repo.at("../shallow"), `rev-parse ${args}`);
  });

  test("a setting in an included file counts", () => {
    const { repo } = fresh();
    repo.write(".git/extra", "[core]\n\tabbrev = 12\n");
    repo.git("config", "include.path", "extra");
    expect(expectSame(repo, "rev-parse --short HEAD").stdout).toHaveLength(13);
  });

  test("the messages that tools match are git's", () => {
    const { repo } = fresh();
    repo.write("untracked", "new\n");
    for (const args of [
      "rev-parse --abbrev-ref origin/HEAD",
      "rev-parse HEAD:untracked",
      "rev-parse --end-of-options main",
      "cat-file blob HEAD:one.txt --",
    ]) {
      expectSame(repo, args);
    }
  });
});
