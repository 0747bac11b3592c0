import { createHash } from "node:crypto";
import type { Repo } from "./sandbox.js";

export const WHO = "A <a@example.com> 1600000000 +0000";

export function hashObject(type: string, body: string | Buffer, algorithm = "sha1") {
  const bytes = Buffer.from(body as string, "latin1");
  return createHash(algorithm).update(`${type} ${bytes.length}\0`).update(bytes).digest("hex");
}

export function commitBody(tree: string, message: string, parents: string[] = [], who = WHO) {
  return `tree ${tree}\n${parents.map((parent) => `parent ${parent}\n`).join("")}author ${who}\ncommitter ${who}\n\n${message}\n`;
}

export function tagBody(target: string, type: string, name: string) {
  return `object ${target}\ntype ${type}\ntag ${name}\ntagger ${WHO}\n\nrelease ${name}\n`;
}

/** Has git store an object whose id starts with `prefix`, found by trying bodies in turn. */
export function forge(repo: Repo, type: string, prefix: string, body: (attempt: number) => string, algorithm = "sha1") {
  let attempt = 0;
  while (!hashObject(type, body(attempt), algorithm).startsWith(prefix)) attempt++;
  return repo.pipe(body(attempt), "hash-object", "-w", "-t", type, "--stdin");
}

export const KINDS = ["commit", "tree", "blob", "tag of a commit", "tag of a tree", "tag of a blob"] as const;

/** Makes objects of any kind under any prefix, in a repository that has `file` committed. */
export function forger(repo: Repo, file = "one.txt") {
  const [commit, tree, blob] = repo.lines("rev-parse", "HEAD", "HEAD^{tree}", `HEAD:${file}`);
  const targets = { commit, tree, blob };
  let serial = 0;
  return (kind: (typeof KINDS)[number], prefix: string) => {
    const label = `n${serial++}-`;
    if (kind === "blob") return forge(repo, kind, prefix, (n) => `${label}${n}\n`);
    if (kind === "commit") return forge(repo, kind, prefix, (n) => commitBody(tree, label + n, [commit]));
    if (kind === "tree")
      return forge(repo, kind, prefix, (n) => `100644 ${label}${n}\0${Buffer.from(blob, "hex").toString("latin1")}`);
    const type = kind.slice("tag of a ".length) as keyof typeof targets;
    return forge(repo, "tag", prefix, (n) => tagBody(targets[type], type, label + n));
  };
}
