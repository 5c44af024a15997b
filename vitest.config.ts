import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** Before a first run vitest takes a short file for a quick one, and would leave the slowest to run alone at the end. */
class EndToEndFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (moduleId.includes("/test/e2e/") ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  // End-to-end tests start dozens of processes each. The limit only catches one that hangs.
  test: {
    include: ["test/**/*.test.ts"],
    sequence: { sequencer: EndToEndFirst },
    // A worker often waits for a process or a timer, so there are more of them than cores.
    maxWorkers: Math.ceil(1.5 * availableParallelism()),
    // A worker serves many files, so a test may spy but not replace a module.
    isolate: false,
    restoreMocks: true,
    testTimeout: Number(process.env.TEST_TIMEOUT ?? 600_000),
  },
});
