import type { OidexError } from "../errors.js";
import type { Candidate } from "../types.js";

/**
 * A revision, as text or as bytes. In text, and in every string that oidex returns, a byte that is not
 * UTF-8 is the lone surrogate U+DC00 plus that byte, so any returned name can be passed back.
 */
export type Name = string | Uint8Array;

/** One name, or a list of them. */
export type Names = Name | readonly Name[];

export interface BulkOptions {
  signal?: AbortSignal;
}

export interface Found {
  status: "found";
  oid: string;
  /** The full name of the ref, when the name is just a ref. Symbolic refs are followed. */
  ref?: string;
  /** For `<rev>:<path>` and `:<path>`: the entry's mode, such as `0o100644`, and its path from the top. */
  mode?: number;
  path?: string;
  /** For `<rev>:<path>`: the tree that the path starts from. */
  tree?: string;
}

export interface Missing {
  status: "missing";
  /** Git's explanation, where it has one. */
  reason?: string;
}

export interface Ambiguous {
  status: "ambiguous";
  prefix: string;
  candidates: Candidate[];
}

export type Lookup = Found | Missing | Ambiguous;

/** One name's answer in a bulk call. What a single call would throw is a result here. */
export type Result<T> = ({ status: "found" } & T) | Missing | Ambiguous | { status: "error"; error: OidexError };
