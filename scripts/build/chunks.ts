/**
 * Which file of `dist/` each module goes to. Loading code is most of a short run, and each file costs about half
 * a millisecond more, so `core` has all that a plain question needs, and each other chunk is what many runs do without.
 * The first pattern that matches decides.
 */
const CHUNKS: [pattern: RegExp, name: string][] = [
  [/^cli\/commands\/([\w-]+)/, "command-$1"],
  [/^cli\//, "command"],
  [/^platform\/stdio/, "command"],
  [/^(batch\/schedule\/workers|batch\/scouts\/|platform\/memory\/address-space)/, "pool"],
  [/^(cache\/(?!folder)|formats\/cache\/|history\/table\/(saved|columns))/, "cache"],
  [/^(batch\/contents\/|library\/reading\/(contents|pages|log)|objects\/stream)/, "contents"],
  [/^batch\/names\/(pipeline|parse|start|steps|paths|trial|placement)/, "stages"],
  [/^(batch\/|library\/names\/bulk|objects\/enumerate)/, "bulk"],
  [
    /^(history\/reach\/(?!merge-base)|history\/walk\/(?!queue|options)|library\/history\/(refs|ahead-behind))/,
    "history",
  ],
  [/^library\/history\/describe/, "describe"],
  [/^(library\/names\/within|abbrev\/range-ids)/, "within"],
  [/^(library\/reading\/(parsed|config)|formats\/objects\/person)/, "parsed"],
  [/^syntax\/(date|pattern)\//, "$1"],
  [/^(library\/history\/(changes|last-modified)|formats\/(changed-paths|objects\/tree-pair))/, "changes"],
  [/^(describe|changes)\//, "$1"],
  [/^(formats\/refs\/reftable|refs\/reftable)/, "reftable"],
  [/^(formats\/index-file|formats\/cursor|syntax\/|abbrev\/(candidates|census))/, "rare"],
  [/^(revision\/(staging|reflog|narrow|diagnose|message-search)|refs\/(selection|tracking|refspec))/, "rare"],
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
