import { KeelsonError } from "../../../core/mod.ts";
import { checkText, mustBe } from "../../../internal/mod.ts";
import { loadPackage } from "../packages.ts";

const PGLITE = "@electric-sql/pglite";

function loadExtension(given: string, project: string): [string, unknown] {
  if (!/^[a-z][\w-]*$/i.test(checkText("An extension", given))) {
    throw new RangeError(mustBe("An extension", 'a name such as "pgcrypto"', given));
  }
  const name = given.toLowerCase().replaceAll("-", "_").replace(/^pgvector$/, "vector");
  const ownPackage = `${PGLITE}-${name === "vector" ? "pgvector" : name}`;
  // The larger ones have moved from PGlite itself to packages of their own.
  for (const place of [`${PGLITE}/contrib/${name}`, `${PGLITE}/${name}`, ownPackage]) {
    try {
      const found = (loadPackage(place, project) as Record<string, unknown>)[name];
      if (found) return [name, found];
    } catch {
      continue;
    }
  }
  throw new KeelsonError(
    "PACKAGE_MISSING",
    `PGlite has no extension ${given}. If it is a package of its own, run: npm install ${ownPackage}`,
  );
}

/** The `extensions` option of PGlite, from the names that `create extension` takes. */
export function loadExtensions(names: readonly string[], project: string): Record<string, unknown> {
  if (!Array.isArray(names)) throw new TypeError(mustBe("extensions", "a list of names", names));
  return Object.fromEntries(names.map((name) => loadExtension(name, project)));
}
