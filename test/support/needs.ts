import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { root } from "../../tools/project.ts";

/** Test options that skip, saying what is missing, unless `present`. */
export function skipUnless(present, missing) {
  if (present) return {};
  console.log(`Skipped: ${missing}`);
  return { skip: missing };
}

/** The path of a program on PATH, in the sbin folders or in `folders`. */
export function findProgram(name, folders = []) {
  return [...process.env.PATH.split(delimiter), "/usr/sbin", "/usr/local/sbin", ...folders]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** Test options that skip when a program is not installed. */
export function needsProgram(name, howToInstall) {
  return skipUnless(findProgram(name), `${name} is not installed (${howToInstall})`);
}

/** A path among the real third-party files, which are not ours to ship. */
export function realData(...parts) {
  return join(process.env.KEELSON_DATA ?? join(root, "..", "shared", "data"), ...parts);
}

/** Test options that skip when a folder of real files is absent. */
export function needsRealData(folder) {
  return skipUnless(existsSync(realData(folder)), `no real ${folder} files (set KEELSON_DATA)`);
}
