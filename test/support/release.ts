import { execFileSync, spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../tools/project.ts";
import { skipUnless } from "./needs.ts";
import { tempFolder } from "./processes.ts";

const RELEASE = "8e3aa88";

/** Test options that skip in a checkout without the release's commit. */
export function needsRelease() {
  const { status } = spawnSync("git", ["cat-file", "-e", RELEASE], { cwd: root });
  return skipUnless(status === 0, `the commit ${RELEASE} is not here (git fetch --unshallow)`);
}

/** Unpacks the first release's source. `load("db/files")` imports a module of it. */
export function unpackRelease() {
  const { path, remove } = tempFolder();
  execFileSync("git", ["archive", "-o", join(path, "src.tar"), RELEASE, "src"], { cwd: root });
  execFileSync("tar", ["-xf", "src.tar"], { cwd: path });
  symlinkSync(join(root, "node_modules"), join(path, "node_modules"));
  const load = (name) => import(pathToFileURL(join(path, "src", name, "mod.ts")).href);
  return { path, load, remove, [Symbol.dispose]: remove };
}
