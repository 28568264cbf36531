// One file, so that each server starts once.
import { migrationTests } from "./migrations.ts";
import { queryTests } from "./queries.ts";
import { serverTests } from "./servers.ts";
import { storeTests } from "./store.ts";
import { onEngines } from "./support.ts";
import { transactionTests } from "./transactions.ts";

onEngines(["pglite", "postgres", "pgbouncer", "mariadb", "sqlite", "d1"], (it, engine) => {
  queryTests(it, engine);
  if (engine !== "d1") transactionTests(it, engine);
  migrationTests(it, engine);
  storeTests(it, engine);
  if (engine === "postgres" || engine === "mariadb") serverTests(it, engine);
});
