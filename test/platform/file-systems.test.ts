import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, type TestContext, test } from "vitest";
import { openRepository } from "../../src/index.js";
import { listUnsorted } from "../../src/platform/files.js";
import { fromText } from "../../src/text.js";
import { newDirectory, numbered, Repo } from "../harness/sandbox.js";

/** Skips the test where the program is absent or may not mount. */
function mounted({ skip }: TestContext, program: string, ...args: string[]) {
  const folder = newDirectory();
  if (process.platform !== "linux" || spawnSync(program, [...args, folder]).status !== 0) skip();
  onTestFinished(() => void spawnSync("sh", ["-c", 'umount -l "$0" || fusermount -uz "$0"', folder]));
  return folder;
}

/** FUSE stands in for a network: what is done in `server` happens behind its caches. */
function overNetwork(context: TestContext, server: Repo) {
  return server.at(
    mounted(context, "bindfs", "--no-allow-other", "-o", "attr_timeout=60,entry_timeout=60", server.dir),
  );
}

test("a ref that another machine moves, makes or deletes is seen at once", async (context) => {
  const server = Repo.withTwoCommits();
  server.git("branch", "old");
  const client = overNetwork(context, server);
  const repository = openRepository(client.dir, { env: client.env });
  onTestFinished(() => repository.close());
  const changes = [
    () => {},
    () => server.commit("three"),
    () => server.git("branch", "new"),
    () => server.git("branch", "-D", "old"),
    () => server.git("pack-refs", "--all"),
    () => server.commit("four"),
    () => server.git("gc", "-q"),
  ];
  for (const change of changes) {
    change();
    // Files that have only just changed are read again in any case.
    await setTimeout(50);
    const ours = [repository.resolve("main"), ...repository.refs().map(({ name, oid }) => `${oid} ${name}`)];
    expect(ours).toEqual([server.git("rev-parse", "main"), ...server.lines("show-ref")]);
    expect(repository.commit("main").subject).toBe(server.git("log", "-1", "--format=%s"));
  }
});

test("nothing on a network is mapped by default, so a pack that another machine deletes ends nothing", async (context) => {
  const server = Repo.withTwoCommits();
  server.importBlobs(numbered(3000).map(() => randomBytes(1000).toString("latin1")));
  server.pipe(numbered(3000, "create refs/tags/").join(" HEAD\n").concat(" HEAD\n"), "update-ref", "--stdin");
  server.git("pack-refs", "--all");
  const client = overNetwork(context, server);
  const ids = server.allIds();
  const mappedAfterReading = async ({ dir, env }: Repo) => {
    const repository = openRepository(dir, { env: { ...env, OIDEX_CACHE: "off" } });
    onTestFinished(() => repository.close());
    expect((await repository.infoMany(ids)).filter((info) => "size" in info)).toHaveLength(ids.length);
    repository.resolve("7");
    return { repository, isMapped: readFileSync("/proc/self/maps", "latin1").includes(`${dir}/`) };
  };
  expect((await mappedAfterReading(server)).isMapped).toBe(true);
  const { repository, isMapped } = await mappedAfterReading(client);
  expect(isMapped).toBe(false);
  const [pack, index] = [".pack", ".idx"].flatMap((extension) => server.packFiles(extension));
  server.git("repack", "-q", "-a", "-k", "-d");
  for (const path of [pack, index]) rmSync(path, { force: true });
  for (const id of ids) expect(repository.read(id).oid).toBe(id);
});

test("where entries have no types, names that are not ASCII are listed in the file system's order", (context) => {
  const image = `${newDirectory()}/image`;
  spawnSync("mkfs.ext4", ["-q", "-O", "^filetype", image, "8M"]);
  const top = `${mounted(context, "mount", "-o", "loop", image)}/josé`;
  mkdirSync(top);
  const repo = Repo.empty().at(top);
  repo.git("init", "-q", "--template=");
  for (const label of ["a", "b", "c"]) repo.importBlobs(numbered(5, label));
  repo.commit("one");
  for (const name of numbered(40, "é")) repo.write(`.git/objects/pack/${name}`, "");
  const theirs = repo.run("ls", ["-UA", "--quoting-style=literal", ".git/objects/pack"]).stdout;
  expect(`${listUnsorted(fromText(repo.path(".git/objects/pack"))).join("\n")}\n`).toBe(theirs);
  const args = ["cat-file", "--batch-all-objects", "--batch-check", "--unordered"];
  // Versions of git differ in their order for packs of the same second.
  const sorted = ({ stdout }: { stdout: string }) => stdout.split("\n").sort();
  expect(sorted(repo.ask(args))).toEqual(sorted(repo.askGit(args)));
});
