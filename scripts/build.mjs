// Builds dist. npm also runs it as `prepare`: after an install, before packing, and when installing from a git URL.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import buildWasm from "./build-wasm.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** Output goes to standard error, since scripts read the tarball's name from `npm pack`. */
function run(command) {
  const { status } = spawnSync(command, { stdio: ["ignore", 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = "node_modules/typescript/bin/tsc";
// A fresh clone can be packed. The flags undo those that npm passes down from its own command line.
if (!existsSync(compiler)) run("npm ci --include=dev --ignore-scripts --global=false --dry-run=false");

await buildWasm();
rmSync("dist", { recursive: true, force: true });
run(`node ${compiler} -p tsconfig.build.json`);
// The console imports only types from the rest, which is not to be compiled a second time.
run(`node ${compiler} -p services/query/console/browser --noEmit false --noCheck --noResolve`);

// Files such as the console's go beside the compiled code, where they are beside the source.
const isAsset = (path) => (statSync(path).isDirectory() ? !path.endsWith("assembly") : !path.endsWith(".ts"));
for (const folder of JSON.parse(readFileSync("tsconfig.build.json", "utf8")).include) {
  cpSync(folder, join("dist", folder), { recursive: true, filter: isAsset });
}
chmodSync("dist/cli/main.js", 0o755);
