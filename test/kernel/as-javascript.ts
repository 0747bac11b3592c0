import { adoptMemory } from "../../src/kernel/host/memory.js";

// The tests in this folder run twice. The second time they start with this, as where WebAssembly cannot start.
const limit = 2 ** 30;
adoptMemory({ module: undefined, memory: { buffer: new SharedArrayBuffer(limit) }, limit });
