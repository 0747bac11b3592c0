/** The files that a program or a thread starts from. */
export const ENTRIES: Record<string, string> = {
  index: "./src/index.ts",
  docusaurus: "./src/sites/docusaurus.ts",
  eleventy: "./src/sites/eleventy.ts",
  cli: "./src/cli/main.ts",
  worker: "./workers/shard.ts",
};

/**
 * Which file of `dist/` each module goes to. Loading code is most of a short run, and each file costs about half
 * a millisecond more. So `core` has what opening a repository and reading a ref need, `objects` has what the first
 * object adds to that, and each other chunk is what many runs do without.
 *
 * A module goes with the longest of these paths that its own starts with. Each command has a chunk of its own.
 */
const FOLDERS: Record<string, string> = {
  objects: "abbrev/ formats/ history/ kernel/ objects/",
  core: "formats/refs/",
  history: "history/reach/ history/walk/",
  bulk: "batch/ library/tables/",
  contents: "batch/contents/",
  ahead: "batch/ahead/ kernel/ahead/",
  cache: "cache/ formats/cache/",
  changes: "changes/ library/changes/",
  renames: "changes/renames/ changes/follow/ library/changes/file-histories",
  dates: "library/dates/ sites/",
  describe: "describe/ library/describe/",
  refs: "library/refs/ refs/listing/",
  trees: "objects/trees/",
  watch: "platform/watch/",
  encodings: "encodings/",
  mailmap: "mailmap/",
  syntax: "syntax/",
  date: "syntax/date/",
  pattern: "syntax/pattern/",
  command: "cli/",
};

/** The modules that most users of their folder never need, or that are needed without the rest of it. */
const EXCEPTIONS: Record<string, string> = {
  core: `cache/folder formats/config-file formats/ids/oid kernel/layout kernel/commits/layout platform/watch/subscription
    library/refs/calls library/changes/options library/history/calls library/dates/call`,
  objects: `revision/range library/names/commits library/reading/parsed
    platform/memory/address-space platform/memory/descriptors
    platform/memory/large-memory platform/memory/pages`,
  history: "library/history/ history/log-page recent",
  bulk: "library/names/bulk objects/enumerate",
  reachable: "history/walk/objects history/walk/first-appearances library/tables/reachable",
  stages:
    "batch/names/pipeline batch/names/parse batch/names/start batch/names/steps batch/names/paths batch/names/silent",
  pacing: "batch/schedule/pacer batch/schedule/pool library/pages library/paced-loop",
  pool: "batch/schedule/workers batch/schedule/budget",
  contents: "library/reading/contents objects/stream",
  cache: "history/table/saved",
  changes: "formats/changed-paths",
  refs: "refs/by-target",
  trees: "formats/objects/tree revision/tree-path",
  within: "library/names/within abbrev/range-ids",
  reftable: "formats/refs/reftable refs/reftable",
  "kernel-in-javascript": "kernel/host/as-javascript",
  command: "platform/stdio refs/selection",
  "command-names": "cli/input/name-list cli/output/colour cli/output/records cli/name-command cli/named-objects",
  rare: `abbrev/candidates abbrev/census formats/cursor formats/index-file kernel/host/problems
    library/names/damage library/refs/notes library/unknown-options objects/packs/large-objects objects/packs/pack-order objects/zlib
    refs/log-file refs/refspec refs/remotes refs/tracking revision/diagnose revision/fork-point revision/message-search
    revision/narrow revision/reflog revision/staging setup/promisors`,
};

const LONGEST_FIRST = [...Object.entries(FOLDERS), ...Object.entries(EXCEPTIONS)]
  .flatMap(([chunk, paths]) => paths.split(/\s+/).map((path) => ({ chunk, path })))
  .sort((a, b) => b.path.length - a.path.length);

export function chunkOf(id: string): string | null {
  if (id.endsWith("package.json")) return "core";
  const module = id
    .replaceAll("\\", "/")
    .split(`${process.cwd().replaceAll("\\", "/")}/src/`)
    .at(1);
  if (module === undefined || Object.values(ENTRIES).includes(`./src/${module}`)) return null;
  const command = /^cli\/commands\/([\w-]+)/.exec(module)?.[1];
  return command ? `command-${command}` : (LONGEST_FIRST.find(({ path }) => module.startsWith(path))?.chunk ?? "core");
}
