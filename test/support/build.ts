import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MAIN = join(ROOT, "dist/cli/main.js");
const LOCK = join(tmpdir(), `millrace-build-${createHash("sha256").update(ROOT).digest("hex").slice(0, 16)}`);
/** No build takes this long, so an older lock was left by a run that was killed. */
const ABANDONED_MS = 120_000;

const modifiedMs = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** A build's last act is to make the command executable, so one that was cut short does not count. */
function isFresh(): boolean {
  const built = statSync(MAIN, { throwIfNoEntry: false });
  if (built === undefined || (built.mode & 0o100) === 0) return false;
  const folders: string[] = JSON.parse(readFileSync(join(ROOT, "tsconfig.build.json"), "utf8")).include;
  return folders.every((folder) =>
    ["", ...readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })].every(
      (path) => modifiedMs(join(ROOT, folder, path)) <= built.mtimeMs,
    ),
  );
}

function takeLock(): boolean {
  const lockedAtMs = modifiedMs(LOCK);
  if (lockedAtMs > 0 && Date.now() - lockedAtMs > ABANDONED_MS) rmSync(LOCK, { recursive: true, force: true });
  return mkdirSync(LOCK, { recursive: true }) !== undefined;
}

/** A build begins by removing dist, so test files that run side by side take turns, and only the first one builds. */
async function buildIfStale(): Promise<string> {
  while (!takeLock()) await sleep(100);
  try {
    if (!isFresh()) await promisify(execFile)(process.execPath, [join(ROOT, "scripts/build.mjs")]);
    return MAIN;
  } finally {
    rmSync(LOCK, { recursive: true, force: true });
  }
}

let building: Promise<string> | undefined;

/** The path of the built command, which is as new as the source. */
export function builtMain(): Promise<string> {
  building ??= buildIfStale();
  return building;
}
