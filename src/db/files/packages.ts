import { createRequire } from "node:module";
import { resolve } from "node:path";
import { KeelsonError, messageOf } from "../../core/mod.ts";

/** Loads a package that the user's project has installed, and that Keelson does not depend on. */
export function loadPackage(name: string, project: string, install = name): unknown {
  try {
    return createRequire(resolve(project, "package.json"))(name);
  } catch (cause) {
    const reason = messageOf(cause).split("\n")[0];
    throw new KeelsonError(
      "PACKAGE_MISSING",
      `Cannot load ${name} from ${resolve(project)} (${reason}). Run: npm install ${install}`,
      { cause },
    );
  }
}
