// Installs the dependencies and compiles the WebAssembly if they are missing or out of date, so that `npm start` and
// `npm test` work in a fresh clone. It is plain JavaScript because nothing that could run TypeScript is there yet.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import buildWasm from "./build-wasm.mjs";

const root = new URL("..", import.meta.url);
const modifiedMs = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modifiedMs("node_modules/.package-lock.json") < modifiedMs("package-lock.json")) {
  const { status } = spawnSync("npm ci --include=dev", { cwd: fileURLToPath(root), stdio: "inherit", shell: true });
  process.exit(status ?? 1);
}
await buildWasm();
