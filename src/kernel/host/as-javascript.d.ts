/** Starts an instance of the kernel as JavaScript, and returns its exports. The build writes `as-javascript.js`. */
export function instantiate(imports: object): unknown;
