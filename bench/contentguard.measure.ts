// Scanning must take linear time: ten times the text, about ten times as long.
import { ContentGuard } from "../src/contentguard/mod.ts";
import { report } from "./support/compare.ts";

const UNITS: Record<string, string> = {
  "prose": "The ferry leaves São Paulo at nine, and tickets are sold on the pier until then. ",
  "base64": `${btoa("The ferry leaves at nine, weather permitting.")} `,
  "near misses of the patterns": "curl send secret ignore all the ",
  "one unbroken word": "a",
};

function scanMs(unit: string, characters: number): number {
  const text = unit.repeat(characters / unit.length);
  const times = Array.from({ length: 3 }, () => {
    const guard = new ContentGuard({ patterns: { nested: "(a+)+b!" } });
    const started = performance.now();
    guard.ingest({ trust: "untrusted", text, source: "bench" });
    return performance.now() - started;
  });
  return Math.min(...times);
}

console.log("Scanning 10 MB against 1 MB");
for (const [name, unit] of Object.entries(UNITS)) {
  const [small, large] = [scanMs(unit, 1e6), scanMs(unit, 1e7)];
  report(name, `${(large / small).toFixed(1)}x`, `${small.toFixed(0)} ms, ${large.toFixed(0)} ms`);
}
