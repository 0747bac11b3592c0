/**
 * Which file of `dist/` each module goes to. Loading code is most of a short run, and each file costs about half
 * a millisecond more. So `core` has what opening a repository and reading a ref need, `objects` has what the first
 * object adds to that, and each other chunk is what many runs do without. The first pattern that matches decides.
 */
const CHUNKS: [pattern: RegExp, name: string][] = [
  [/^cli\/commands\/([\w-]+)/, "command-$1"],
  [/^cli\/(input\/name-list|output\/(colour|records)|name-command|named-objects)/, "command-names"],
  [/^cli\/output\/row-writer/, "bulk"],
  [/^cli\//, "command"],
  [/^platform\/stdio/, "command"],
  [/^platform\/watch\/(?!subscription)/, "watch"],
  [/^batch\/schedule\/workers/, "pool"],
  [/^kernel\/host\/as-javascript/, "kernel-in-javascript"],
  [/^(cache\/(?!folder)|formats\/cache\/|history\/table\/saved)/, "cache"],
  [/^(batch\/schedule\/pacer|library\/reading\/pages)/, "pacing"],
  [/^library\/reading\/log/, "parsed"],
  [/^(batch\/contents\/|library\/reading\/contents|objects\/stream)/, "contents"],
  [/^(batch\/names\/(pipeline|parse|start|steps|paths|silent)|history\/ancestors)/, "stages"],
  [/^(batch\/|library\/(names\/bulk|tables\/)|objects\/enumerate)/, "bulk"],
  [
    /^(history\/reach\/(?!merge-base|bases|effort)|history\/walk\/(?!queue|options)|library\/history\/ahead-behind)/,
    "history",
  ],
  [/^recent/, "history"],
  [/^library\/options\//, "options"],
  [/^encodings\//, "encodings"],
  [/^(history\/table\/large-dates|revision\/fork-point)/, "rare"],
  [/^(refs\/by-target|library\/history\/refs)/, "refs"],
  [/^library\/history\/describe/, "describe"],
  [/^(library\/names\/within|abbrev\/range-ids)/, "within"],
  [/^library\/reading\/parsed/, "objects"],
  [/^syntax\/(date|pattern)\//, "$1"],
  [/^(library\/history\/(changes|last-modified)|formats\/changed-paths)/, "changes"],
  [/^objects\/trees\/(packed|workspace|entries)/, "trees"],
  [/^(describe|changes)\//, "$1"],
  [/^refs\/selection/, "command"],
  [/^syntax\//, "syntax"],
  [/^(formats\/refs\/reftable|refs\/reftable)/, "reftable"],
  [
    /^(objects\/(zlib|packs\/(large-objects|pack-order))|kernel\/host\/problems|formats\/index-file|formats\/cursor|abbrev\/(candidates|census))/,
    "rare",
  ],
  [/^(revision\/(staging|reflog|narrow|diagnose|message-search)|refs\/(tracking|refspec))/, "rare"],
  [/^(refs\/(remotes|log-file)|setup\/promisors|library\/names\/damage)/, "rare"],
  [/^library\/history\/ranges/, "history"],
  [/^(formats\/objects\/tree|objects\/tree-walker|revision\/tree-path)/, "trees"],
  [/^(formats\/(refs\/|config-file|ids\/oid)|kernel\/(commits\/)?layout)/, "core"],
  [/^(kernel\/|objects\/|history\/|abbrev\/|formats\/|revision\/range|library\/names\/commits)/, "objects"],
  [/^platform\/memory\/(address-space|descriptors|large-memory|pages)/, "objects"],
  [/^/, "core"],
];

export function chunkOf(id: string): string | null {
  if (id.endsWith("package.json")) return "core";
  const path = id
    .replaceAll("\\", "/")
    .split(`${process.cwd().replaceAll("\\", "/")}/src/`)
    .at(1);
  if (path === undefined || path === "index.ts" || path === "cli/main.ts") return null;
  const [pattern, name] = CHUNKS.find(([candidate]) => candidate.test(path)) as [RegExp, string];
  return name.replace("$1", pattern.exec(path)?.[1] ?? "");
}
