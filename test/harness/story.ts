import { symlinkSync } from "node:fs";
import { Repo } from "./sandbox.js";

/** A small project with a bit of everything: merges, nested tags, reflogs, remotes, links and a subdirectory. */
export function storyRepo(...options: string[]) {
  const repo = Repo.init(...options);
  repo.commit("first", {
    "README.md": "hello\n",
    "package.json": '{"version":"1.0.0"}\n',
    "src/main.c": "int main;\n",
    "src/lib/util.c": "1\n",
  });
  repo.git("tag", "light");
  repo.commit("fix the parser");
  repo.git("tag", "-am", "release one", "v1.0");
  repo.git("-c", "advice.nestedTag=false", "tag", "-am", "nested", "nested", "v1.0");
  repo.git("tag", "-am", "a tree", "tree-tag", "HEAD^{tree}");
  repo.git("tag", "blob-tag", "HEAD:README.md");
  repo.git("switch", "-qc", "topic");
  repo.commit("topic work");
  repo.commit("!bang and more");
  repo.git("switch", "-qc", "with@sign", "main");
  repo.commit("side work");
  repo.git("switch", "-q", "main");
  const links = {
    link: "README.md",
    "src/up": "../README.md",
    dirlink: "src/lib",
    out: "../outside",
    absolute: "/etc/hosts",
    broken: "nowhere",
    loop: "loop",
  };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, repo.path(path));
  repo.commit("add links", { "@{u}": "odd\n", "with space.txt": "s\n", "package.json": '{"version":"1.1.0"}\n' });
  repo.time += 1000;
  repo.git("merge", "-q", "--no-ff", "-m", "merge topic", "topic");
  for (const remote of ["origin", "fork"]) {
    repo.git("init", "-q", "--bare", "--template=", ...options, `../${remote}.git`);
    repo.git("remote", "add", remote, `../${remote}.git`);
  }
  repo.git("push", "-qu", "origin", "main", "topic");
  repo.git("remote", "set-head", "origin", "main");
  repo.git("branch", "-q", "--set-upstream-to=main", "with@sign");
  repo.time += 1000;
  repo.git("merge", "-q", "--no-ff", "-m", "merge side", "with@sign");
  repo.git("push", "-q", "fork", "main");
  repo.commit("last");
  repo.git("branch", "twin", "HEAD~1");
  repo.git("tag", "twin", "HEAD~2");
  repo.git("fetch", "-q", "origin");
  return repo;
}
