import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  // End-to-end tests start dozens of processes each. The limit only catches one that hangs.
  test: {
    include: ["test/**/*.test.ts"],
    // A worker often waits for a process or a timer, so there are more of them than cores.
    maxWorkers: Math.ceil(1.5 * availableParallelism()),
    // A worker serves many files, so a test may spy but not replace a module.
    isolate: false,
    restoreMocks: true,
    testTimeout: Number(process.env.TEST_TIMEOUT ?? 600_000),
  },
});
