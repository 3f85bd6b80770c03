// Bundles the extension into one file, and gathers the licences of the libraries in it.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});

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
writeFileSync("dist/third-party-notices.txt", notices.join("\n"));
