import { afterAll, afterEach } from "vitest";
import { closeOpened } from "./library.js";
import { removeScratch } from "./sandbox.js";

afterEach(closeOpened);
afterAll(removeScratch);
