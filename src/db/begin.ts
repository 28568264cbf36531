import { checkBoolean, checkOneOf } from "../internal/mod.ts";
import type { DatabaseDialect } from "./driver.ts";
import type { TransactionOptions } from "./options.ts";

const ISOLATIONS = ["read uncommitted", "read committed", "repeatable read", "serializable"];

/** What starts a transaction or a savepoint, and what puts its connection back as it was. */
export function beginStatements(
  dialect: DatabaseDialect,
  parent: { depth: number; isolation?: string } | undefined,
  { isolation, readOnly = false }: TransactionOptions,
): { opening: string[]; epilogue?: string } {
  const modes = [];
  if (isolation !== undefined && isolation !== parent?.isolation) {
    modes.push(`isolation level ${checkOneOf("isolation", isolation, ISOLATIONS)}`);
  }
  if (checkBoolean("readOnly", readOnly)) modes.push("read only");
  if (parent?.depth) {
    if (modes.length === 0) return { opening: [`savepoint keelson_${parent.depth + 1}`] };
    throw new TypeError(`Only the outermost transaction can ask for ${modes.join(" and ")}`);
  }
  if (dialect === "sqlite") {
    // Always serializable. A writer locks at once, as it could not wait after its first read.
    if (!readOnly) return { opening: ["begin immediate"] };
    const opening = ["begin deferred", "pragma query_only = on"];
    return { opening, epilogue: "pragma query_only = off" };
  }
  if (modes.length === 0) return { opening: ["begin"] };
  const asked = modes.join(", ");
  return {
    opening: dialect === "mysql" ? [`set transaction ${asked}`, "begin"] : [`begin ${asked}`],
  };
}
