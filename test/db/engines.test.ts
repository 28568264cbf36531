// One file, so that each server starts once.
import { adoptionTests } from "./adoption.ts";
import { connectionTests } from "./connections.ts";
import { migrationTests } from "./migrations.ts";
import { mysqlTests } from "./mysql.ts";
import { poolerTests } from "./pooler.ts";
import { postgresMigrationTests } from "./postgres-migrations.ts";
import { queryTests } from "./queries.ts";
import { serverTests } from "./servers.ts";
import { sqliteTests } from "./sqlite.ts";
import { storeTests } from "./store.ts";
import { onEngines } from "./support.ts";
import { transactionTests } from "./transactions.ts";

onEngines(["pglite", "postgres", "pgbouncer", "mariadb", "sqlite", "d1"], (it, engine) => {
  queryTests(it, engine);
  if (engine !== "d1") transactionTests(it, engine);
  migrationTests(it, engine);
  adoptionTests(it, engine);
  storeTests(it, engine);
  if (engine !== "d1") connectionTests(it, engine);
  if (engine === "sqlite" || engine === "d1") sqliteTests(it, engine);
  if (engine === "pgbouncer") poolerTests(it);
  if (["pglite", "postgres", "pgbouncer"].includes(engine)) postgresMigrationTests(it, engine);
  if (engine === "mariadb") mysqlTests(it);
  if (["postgres", "pgbouncer", "mariadb"].includes(engine)) serverTests(it, engine);
});
