import { UnsupportedError } from "../errors.js";
import { stat } from "../platform/files.js";
import { badValue, type Config, textOf } from "../setup/config.js";
import type { ByteString } from "../text.js";
import { mapThrough, parseRefspec, type Refspec } from "./refspec.js";
import { remoteNames, trackingRemote } from "./remotes.js";
import type { RefStore } from "./store.js";

/** A full ref name, which need not exist, or git's message for why there is none. */
export type Tracking = { ref: ByteString } | { problem: ByteString };

const PUSH_MODES = ["nothing", "matching", "simple", "upstream", "tracking", "current"];

/** What an answer is made from. */
interface Sources {
  config: Config;
  refs: RefStore;
  commonDir: ByteString;
}

/** For a remote that has no URL in the settings, git reads a file of its name in a format that it has deprecated. */
function declineOldRemote({ config, commonDir }: Sources, remote: ByteString): void {
  if (/^\.{0,2}$|\//.test(remote) || config.all(`remote.${remote}.url`).length > 0) return;
  const path = ["remotes", "branches"].map((folder) => `${commonDir}/${folder}/${remote}`).find((file) => stat(file));
  if (path) throw new UnsupportedError(`the remote in ${path}: run 'git remote rename ${remote} ${remote}'`);
}

function refspecsOf(sources: Sources, remote: ByteString, direction: "fetch" | "push"): Refspec[] {
  const { config } = sources;
  declineOldRemote(sources, remote);
  return config.all(`remote.${remote}.${direction}`).map((entry) => parseRefspec(textOf(entry), direction));
}

/** `branch` is the name without `refs/heads/`. */
export function upstreamOf(branch: ByteString, sources: Sources): Tracking {
  const { config, refs } = sources;
  const remote = config.text(`branch.${branch}.remote`);
  const [merge] = config.all(`branch.${branch}.merge`).map(textOf);
  if (remote === undefined || merge === undefined) {
    const exists = refs.follow(`refs/heads/${branch}`).oid !== undefined;
    return { problem: exists ? `no upstream configured for branch '${branch}'` : `no such branch: '${branch}'` };
  }
  const ref = mapThrough(refspecsOf(sources, remote, "fetch"), merge);
  if (ref !== undefined) return { ref };
  if (remote !== ".") return { problem: `upstream branch '${merge}' not stored as a remote-tracking branch` };
  const local = refs.matches(merge, false, undefined);
  return { ref: local.length === 1 ? local[0].name : merge };
}

function pushRemoteOf(branch: ByteString, config: Config): ByteString {
  const named =
    config.text(`branch.${branch}.pushremote`) ??
    config.text("remote.pushdefault") ??
    config.text(`branch.${branch}.remote`);
  if (named !== undefined) return named;
  const remotes = remoteNames(config);
  return remotes.length === 1 ? remotes[0] : "origin";
}

/** The remote-tracking ref of the branch that `git push` would update. */
export function pushOf(branch: ByteString, sources: Sources): Tracking {
  const { config } = sources;
  const remote = pushRemoteOf(branch, config);
  if (remote === "") return { problem: `branch '${branch}' has no remote for pushing` };
  const name = `refs/heads/${branch}`;
  const tracked = (destination: ByteString): Tracking => {
    const tracker = trackingRemote(remote, config);
    const ref = mapThrough(refspecsOf(sources, tracker, "fetch"), destination);
    return ref === undefined
      ? { problem: `push destination '${destination}' on remote '${tracker}' has no local tracking branch` }
      : { ref };
  };

  const refspecs = refspecsOf(sources, remote, "push");
  if (refspecs.length > 0) {
    const destination = mapThrough(refspecs, name);
    return destination === undefined
      ? { problem: `push refspecs for '${remote}' do not include '${branch}'` }
      : tracked(destination);
  }
  if (config.boolean(`remote.${remote}.mirror`)) return tracked(name);

  const mode = config.last("push.default", (entry) => {
    if (!PUSH_MODES.includes(textOf(entry))) throw badValue(entry, `malformed value for push.default: ${entry.value}`);
    return entry.value;
  });
  if (mode === "nothing") return { problem: "push has no destination (push.default is 'nothing')" };
  if (mode === "matching" || mode === "current") return tracked(name);
  const upstream = upstreamOf(branch, sources);
  if (mode === "upstream" || mode === "tracking" || "problem" in upstream) return upstream;
  const current = tracked(name);
  return "problem" in current || current.ref === upstream.ref
    ? current
    : { problem: "cannot resolve 'simple' push to a single destination" };
}
