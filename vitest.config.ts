import { defineConfig } from "vitest/config";

export default defineConfig({
  // End-to-end tests start dozens of processes each. The limit only catches one that hangs.
  test: {
    include: ["test/**/*.test.ts"],
    maxWorkers: "100%",
    // No test changes a module or a global, so a worker can serve many files.
    isolate: false,
    testTimeout: Number(process.env.TEST_TIMEOUT ?? 600_000),
  },
});
