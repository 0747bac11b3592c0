import { describe, expect, test } from "vitest";
import { HASHES } from "../../src/formats/ids/oid.js";
import { PackedRefs } from "../../src/formats/refs/packed-refs.js";
import { open } from "../harness/library.js";
import { seeded } from "../harness/random.js";
import { asLines, IS_REFERENCE_GIT, numbered, Repo } from "../harness/sandbox.js";

const HEADER = "# pack-refs with: peeled fully-peeled sorted \n";

describe("packed-refs", () => {
  test.each(["sha1", "sha256"] as const)("gives the same %s refs whether it is searched or read whole", (name) => {
    const random = seeded(1);
    const hash = HASHES[name];
    const id = () => (random.below(50) ? random.hex(hash.digits) : random.hex(hash.digits).toUpperCase());
    const names = numbered(1500).map(
      (n) => `refs/${random.pick(["heads", "tags"])}/${random.hex(random.below(40))}-${n}`,
    );
    const lines = names.sort().map((ref) => `${id()} ${ref}\n${random.below(2) ? `^${id()}\n` : ""}`);
    const read = () => new PackedRefs(Buffer.from(HEADER + lines.join("")), hash, "packed-refs");
    const whole = read();
    for (let calls = 0; calls < lines.length; calls++) whole.all(Infinity);
    expect(whole.all(0)).toEqual([...read().from("")]);
    expect(whole.under("refs/tags/a")).toEqual([...read().from("")].filter(([ref]) => ref.startsWith("refs/tags/a")));
    for (const ref of names.slice(0, 200).flatMap((known) => [known, `${known}x`, known.slice(0, -1)]))
      expect(whole.get("refs/", ref.slice(5))).toEqual(read().get("refs/", ref.slice(5)));
  });

  test.each([
    ["out of order", "refs/heads/b", "refs/heads/a"],
    ["damaged", "refs/heads/a", "refs/heads/b\n^beef"],
  ])("is never read whole if it is %s", (_, ...names) => {
    const text = HEADER + asLines(names.map((name) => `${"1".repeat(40)} ${name}`));
    const refs = new PackedRefs(Buffer.from(text), HASHES.sha1, "packed-refs");
    expect(numbered(4).map(() => refs.all(Infinity))).toEqual([undefined, undefined, undefined, undefined]);
  });
});

describe.each(IS_REFERENCE_GIT ? ["files", "reftable"] : ["files"])("with refs in %s", (format) => {
  function manyRefs() {
    const repo = Repo.withTwoCommits(...(format === "files" ? [] : [`--ref-format=${format}`]));
    const [head, parent] = repo.lines("rev-list", "HEAD");
    const odd = [
      "tags/b1",
      "remotes/o/HEAD",
      "remotes/b2/HEAD",
      "heads/@",
      "heads/FETCH_HEAD",
      `tags/${head.slice(0, 7)}`,
    ];
    const refs = [...numbered(200, "heads/b"), ...odd, "heads/caf\xc3\xa9", "heads/refs/heads/b3", "b4"];
    repo.pipe(asLines(refs.map((ref, at) => `create refs/${ref} ${at % 3 ? head : parent}`)), "update-ref", "--stdin");
    repo.git("tag", "-am", "inner", "inner", parent);
    repo.git("tag", "-am", "outer", "outer", "inner");
    repo.git("pack-refs", "--all");
    repo.git("branch", "-f", "b5", parent);
    repo.git("tag", "-am", "loose", "b7", "outer");
    repo.git("symbolic-ref", "refs/heads/link", "refs/heads/b5");
    return { repo, head, parent };
  }

  test("a long list of refs and other names gives what single calls give, and warns as they do", async () => {
    const { repo, head } = manyRefs();
    const full = open(repo)
      .refs()
      .map(({ name }) => name);
    const short = full.map((name) => name.replace(/^refs\/(\w+\/)?/, ""));
    const others = ["o", "HEAD", "", "nope", "outer^{}", "b1~1", "b9:one.txt", head];
    const mixed = seeded(1).shuffled([...full, ...short, ...others]);
    for (const names of [mixed, [...mixed.slice(0, 9), ...numbered(200).fill(head), ...mixed]]) {
      const [inBulk, singly]: string[][] = [[], []];
      const results = await open(repo, { onWarning: (text) => inBulk.push(text) }).lookupMany(names);
      const library = open(repo, { onWarning: (text) => singly.push(text) });
      expect(results).toStrictEqual(names.map((name) => library.lookup(name)));
      expect(inBulk).toEqual(singly);
      expect(inBulk).toContain("refname 'b1' is ambiguous.");
    }
  });

  test("a snapshot keeps the values that it gave in bulk", async () => {
    const { repo, head, parent } = manyRefs();
    const snapshot = open(repo).snapshot();
    expect((await snapshot.lookupMany(numbered(200, "b")))[9].oid).toBe(parent);
    expect(snapshot.refs({ prefix: "refs/heads/b9" })[0].oid).toBe(parent);
    repo.git("branch", "-f", "b9", head);
    expect([snapshot.resolve("b9"), snapshot.refs({ prefix: "refs/heads/b9" })[0].oid]).toEqual([parent, parent]);
  });

  test("pointsAt in a loop gives what a first call gives, as objects are replaced and arrive", () => {
    const { repo, head, parent } = manyRefs();
    const library = open(repo);
    const check = () => {
      for (const pointsAt of [head, parent, "inner", "outer", "refs/tags/b7", "HEAD^{tree}"])
        expect(library.refs({ pointsAt, prefix: "refs/tags/" })).toEqual(
          open(repo).refs({ pointsAt, prefix: "refs/tags/" }),
        );
    };
    const late = `object ${head}\ntype commit\ntag late\ntagger C <c@x> 1 +0000\n\n`;
    const oid = repo.pipe(late, "mktag");
    repo.git("update-ref", "refs/tags/late", oid);
    repo.run("rm", [repo.loosePath(oid)]);
    check();
    repo.pipe(late, "mktag");
    check();
    expect(library.refs({ pointsAt: head, prefix: "refs/tags/" })).toContainEqual({
      name: "refs/tags/late",
      oid,
      peeled: head,
    });
    repo.git("replace", "refs/tags/b7", oid);
    check();
  });
});
