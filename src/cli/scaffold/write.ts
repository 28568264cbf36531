import { lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Text by the path of its file. */
export type Files = Record<string, string>;

/** Writes all of the files, or none if one of them is already there. */
export function writeNew(folder: string, files: Files): void {
  const paths = Object.keys(files);
  const taken = paths.filter((path) => lstatSync(join(folder, path), { throwIfNoEntry: false }));
  if (taken.length > 0) {
    throw new Error(`Nothing was written, because ${join(folder, taken[0])} exists already`);
  }
  for (const path of paths) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    // These hold keys.
    writeFileSync(join(folder, path), files[path], {
      flag: "wx",
      mode: path === ".env" || path === ".dev.vars" ? 0o600 : 0o666,
    });
  }
}
