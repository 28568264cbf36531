// For Node, what the import map is for Deno: assertions without JSR, and the package as source.
import { readFileSync } from "node:fs";
import { registerHooks } from "node:module";

const root = new URL("../../", import.meta.url);
const { name, exports } = JSON.parse(readFileSync(new URL("deno.json", root)));

registerHooks({
  resolve(specifier, context, next) {
    const path = specifier === "@std/assert"
      ? "test/support/assert.ts"
      : specifier.startsWith(name) && exports[`.${specifier.slice(name.length)}`];
    return next(path ? new URL(path, root).href : specifier, context);
  },
});
