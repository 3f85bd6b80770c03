// Makes dist/ from the page's source and the module, and holds it to its size.

import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { licences } from "../../scripts/licences.mjs";
import { menu } from "./examples.mjs";

const MOST_BYTES = 1_500_000;

rmSync("dist", { recursive: true, force: true });
writeFileSync("generated/menu.json", JSON.stringify(menu("..")));
const { metafile } = await build({
  entryPoints: { main: "src/main.ts", worker: "src/worker/main.ts", page: "src/page.css" },
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  format: "esm",
  target: "es2022",
});
copyFileSync("src/index.html", "dist/index.html");
copyFileSync("generated/vm_bg.wasm", "dist/vm.wasm");

const bytes = readdirSync("dist").reduce((sum, file) => sum + gzipSync(readFileSync(`dist/${file}`)).length, 0);
if (bytes > MOST_BYTES) {
  throw new Error(`the page loads ${bytes} bytes compressed, and the limit is ${MOST_BYTES}`);
}
writeFileSync("dist/third-party-notices.txt", licences(metafile));
console.log(`playground/dist is ready, and loads ${Math.round(bytes / 1000)} kB compressed`);
