import { afterAll } from "vitest";
import { removeScratch } from "./sandbox.js";

afterAll(removeScratch);
