// Bundles the extension into one file, and gathers the licences of the libraries in it.

import { writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licences } from "../../scripts/licences.mjs";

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

writeFileSync("dist/third-party-notices.txt", licences(metafile));
