import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

// Git starts a driver for each file, so for a small one nearly all the time goes into starting. `launch.sh` therefore
// starts Node lean: without V8's compilers, and without giving V8's hash tables a new seed. This loads the driver's
// bundle from V8's code cache, which holds the functions that its first run used.

/** A hash of the bundles, filled in by the build. */
declare const BUILD_ID: string;

/** In bytes of the three versions together. From here on the compilers save more time than they take. */
const WORTH_COMPILING = 24 * 1024;
/** From here on a file with keys made to collide under the known seed could stall the merge. */
const NEEDS_SEED = 3 * 1024 * 1024;
/** Node's own exit status for an option that it does not know. The launcher then starts it without any. */
const START_PLAIN = 9;

const [driver] = process.argv.splice(2, 1);
const isLean = process.execArgv.length > 0;
const size = process.argv.slice(2, 5).reduce((sum, file) => sum + statSync(file).size, 0);
if (isLean && size > NEEDS_SEED) process.exit(START_PLAIN);

const bundle = driver === "keyed" && /\.ya?ml$/i.test(process.argv[7]) ? "keyed-yaml" : driver;
const folder = join(process.env.GIT_DIR ?? ".git", "steadystate", "cache");
// V8 refuses a cache that was made under other options.
const cache = join(folder, isLean ? bundle : `${bundle}-plain`);
const stamp = Buffer.from(`${BUILD_ID} ${process.version} ${process.arch}\n`);

function readCache(): Buffer | undefined {
  try {
    const stored = readFileSync(cache);
    return stored.subarray(-stamp.length).equals(stamp) ? stored.subarray(0, -stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function withCompilers(work: () => void): void {
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  setFlagsFromString("--opt --sparkplug");
  work();
  setFlagsFromString("--no-opt --no-sparkplug");
}

const filename = join(__dirname, `${bundle}.cjs`);
const cachedData = readCache();
// The build writes a bundle in ASCII and as one function, so that it is neither decoded nor copied here.
const script = new Script(readFileSync(filename).toString("latin1"), { filename, cachedData });
const run = (): void => script.runInThisContext()(require);
if (isLean && size > WORTH_COMPILING) withCompilers(run);
else run();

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
