import { describe, expect, it } from "vitest";
import { Schedule } from "../../src/sync/schedule.js";

function afterSync(interval) {
  const schedule = new Schedule(interval, 0);
  expect(schedule.due(0)).toBe("interval");
  schedule.ended("synced", 0);
  return schedule;
}

describe("a watch's schedule", () => {
  it("waits for a pause in saving, and for the interval", () => {
    const schedule = afterSync(30_000);
    schedule.saved(1000);
    schedule.saved(2500);
    expect([3000, 4500, 4500, 30_000].map((now) => schedule.due(now))).toEqual([1500, "saved", 25_500, "interval"]);
  });

  it("fetches in the end even if saving never pauses", () => {
    const schedule = afterSync(10_000);
    let now = 0;
    for (; typeof schedule.due(now) === "number"; now += 1000) schedule.saved(now);
    expect(now).toBe(40_000);
  });

  it("backs off while the remote is away, whatever is saved, and is back to normal after one success", () => {
    const schedule = afterSync(30_000);
    const waits = [...Array(7).fill("failed"), "synced"].map((how) => {
      schedule.saved(0);
      schedule.ended(how, 0);
      return schedule.due(0) / 1000;
    });
    expect(waits).toEqual([10, 20, 40, 80, 160, 300, 300, 30]);
  });
});
