// Checks that the source keeps every promise of every release.
// Usage: deno task api [--record NAME], where --record freezes today's surface as a release.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { breakingChanges } from "./api/compare.ts";
import { currentSurface, type Surface } from "./api/surface.ts";
import { files, root } from "./project.ts";

const RELEASES = "test/project/fixtures/releases";

/** What `current` breaks in any recorded release. */
export function brokenPromises(current: Surface): string[] {
  const releases = files(`${RELEASES}/*.json`);
  if (releases.length === 0) throw new Error(`${RELEASES} has no release to compare with`);
  return releases.flatMap((path) =>
    breakingChanges(JSON.parse(readFileSync(join(root, path), "utf8")), current)
  );
}

if (import.meta.main) {
  const { values: { record } } = parseArgs({ options: { record: { type: "string" } } });
  const current = await currentSurface();
  if (record !== undefined) {
    const text = `${JSON.stringify(current, null, 1)}\n`;
    writeFileSync(join(root, RELEASES, `${record}.json`), text, { flag: "wx" });
  }
  const broken = brokenPromises(current);
  console.log(broken.join("\n") || "Every released name and type still holds.");
  process.exitCode = broken.length > 0 ? 1 : 0;
}
