import { ConfigError } from "../../errors.js";
import type { Stores } from "../../revision/stores.js";
import { commandConfig } from "../../setup/command-config.js";
import { type ByteString, toText } from "../../text.js";
import { badArgument } from "../arguments.js";

/** Every value of a key, in the order that git reads them. As `git config` prints it, a key with no `=` is empty. */
export function configValues(stores: Stores, key: ByteString): string[] {
  let normal: ByteString;
  try {
    normal = commandConfig(() => undefined, [[key, null]])[0].key;
  } catch (error) {
    throw error instanceof ConfigError ? badArgument(error.detail ?? error.message) : error;
  }
  return stores
    .settings()
    .config.all(normal)
    .map(({ value }) => toText(value ?? ""));
}
