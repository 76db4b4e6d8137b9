// Compiles the JSON reader from AssemblyScript, unless the module is newer than its source.
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const FOLDER = fileURLToPath(new URL("../engine/formats/json/simd", import.meta.url));
/** Warning 112 is about passing vectors to JavaScript, which nothing does. */
const FLAGS = "--debug --noAssert --enable simd --runtime stub --importMemory --use abort= --disableWarning 112";
/** Node 20 inlines no WebAssembly, so everything is inlined here, except what is recursive, rare or large. */
const STILL_CALLED = `readContainer appendNull fillWithNulls findKey meet readRest skipEscapedText otherDayAt skipValue
  readDecimal readFloating`.split(/\s+/);

async function compile() {
  const { default: compiler } = await import("assemblyscript/asc");
  let bytes;
  const { error } = await compiler.main(["assembly/index.ts", "--baseDir", FOLDER, "-o", "out", ...FLAGS.split(" ")], {
    stderr: process.stderr,
    writeFile: (_, contents) => (bytes = contents),
  });
  if (error) throw error;
  return bytes;
}

async function optimize(bytes) {
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;
  const module = binaryen.readBinary(bytes);
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals);
  for (const name of STILL_CALLED) {
    binaryen.setPassArgument("no-inline", `*/${name}`);
    module.runPasses(["no-inline"]);
  }
  binaryen.setOptimizeLevel(3);
  binaryen.setAlwaysInlineMaxSize(3000);
  // Profiles then show the functions' names.
  binaryen.setDebugInfo(true);
  module.optimize();
  return module.emitBinary();
}

export default async function buildWasm() {
  const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const target = join(FOLDER, "reader.wasm");
  const sources = readdirSync(join(FOLDER, "assembly")).map((name) => join(FOLDER, "assembly", name));
  const inputs = [...sources, join(FOLDER, "kinds.ts"), fileURLToPath(import.meta.url)];
  if (inputs.some((path) => modifiedMs(path) > modifiedMs(target))) {
    writeFileSync(target, await optimize(await compile()));
  }
}
