import { joinSlice, pacerFor } from "../../batch/schedule/pacer.js";
import { captureEnvironment } from "../../setup/environment.js";
import { type ByteString, fromText } from "../../text.js";
import {
  badArgument,
  type Caller,
  checkedOptions,
  flag,
  listOf,
  nameOf,
  type OptionTable,
  orNull,
  withCallName,
} from "../arguments.js";
import { BULK_OPTIONS } from "../names/options.js";
import type { Name } from "../results.js";
import { dateFiles } from "./job.js";
import { absolutePath } from "./survey.js";
import type { FileDates, FileDatesOptions, FileDatesResult } from "./types.js";

const OPTIONS = {
  created: flag,
  copies: orNull(flag),
  mailmap: flag,
  ...BULK_OPTIONS,
} satisfies OptionTable<FileDatesOptions>;

/**
 * Finds when some files, and all files in some folders, were last updated and perhaps created. Each file has the answer
 * that git gives in that file's own folder, whichever repository that is in.
 */
export async function fileDates(paths: Iterable<Name>, options?: FileDatesOptions): Promise<FileDates> {
  const env = captureEnvironment(process.env);
  const caller: Caller = { session: { env }, named: (error) => withCallName("fileDates", error) };
  const cwd = fromText(process.cwd());
  const pathOf = (name: unknown, what: string): ByteString => {
    const path = nameOf(name, what);
    if (path === "") throw badArgument(`${what} is empty, and so names no file or folder`);
    return absolutePath(cwd, path);
  };
  try {
    joinSlice();
    const list = Array.from(listOf(paths, "paths"), (name, index) => pathOf(name, `paths[${index}]`));
    const { signal, ...asked } = checkedOptions(options, OPTIONS, caller);
    const survey = await pacerFor({ checkOpen() {} }, signal).run(dateFiles(list, env, asked));
    return {
      get(file: Name): FileDatesResult {
        try {
          const result = survey.resultOf(pathOf(file, "file"));
          return result.status === "error" ? { ...result, error: caller.named(result.error) } : { ...result };
        } catch (error) {
          throw caller.named(error);
        }
      },
    };
  } catch (error) {
    throw caller.named(error);
  }
}
