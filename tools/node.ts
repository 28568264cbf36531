// The Nodes that Keelson is tested on. They install from npm, whatever Node the machine has, and
// stay out of the dev dependencies, where one would become every script's `node`.
import { join } from "node:path";
import { packageOnDemand } from "./on-demand.ts";

const VERSIONS = { 20: "20.20.2", 22: "22.23.3", 24: "24.21.0" };

/** The path of that Node. */
export function nodeOf(major: keyof typeof VERSIONS): string {
  return join(packageOnDemand("node", VERSIONS[major]), "bin", "node");
}
