import { KeelsonError } from "../core/mod.ts";
import type { AnySqlDriver, SqlConnection } from "./driver.ts";

const ASKING_ORDER = [0, 0, 1, 0, 1, 1, 0, 1];
const verdicts = new WeakMap<AnySqlDriver, boolean>();

/** The refusal of something that needs a server connection to itself. */
export function poolerRefusal(what: string, cure: string): KeelsonError {
  return new KeelsonError(
    "DATABASE_POOLER",
    `${what} behind a connection pooler in transaction mode, such as pgbouncer. ${cure}`,
  );
}

/**
 * Whether a proxy lends its server connections a transaction at a time. It does if two clients
 * meet the same server process, or if one meets two.
 */
export async function sharesSessions(driver: AnySqlDriver): Promise<boolean> {
  if (verdicts.has(driver)) return verdicts.get(driver)!;
  const clients: SqlConnection[] = [];
  const met = [new Set(), new Set()];
  try {
    while (clients.length < 2) clients.push(await driver.connect(true));
    for (const at of ASKING_ORDER) {
      const { rows } = await clients[at].run("select pg_catalog.pg_backend_pid() as pid", []);
      met[at].add(rows[0].pid);
    }
  } finally {
    await Promise.all(clients.map((client) => client.release(false)));
  }
  const shares = met.some(({ size }) => size > 1) || !met[0].isDisjointFrom(met[1]);
  verdicts.set(driver, shares);
  return shares;
}
