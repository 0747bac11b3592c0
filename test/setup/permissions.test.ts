import { mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { describe, expect, test } from "vitest";
import { expectPinned, expectSame } from "../harness/compare.js";
import { asLines, Repo, ROOT } from "../harness/sandbox.js";
import { canDropPrivileges, unprivileged, withMode } from "../harness/unprivileged.js";

const LIBRARY = createRequire(`${ROOT}/`).resolve("oidex");

/** What an expression gives in a new process, or the code and path of what it throws. */
function evaluated(repo: Repo, expression: string, flags: string[] = []) {
  const program = `const { openRepository } = require(${JSON.stringify(LIBRARY)});
    try { console.log(${expression}); } catch (error) { console.log(error.code, error.path); }`;
  return repo.run(process.execPath, [...flags, "-e", program]).stdout.trim();
}

describe.runIf(canDropPrivileges())("file modes", () => {
  function withStalePackedRef() {
    const repo = Repo.withTwoCommits();
    repo.git("branch", "team/a", "HEAD~1");
    repo.git("pack-refs", "--all");
    repo.git("branch", "-f", "team/a");
    repo.git("branch", "zebra");
    return unprivileged(repo);
  }

  test.each([0o000, 0o111, 0o444])("a folder of refs with mode %d does not stop a listing", (mode) => {
    const repo = withStalePackedRef();
    withMode(repo.path(".git/refs/heads/team"), mode, () => {
      expect(expectSame(repo, "rev-parse --symbolic --glob=heads/[mz]*").stdout).toContain("zebra");
      expectPinned(repo, "rev-parse --all");
    });
  });

  test.each(["team", "team/a"])("a ref behind a forbidden %s never takes its old packed value", (path) => {
    const repo = withStalePackedRef();
    withMode(repo.path(`.git/refs/heads/${path}`), 0, () => {
      expect(expectSame(repo, "rev-parse --verify team/a").status).toBe(128);
      expect(evaluated(repo, 'openRepository(".").lookup("team/a")')).toBe(`io ${repo.path(".git/refs/heads/team/a")}`);
    });
  });

  test("a ref in a folder that cannot be listed still hides a short id", () => {
    const repo = unprivileged(Repo.withTwoCommits());
    const short = repo.git("rev-parse", "--short", "HEAD");
    repo.git("tag", short, "HEAD~1");
    withMode(repo.path(".git/refs/tags"), 0o111, () => {
      expectSame(repo, "cat-file --batch-check", { input: asLines(Array(50).fill(short)) });
    });
  });

  test.each([".git", ".git/HEAD", ".git/refs", ".git/objects"])("a search passes over a forbidden %s", (path) => {
    const outer = Repo.withTwoCommits();
    outer.git("init", "-q", "--template=", "inner");
    const inner = unprivileged(outer.at("inner"));
    withMode(inner.path(path), 0, () => {
      expect(expectSame(inner, "rev-parse --show-toplevel").stdout).toBe(`${outer.dir}\n`);
    });
  });

  test("a forbidden user file is passed over, and a forbidden include is not", () => {
    const repo = unprivileged(Repo.withTwoCommits());
    repo.write("../private/config", "[core]\nabbrev = 12\n");
    const file = repo.path("../private/config");
    withMode(repo.path("../private"), 0, () => {
      expect(expectSame(repo, "rev-parse --short HEAD", { env: { GIT_CONFIG_GLOBAL: file } }).status).toBe(0);
      expect(expectSame(repo, `-c include.path=${file} rev-parse --short HEAD`).status).toBe(128);
    });
  });
});

describe("under Node's permission model", () => {
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";

  function confined() {
    const home = Repo.empty();
    home.write("../.gitconfig", "[core]\nabbrev = 12\n");
    mkdirSync(home.path("inner"));
    const repo = home.at("inner", { GIT_CONFIG_NOSYSTEM: undefined, PWD: home.home });
    repo.git("init", "-q", "--template=");
    return {
      repo,
      oid: repo.commit("one"),
      flags: [flag, `--allow-fs-read=${ROOT}/*`, `--allow-fs-read=${home.dir}/*`],
    };
  }

  test("a repository opens without the user's and the system's settings", () => {
    const { repo, oid, flags } = confined();
    expect(evaluated(repo, 'openRepository(".").abbreviate("HEAD")')).toBe(oid.slice(0, 12));
    expect(evaluated(repo, 'openRepository(".").abbreviate("HEAD")', flags)).toBe(oid.slice(0, 7));
  });

  test("an alternate that is out of reach is an error, and not a miss", () => {
    const { repo, flags } = confined();
    const other = Repo.withTwoCommits();
    repo.write(".git/objects/info/alternates", `${other.path(".git/objects")}\n`);
    const lookup = `openRepository(".").lookup("${other.git("rev-parse", "HEAD")}").status`;
    expect(evaluated(repo, lookup, flags)).toBe(`io ${other.path(".git/objects")}`);
  });
});
