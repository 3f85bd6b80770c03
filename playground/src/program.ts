// A program with all that it needs to run, and how it is read back from where it was kept.

import type { Request } from "../generated/vm.js";

export type Program = Request;

/** Of a file that is opened, or of what a link unpacks to. */
export const MOST_BYTES = 4 << 20;

export function parseProgram(json: string): Program | undefined {
  try {
    const { name, text, args, input } = JSON.parse(json) as Record<string, unknown>;
    if (typeof name === "string" && typeof text === "string" && typeof args === "string" && typeof input === "string") {
      return { name, text, args, input };
    }
  } catch {
    // Then it is no program either.
  }
  return undefined;
}
