/** Part of a buffer. Loops pass these around because a `subarray` for each step would cost more than the step. */
export interface Slice {
  bytes: Buffer;
  at: number;
  size: number;
}
