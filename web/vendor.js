// Copies hls.js from node_modules to where the Go build embeds it.
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";

const from = join(import.meta.dirname, "node_modules/hls.js");
const to = join(import.meta.dirname, "static/vendor");

await rm(to, { recursive: true, force: true });
await mkdir(to);
for (const file of ["dist/hls.min.mjs", "dist/hls.worker.js", "LICENSE"]) {
  const text = await readFile(join(from, file), "utf8");
  // The source maps stay behind, so a browser must not be sent looking for them.
  await writeFile(join(to, basename(file)), text.replace(/^\/\/# sourceMappingURL=.*$/m, ""));
}
