// A Worker has no files, so wrangler runs this first, and the list goes into the bundle. In its
// saved form it loads without parsing, which keeps cold starts short.
import { mkdirSync, writeFileSync } from "node:fs";
import { readEnvironment } from "./environment.ts";

const { blacklist, trustedProxies } = readEnvironment();
const folder = new URL(".wrangler/", import.meta.url);

mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL("baked.js", folder),
  `export const savedList = "${blacklist.toBytes().toBase64()}";
export const trustedProxies = ${JSON.stringify(trustedProxies)};
`,
);
