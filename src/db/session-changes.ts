import type { DatabaseDialect } from "./driver.ts";
import { splitStatements } from "./split.ts";

/** Lets nearly every statement by without being split. */
const SUSPECT = /^\s*(?:set|reset|use|lock|pragma|do|discard|[-/#])|;\s*\S|set_config/i;
const SET = /(?:set\s+(?!local\b|transaction\b|constraints\b)|reset\s)/.source;
const CHANGES = {
  postgres: new RegExp(
    `^(?:${SET}|discard\\s+all)|^do\\b[^]*(?:;|\\bbegin|\\bthen|\\bloop|\\belse)\\s+${SET}`,
    "i",
  ),
  mysql: /^(?:\/\*M?!\d*\s*)?(?:set\b(?!\s+statement\b)|use\b|lock\s+tables?\b)/i,
  sqlite: /^pragma\s+[\w.]+\s*=/i,
};
const TEXT = /'[^']*'/g;
/** Its last argument says whether the change ends with the transaction. */
const SET_CONFIG = /\bset_config\s*\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*,\s*([^,()]*?)\s*\)/gi;

function callsSetConfig(sql: string, params: readonly unknown[]): boolean {
  if (/^(?:create|alter|comment)\b/i.test(sql) || !/set_config/i.test(sql)) return false;
  const bare = sql.replace(TEXT, (text) => /^'(?:t|true|on)'$/i.test(text) ? "true" : "''");
  return bare.matchAll(SET_CONFIG).some(([, isLocal]) => {
    const value = isLocal[0] === "$" ? params[parseInt(isLocal.slice(1)) - 1] : isLocal;
    return !/\btrue\b/i.test(String(value));
  });
}

/** Whether SQL changes a setting of its connection for longer than the transaction. */
export function changesSession(
  dialect: DatabaseDialect,
  text: string,
  params: readonly unknown[] = [],
): boolean {
  if (!SUSPECT.test(text)) return false;
  try {
    return splitStatements(text, dialect).some(({ sql }) =>
      CHANGES[dialect].test(sql) || (dialect === "postgres" && callsSetConfig(sql, params))
    );
  } catch {
    // The server will say what is wrong with it.
    return false;
  }
}

/** Among a statement's options, the word of a caller that it will put the settings back itself. */
export const RESTORES_SESSION: unique symbol = Symbol.for("keelson.restoresSession");
