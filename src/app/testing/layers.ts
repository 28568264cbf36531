import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";

const HTTP = /^hono($|\/)|^@keelson\/kit\/(web|views|flow|middleware|serve)($|\/)/;
const SQL =
  /^(kysely|pg|mysql2|@electric-sql\/pglite|@keelson\/kit\/db)($|\/)|(^|\/)db-types(\.|$)/;

/** What each layer may import: from its own module, and of the packages for HTTP and for SQL. */
const RULES: Record<string, { layers: string[]; http?: true; sql?: true }> = {
  handler: { layers: ["handler", "service", "model"], http: true },
  service: { layers: ["service", "repository", "model"] },
  repository: { layers: ["repository", "model"], sql: true },
  model: { layers: ["model"] },
};
/** What one module may see of another. */
const PUBLIC = ["service", "model"];
const COMMENT_OR_IMPORT =
  /\/\/.*|\/\*[^]*?\*\/|\b(?:from|import)\s*\(?\s*(["'])(.+?)\1|(["'])(?:\\.|(?!\3).)*\3/g;

/** `notes/handler.tsx` and `notes/handlers/list.ts` are both in the layer `handler`. */
function layerOf(path: string): string {
  const name = (path.split("/")[1] ?? "").replace(/\.\w+$/, "");
  return name.replace(/ies$/, "y").replace(/s$/, "");
}

function faultOf(file: string, target: string): string | undefined {
  const layer = layerOf(file);
  const rule = RULES[layer];
  const path = target.startsWith(".") ? posix.join(posix.dirname(file), target) : undefined;
  if (path === undefined || path.startsWith("..")) {
    if (rule && !rule.http && HTTP.test(target)) return `a ${layer} knows nothing of HTTP`;
    return rule && !rule.sql && SQL.test(target) ? "only a repository uses SQL" : undefined;
  }
  const other = layerOf(path);
  if (path.split("/")[0] !== file.split("/")[0] && !PUBLIC.includes(other)) {
    return "a module sees only the service and the model of another";
  }
  const barred = rule && (other in RULES || other === "module") && !rule.layers.includes(other);
  return barred ? `a ${layer} may not use a ${other}` : undefined;
}

/**
 * Lists the imports that break the rules of the four layers, in a folder of modules. A handler uses
 * services, a service repositories, and all of them models. Tests are not checked.
 */
export function checkLayers(folder: string | URL): string[] {
  const root = folder instanceof URL ? fileURLToPath(folder) : folder;
  const files = readdirSync(root, { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => /\/.*\.[jt]sx?$/.test(file) && !/\.test\.\w+$/.test(file));
  return files.sort().flatMap((file) => {
    const found = readFileSync(join(root, file), "utf8").matchAll(COMMENT_OR_IMPORT);
    return Array.from(found).flatMap(([, , target]) => {
      const fault = target && faultOf(file, target);
      return fault ? `${file} imports ${target}, but ${fault}` : [];
    });
  });
}
