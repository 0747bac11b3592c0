import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { open } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const repo = Repo.init();
const first = repo.commit("first", { a: "1" });
const second = repo.commit("second", { b: "1" });
repo.git("tag", "v1");

test("a glob may be bytes from another realm", () => {
  const match = runInNewContext("new Uint8Array([118, 42])");
  expect(open(repo).describe("HEAD", { tags: true, match })?.text).toBe("v1");
});

test("a commit's tree and parents survive an encoding that garbles its header", () => {
  const tree = repo.git("rev-parse", "HEAD^{tree}");
  const people = "author a <a@x> 1 +0000\ncommitter a <a@x> 1 +0000";
  for (const message of ["hi\n", "hi!\n"]) {
    const text = `tree ${tree}\nparent ${second}\n${people}\nencoding UTF-16\n\n${message}`;
    const oid = repo.pipe(text, "hash-object", "-w", "--literally", "-t", "commit", "--stdin");
    expect(open(repo).commit(oid)).toMatchObject({ tree, parents: [second] });
  }
});

test("a log takes its paths and dates when it is called", async () => {
  const [path, since] = [Buffer.from("a"), new Date(0)];
  const log = open(repo).log("HEAD", { paths: [path], since });
  path.write("b");
  since.setFullYear(2099);
  expect((await log.next()).value?.oid).toBe(first);
});
