import { type Config, textOf } from "../setup/config.js";
import type { ByteString } from "../text.js";

/** Every remote that has a setting. Git takes no name that starts with a slash. */
export function remoteNames(config: Config): ByteString[] {
  return [...new Set(config.entries.flatMap(({ key }) => /^remote\.([^/].*)\.[^.]+$/s.exec(key)?.[1] ?? []))];
}

/** The URL under the `url.<base>.<rule>` that matches most of it, or undefined if none does. */
function rewritten(url: ByteString, rule: "insteadof" | "pushinsteadof", config: Config): ByteString | undefined {
  let best: { base: ByteString; length: number } | undefined;
  for (const entry of config.entries) {
    const [, base, variable] = /^url\.(.*)\.([^.]+)$/s.exec(entry.key) ?? [];
    if (variable !== rule) continue;
    const start = textOf(entry);
    if (url.startsWith(start) && (!best || start.length > best.length)) best = { base, length: start.length };
  }
  return best && best.base + url.slice(best.length);
}

/** An empty value clears the list so far. */
function urlsOf(key: ByteString, config: Config): ByteString[] {
  const urls = config.all(key).map(textOf);
  return urls.slice(urls.lastIndexOf("") + 1);
}

/** Where a push goes, given a remote's `url` and `pushurl` values. */
function pushTargets(urls: ByteString[], pushUrls: ByteString[], config: Config): ByteString[] {
  const plain = (url: ByteString): ByteString => rewritten(url, "insteadof", config) ?? url;
  if (pushUrls.length > 0) return pushUrls.map(plain);
  const forPushing = urls.flatMap((url) => rewritten(url, "pushinsteadof", config) ?? []);
  return forPushing.length > 0 ? forPushing : urls.map(plain);
}

/** The remote whose refs track a push. A URL stands for the remote that pushes there, if just one does. */
export function trackingRemote(nameOrUrl: ByteString, config: Config): ByteString {
  const names = remoteNames(config);
  if (names.includes(nameOrUrl)) return nameOrUrl;
  const [target] = pushTargets([nameOrUrl], [], config);
  const matching = names.filter((name) =>
    pushTargets(urlsOf(`remote.${name}.url`, config), urlsOf(`remote.${name}.pushurl`, config), config).includes(
      target,
    ),
  );
  return matching.length === 1 ? matching[0] : nameOrUrl;
}
