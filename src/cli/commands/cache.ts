import { CacheFolder } from "../../cache/folder.js";
import { expected } from "../../errors.js";
import { cacheFileBound } from "../../formats/cache/column.js";
import { saveHistory } from "../../library/refs/list.js";
import { toText } from "../../text.js";
import type { Command, Context } from "../context.js";
import { forEveryObject } from "../every-object.js";
import { usageOf } from "../help.js";
import { parseOptions } from "../input/options.js";
import { fatal, printable, usageError } from "../output/messages.js";
import { formatOf, writeRecord } from "../output/records.js";

interface Coverage {
  packs: number;
  objects: number;
  cached: number;
  /** How many the saved commit table has. */
  commits: number;
}

function megabytes(bytes: number): string {
  return `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

/** How much of this repository the files on disk know. Undefined outside a repository. */
async function coverageOf(context: Context): Promise<Coverage | undefined> {
  try {
    const { packs } = context.session.objects.store.packSet();
    const columns = [...((await context.engine.searcher.openCache())?.of(packs).values() ?? [])];
    const objects = packs.reduce((sum, pack) => sum + pack.index.table.count, 0);
    const table = context.connection.savedTable()?.open(context.session.regions);
    const commits = table ? table.table.count - new Set(table.unknown).size : 0;
    return {
      packs: packs.length,
      objects,
      commits,
      cached: columns.reduce((sum, column) => sum + column.knownOnDisk(), 0),
    };
  } catch (error) {
    if (expected(error).code !== "not-a-repository") throw error;
    return undefined;
  }
}

async function build(folder: CacheFolder, context: Context): Promise<void> {
  const { packs } = context.session.objects.store.packSet();
  const bytes = packs.reduce((sum, { index }) => sum + cacheFileBound(index.table.count), 0);
  if (bytes > folder.limit)
    throw fatal(`this repository's cache needs up to ${bytes} bytes, and OIDEX_CACHE_LIMIT allows ${folder.limit}`);
  if (!(await context.engine.searcher.openCache())) throw fatal("the cache needs WebAssembly, which cannot start here");
  await forEveryObject({ needsInfo: true, buildsCache: true }, "Caching objects", context, () => {});
  saveHistory(context.session);
}

export const cache: Command = async (args, context) => {
  const usage = usageOf("cache");
  const { options, operands } = parseOptions(args, { "--format": "value" }, usage);
  const format = formatOf(options, usage);
  const [action] = operands;
  if (operands.length !== 1 || !["build", "status", "clear"].includes(action))
    throw usageError("expected build, status or clear", usage);
  const { out } = context;
  const folder = CacheFolder.from(context.env);
  if (!folder) {
    if (action === "build")
      throw fatal("the cache is off: OIDEX_CACHE is 'off', or there is no home folder to keep it in");
    if (format === "text") out.line("The cache is off.");
    else writeRecord(out, format, { folder: null });
    return 0;
  }

  if (action === "build") await build(folder, context);
  const files = folder.files();
  const bytes = files.reduce((sum, { stats }) => sum + stats.size, 0);
  if (action === "clear") for (const { path } of files) folder.remove(path);
  const repository = action === "clear" ? undefined : await coverageOf(context);
  if (format !== "text")
    writeRecord(out, format, {
      folder: toText(folder.path),
      files: files.length,
      bytes,
      limit: folder.limit,
      repository,
    });
  else if (action === "clear")
    out.line(`Removed ${files.length} files, ${megabytes(bytes)}, from ${printable(folder.path)}`);
  else {
    out.line(`folder:     ${printable(folder.path)}`);
    out.line(`size:       ${megabytes(bytes)} of ${megabytes(folder.limit)}, in ${files.length} files`);
    if (repository)
      out.line(
        `repository: ${repository.cached} of ${repository.objects} packed objects, in ${repository.packs} packs\nhistory:    ${repository.commits} commits`,
      );
  }
  return 0;
};
