import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

/** A hash of the bundles, filled in by the build. */
declare const BUILD_ID: string;

// Starts a driver's bundle from V8's compiled code. Git starts a driver for each file, and compiling the bundle would
// take longer than merging a small one. The cache holds the functions that its first run used.

const [driver] = process.argv.splice(2, 1);
const bundle = driver === "keyed" && /\.ya?ml$/i.test(process.argv[7]) ? "keyed-yaml" : driver;
const folder = join(process.env.GIT_DIR ?? ".git", "steadystate", "cache");
const cache = join(folder, bundle);
const stamp = Buffer.from(`${BUILD_ID} ${process.version} ${process.arch}\n`);

function readCache(): Buffer | undefined {
  try {
    const stored = readFileSync(cache);
    return stored.subarray(-stamp.length).equals(stamp) ? stored.subarray(0, -stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

const filename = join(__dirname, `${bundle}.cjs`);
const cachedData = readCache();
// The build writes a bundle in ASCII and as one function, so that it is neither decoded nor copied here.
const script = new Script(readFileSync(filename).toString("latin1"), { filename, cachedData });
script.runInThisContext()(require);

if (!cachedData || script.cachedDataRejected) {
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${cache}.${process.pid}`, Buffer.concat([script.createCachedData(), stamp]), { flush: true });
    renameSync(`${cache}.${process.pid}`, cache);
  } catch {
    // The next run is merely slower.
  }
}

// All is written. Taking the heap apart in good order would only cost time.
process.exit();
