// What a JavaScript bundle owes the libraries in it.

import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";

/**
 * The licence of each library that esbuild has read.
 * @param {{ inputs: Record<string, unknown> }} metafile
 */
export function licences(metafile) {
  const libraries = new Set(
    Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []),
  );
  const notices = [...libraries].sort().map((library) => {
    const licence = readdirSync(library).find((file) => /^licen[cs]e/i.test(file));
    if (licence === undefined) {
      throw new Error(`${library} has no licence file`);
    }
    return `== ${basename(library)}\n\n${readFileSync(join(library, licence), "utf8")}`;
  });
  return notices.join("\n");
}
